use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::error::{check_weights, same_length};
use crate::follow_up::RiskSets;
use crate::matrix::{ModelMatrix, dot, gram};
use crate::newton::{Point, Problem};
use crate::{Error, FollowUp, Frame, Terms};

/// A weighted Cox model with Breslow's ties (Wang et al., equation 3.5).
#[derive(Debug, Clone)]
pub struct Cox {
    pub(crate) matrix: ModelMatrix,
    pub(crate) weights: Vec<f64>,
    /// One for a member with the event, and otherwise zero.
    pub(crate) events: Vec<f64>,
    /// At the times of the events.
    pub(crate) risk_sets: RiskSets,
    pub(crate) event_weights: Vec<f64>,
    /// Each member's hazard over that of the mean covariates.
    pub(crate) relative_risks: Vec<f64>,
    /// At each event time, the weighted relative risks of those at risk.
    totals: Vec<f64>,
    coefficients: DVector<f64>,
    inverse_information: DMatrix<f64>,
}

impl Cox {
    /// Maximizes the weighted partial likelihood. The scale of the weights does not matter.
    ///
    /// # Errors
    /// If no event has weight, the terms are collinear, or a hazard ratio is infinite.
    pub fn fit(terms: &Terms, cohort: &Frame, follow_up: &FollowUp, weights: &[f64]) -> Result<Self, Error> {
        same_length("times", cohort.rows(), follow_up.times.len())?;
        check_weights(weights, cohort.rows())?;
        let matrix = ModelMatrix::new(terms, &[cohort], "Cox")?;
        let events: Vec<f64> = follow_up
            .events()
            .iter()
            .zip(weights)
            .map(|(&event, &weight)| f64::from(event && weight > 0.0))
            .collect();
        let weighted_events: Vec<f64> =
            events.iter().zip(weights).map(|(event, weight)| event * weight).collect();
        let event_times =
            follow_up.times.iter().zip(&events).filter(|(_, event)| **event > 0.0).map(|(&time, _)| time);
        let risk_sets = RiskSets::new(follow_up, event_times.collect());
        if risk_sets.times.is_empty() {
            return Err(Error::NoEvents);
        }
        let event_weights = risk_sets.leaving(weighted_events.iter().copied());
        let observed = matrix.transposed_times(&weighted_events);

        let at = |coefficients: &[f64]| {
            let mut relative_risks = matrix.times(coefficients);
            relative_risks.par_iter_mut().with_min_len(16_384).for_each(|score| *score = score.exp());
            let mut masses: Vec<f64> =
                relative_risks.iter().zip(weights).map(|(risk, weight)| risk * weight).collect();
            let totals = risk_sets.at_risk(masses.iter().copied());
            let mean_at_risk = |column: &[f64]| {
                let sums = risk_sets.at_risk(column.iter().zip(&masses).map(|(value, mass)| value * mass));
                sums.iter().zip(&totals).map(|(sum, total)| sum / total).collect::<Vec<f64>>()
            };
            let means = DMatrix::from_vec(
                totals.len(),
                coefficients.len(),
                matrix.columns().map(mean_at_risk).collect::<Vec<_>>().concat(),
            );
            // Summing each member's expected events first makes the information two matrix products.
            let hazards = risk_sets
                .accumulated(event_weights.iter().zip(&totals).map(|(events, total)| events / total));
            masses.iter_mut().zip(hazards).for_each(|(mass, hazard)| *mass *= hazard);
            let log_totals: f64 =
                event_weights.iter().zip(&totals).map(|(events, total)| events * total.ln()).sum();
            Point {
                log_likelihood: dot(observed.as_slice(), coefficients) - log_totals,
                score: &observed - means.tr_mul(&DVector::from_column_slice(&event_weights)),
                information: matrix.gram(&masses) - gram(&means, &event_weights),
                state: (relative_risks, totals),
            }
        };
        let problem = Problem {
            model: "Cox",
            names: &matrix.names,
            weight: event_weights.iter().sum(),
            unbounded: Error::InfiniteHazardRatio,
        };
        let maximum = problem.maximize(DVector::zeros(matrix.names.len()), at)?;
        let ((relative_risks, totals), weights) = (maximum.state, weights.to_vec());
        let (coefficients, inverse_information) = (maximum.coefficients, maximum.inverse_information);
        Ok(Self {
            matrix,
            weights,
            events,
            risk_sets,
            event_weights,
            relative_risks,
            totals,
            coefficients,
            inverse_information,
        })
    }

    /// The log hazard ratio of each of [`Terms::names`].
    pub fn coefficients(&self) -> Vec<f64> {
        self.matrix.unscaled(self.coefficients.as_slice())
    }

    /// Each member's weight times its relative risk.
    pub(crate) fn masses(&self) -> impl Iterator<Item = f64> {
        self.relative_risks.iter().zip(&self.weights).map(|(risk, weight)| risk * weight)
    }

    /// The derivative of one log hazard ratio by each member's weight: its score residual times the inverse information.
    pub(crate) fn slopes(&self, term: usize) -> Vec<f64> {
        let direction = self.inverse_information.column(term) / self.matrix.scales[term];
        let (mut values, sets) = (self.matrix.times(direction.as_slice()), &self.risk_sets);
        let sums = sets.at_risk(values.iter().zip(self.masses()).map(|(value, mass)| value * mass));
        let means: Vec<f64> = sums.iter().zip(&self.totals).map(|(sum, total)| sum / total).collect();
        let steps = || self.event_weights.iter().zip(&self.totals).map(|(events, total)| events / total);
        let passed = sets
            .accumulated(steps())
            .zip(sets.accumulated(steps().zip(&means).map(|(step, mean)| step * mean)));
        for (member, (value, ((hazard, mean_hazard), mean))) in
            values.iter_mut().zip(passed.zip(sets.last(&means))).enumerate()
        {
            *value = self.events[member] * (*value - mean)
                - self.relative_risks[member] * (*value * hazard - mean_hazard);
        }
        values
    }
}
