//! Limits for `rd`, `rr` and `idisp`, which depend on how the groups rank. They need no draws.

mod lower;
mod upper;

use asr_intervals::{Level, Limits};

use self::lower::Likelihood;
use self::upper::Contrasts;
use crate::{Groups, Measure};

/// The part of the allowed error that is used. The rest is held back because counts are not quite normal.
const SPENT: f64 = 0.9;
/// The upper limit's part of that. Groups that crowd an extreme make it err less, so it can afford more.
const UPPER_PART: f64 = 0.75;

pub(super) struct Extremes<'a> {
    likelihood: Likelihood<'a>,
    contrasts: Contrasts,
}

impl<'a> Extremes<'a> {
    pub(super) fn new(groups: &'a Groups, level: Level) -> Self {
        let error = SPENT * 2.0 * level.tail();
        let upper_tail = error * if groups.members.len() > 2 { UPPER_PART } else { 0.5 };
        Self {
            likelihood: Likelihood::new(groups, error, error - upper_tail),
            contrasts: Contrasts::new(groups, upper_tail),
        }
    }

    pub(super) fn limits(&self, measure: Measure) -> Limits {
        let lower = self.likelihood.lower(measure).max(measure.at_equality());
        Limits { lower: Some(lower), upper: Some(self.contrasts.upper(measure)) }
    }
}
