use std::borrow::Cow;

use crate::error::all_non_negative;
use crate::follow_up::RiskSets;
use crate::{Cox, Error, FollowUp};

/// How the baseline hazard is estimated.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Baseline(Source);

#[derive(Debug, Clone, Default, PartialEq)]
enum Source {
    #[default]
    Cohort,
    /// Each period's end and rate. The first begins at zero.
    Periods(Vec<(f64, f64)>),
    /// Each time, and the share of those at risk who had the event then.
    Jumps(Vec<(f64, f64)>),
}

impl Baseline {
    /// Breslow's estimator, from the cohort alone (Wang et al., equation 3.6).
    pub fn breslow() -> Self {
        Self(Source::Cohort)
    }

    /// The PAR estimator (equation 3.7), from a registry's `[from, to, rate]`, with rates per person and unit of time.
    ///
    /// # Errors
    /// Unless the periods run on from time zero without gap or overlap, and no figure is negative.
    pub fn from_rates(mut periods: Vec<[f64; 3]>) -> Result<Self, Error> {
        all_non_negative("a registry's time or rate", periods.as_flattened())?;
        periods.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut expected = 0.0;
        for &[from, to, _] in &periods {
            if from != expected || to <= from {
                return Err(Error::BrokenPeriods { expected, from, to });
            }
            expected = to;
        }
        Ok(Self(Source::Periods(periods.iter().map(|&[_, to, rate]| (to, rate)).collect())))
    }

    /// The PAR estimator from a registry's `[time, events, at_risk]`.
    ///
    /// # Errors
    /// If a figure is negative, a time is repeated, or events outnumber those at risk.
    pub fn from_counts(mut counts: Vec<[f64; 3]>) -> Result<Self, Error> {
        all_non_negative("a registry's time or count", counts.as_flattened())?;
        counts.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if let Some(pair) = counts.windows(2).find(|pair| pair[0][0] == pair[1][0]) {
            return Err(Error::InvalidValue {
                name: "each of the registry's times",
                expected: "there once",
                value: pair[0][0],
            });
        }
        if let Some(&[_, value, _]) = counts.iter().find(|[_, events, at_risk]| events > at_risk) {
            return Err(Error::InvalidValue {
                name: "the registry's events",
                expected: "at most those at risk",
                value,
            });
        }
        let jump =
            |&[time, events, at_risk]: &[f64; 3]| (time, if events > 0.0 { events / at_risk } else { 0.0 });
        Ok(Self(Source::Jumps(counts.iter().map(jump).collect())))
    }

    /// `breslow` or `par`.
    pub fn name(&self) -> &'static str {
        if self.0 == Source::Cohort { "breslow" } else { "par" }
    }
}

/// The cumulative hazard at the mean covariates. All three estimators are sums over time of
/// share × numerator / (weighted relative risks at risk).
pub(crate) struct Hazard<'a> {
    cox: &'a Cox,
    source: &'a Source,
    sets: Cow<'a, RiskSets>,
    /// The weighted events for Breslow, and the weighted number at risk for PAR.
    numerators: Vec<f64>,
    totals: Vec<f64>,
    /// The end of follow-up, and of the registry's figures.
    ends: [f64; 2],
}

/// A cumulative hazard, with its derivatives by each member's weight and by each log hazard ratio.
pub(crate) struct Linearized {
    pub(crate) value: f64,
    pub(crate) by_weight: Vec<f64>,
    pub(crate) by_coefficient: Vec<f64>,
}

