//! Limits for a measure of spread that hold however few the events are.

use asr_intervals::{Level, Limits, quantile};

use super::paths::{Paths, furthest};
use crate::groups::Member;
use crate::{Groups, Measure};

/// Stretches the mid-p percentiles to reach every set of rates, on the way to equal ones, that the counts do not rule out.
pub(super) struct Cautious<'a> {
    groups: &'a Groups,
    /// The χ² quantile on 1, 2, … degrees of freedom.
    allowed: Vec<f64>,
    /// Rates along the straight path to a common rate, up to the last plausible ones.
    plausible: Vec<Vec<f64>>,
}

/// Person-years that would give the rate its variance; without events, those at which one event weighs most.
fn exposure(member: &Member) -> f64 {
    if member.rate > 0.0 { member.rate / member.variance } else { member.upper.0.recip() }
}

impl<'a> Cautious<'a> {
    pub(super) fn new(groups: &'a Groups, level: Level) -> Self {
        let members = &groups.members;
        let chi_squared =
            |df: usize| 2.0 * quantile::gamma(1.0 - level.tail(), df as f64 / 2.0).unwrap_or(0.0);
        let mut cautious =
            Self { groups, allowed: (1..members.len()).map(chi_squared).collect(), plausible: Vec::new() };
        // If some rates are constants, the others must come to them.
        let has_constants = members.iter().any(Member::is_constant);
        let pull =
            |member: &Member| if has_constants { f64::from(member.is_constant()) } else { exposure(member) };
        let common = members.iter().map(|member| pull(member) * member.rate).sum::<f64>()
            / members.iter().map(pull).sum::<f64>();
        let rates_at = |along: f64| {
            let rate = |member: &Member| {
                if member.is_constant() {
                    member.rate
                } else {
                    common + (1.0 - along) * (member.rate - common)
                }
            };
            members.iter().map(rate).collect::<Vec<f64>>()
        };
        let reach = furthest(|along| cautious.is_plausible(&rates_at(along)));
        cautious.plausible = (0..=4).map(|step| rates_at(reach * f64::from(step) / 4.0)).collect();
        cautious
    }

    /// Whether the Poisson deviance, on effective counts, is within the χ² quantile on one degree of freedom less
    /// than the number of rates that were moved.
    fn is_plausible(&self, rates: &[f64]) -> bool {
        let moved = || {
            self.groups
                .members
                .iter()
                .zip(rates)
                .filter(|&(member, &rate)| rate != member.rate && !member.is_constant())
        };
        let term = |(member, &rate): (&Member, &f64)| {
            let log_term = if member.rate > 0.0 { member.rate * (member.rate / rate).ln() } else { 0.0 };
            2.0 * exposure(member) * (rate - member.rate + log_term)
        };
        moved().map(term).sum::<f64>() <= self.allowed[moved().count().saturating_sub(2)]
    }

    pub(super) fn limits(&self, measure: Measure, paths: &Paths<'_>, percentiles: Limits) -> Limits {
        // The straight path is slow to bring together several groups that may share the lowest rate.
        let direct = paths.inward(furthest(|along| self.is_plausible(&paths.inward(along))));
        let values =
            || self.plausible.iter().chain([&direct]).map(|rates| self.groups.value_at(measure, rates));
        // Where every rate is zero a relative measure is undefined, and the rates may well be equal.
        let lowest = values()
            .map(|value| if value.is_nan() { measure.at_equality() } else { value })
            .fold(f64::INFINITY, f64::min);
        Limits {
            lower: Some(percentiles.lower.map_or(lowest, |lower| lower.min(lowest))),
            upper: percentiles.upper.map(|upper| values().fold(upper, f64::max)),
        }
    }
}