impl<'a> Hazard<'a> {
    pub(crate) fn new(baseline: &'a Baseline, cox: &'a Cox, follow_up: &FollowUp) -> Self {
        let exits = || {
            follow_up
                .times
                .iter()
                .zip(&cox.weights)
                .filter(|(_, weight)| **weight > 0.0)
                .map(|(&time, _)| time)
        };
        let last_exit = exits().fold(0.0, f64::max);
        let within = |steps: &'a [(f64, f64)]| {
            steps.iter().map(|step| step.0).take_while(move |&time| time <= last_exit)
        };
        let end_of = |steps: &[(f64, f64)]| steps.last().map_or(0.0, |step| step.0);
        let (sets, end) = match &baseline.0 {
            Source::Cohort => (Cow::Borrowed(&cox.risk_sets), f64::INFINITY),
            Source::Periods(periods) => (
                Cow::Owned(RiskSets::new(follow_up, exits().chain(within(periods)).collect())),
                end_of(periods),
            ),
            Source::Jumps(jumps) => {
                (Cow::Owned(RiskSets::new(follow_up, within(jumps).collect())), end_of(jumps))
            }
        };
        let numerators = if baseline.0 == Source::Cohort {
            cox.event_weights.clone()
        } else {
            sets.at_risk(cox.weights.iter().copied())
        };
        Self {
            cox,
            source: &baseline.0,
            numerators,
            totals: sets.at_risk(cox.masses()),
            sets,
            ends: [last_exit, end],
        }
    }

    /// The last time at which it is known.
    pub(crate) fn end(&self) -> f64 {
        self.ends[0].min(self.ends[1])
    }

    /// The times at which it jumps or bends.
    pub(crate) fn knots(&self) -> &[f64] {
        &self.sets.times[..self.sets.times.partition_point(|&time| time <= self.end())]
    }

    /// Whether it rises in straight lines between its knots, rather than in steps at them.
    pub(crate) fn is_continuous(&self) -> bool {
        matches!(self.source, Source::Periods(_))
    }

    pub(crate) fn check(&self, time: f64) -> Result<(), Error> {
        all_non_negative("a time", &[time])?;
        match ["follow-up", "the registry's table of rates"]
            .into_iter()
            .zip(self.ends)
            .find(|&(_, end)| time > end)
        {
            Some((what, end)) => Err(Error::TimeBeyond { time, what, end }),
            None => Ok(()),
        }
    }

    /// For each of the risk sets' times, the part of the registry's hazard up to `until` that goes with it.
    fn shares(&self, until: f64) -> Vec<f64> {
        let times = &self.sets.times;
        let share = |(index, &time): (usize, &f64)| match self.source {
            Source::Cohort => f64::from(time <= until),
            Source::Jumps(jumps) => f64::from(time <= until) * jumps[index].1,
            Source::Periods(periods) => {
                let length = time.min(until) - index.checked_sub(1).map_or(0.0, |before| times[before]);
                length.max(0.0)
                    * periods
                        .get(periods.partition_point(|period| period.0 < time))
                        .map_or(0.0, |period| period.1)
            }
        };
        times.iter().enumerate().map(share).collect()
    }

    pub(crate) fn at(&self, time: f64) -> Linearized {
        let (cox, sets) = (self.cox, &*self.sets);
        let per_numerator: Vec<f64> =
            self.shares(time).iter().zip(&self.totals).map(|(share, total)| share / total).collect();
        let steps = || per_numerator.iter().zip(&self.numerators).map(|(slope, numerator)| slope * numerator);
        // What a member takes away, by enlarging every risk set that it is in.
        let diluted = sets.accumulated(steps().zip(&self.totals).map(|(step, total)| step / total));
        let losses: Vec<f64> =
            diluted.zip(&cox.relative_risks).map(|(diluted, risk)| -diluted * risk).collect();
        let by_weight = if *self.source == Source::Cohort {
            sets.last(&per_numerator)
                .zip(&cox.events)
                .zip(&losses)
                .map(|((gain, event), loss)| event * gain + loss)
                .collect()
        } else {
            sets.accumulated(per_numerator.iter().copied())
                .zip(&losses)
                .map(|(gain, loss)| gain + loss)
                .collect()
        };
        let weighted: Vec<f64> =
            losses.iter().zip(&cox.weights).map(|(loss, weight)| loss * weight).collect();
        let by_coefficient = cox
            .matrix
            .transposed_times(&weighted)
            .iter()
            .zip(&cox.matrix.scales)
            .map(|(slope, scale)| slope * scale)
            .collect();
        Linearized { value: steps().fold(0.0, |sum, step| sum + step), by_weight, by_coefficient }
    }
}
