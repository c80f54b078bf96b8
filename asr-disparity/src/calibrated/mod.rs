//! The `calibrated` intervals. docs/disparity.md gives the reasons and the evidence.
//!
//! The signed measures take percentiles of draws that lean outward. The measures of spread have two sets of limits:
//! cautious ones that hold however few the events, and narrower ones from inverting a test, which need every
//! group's rate to be nearly normal. The result moves from the first to the second as the smallest group grows.

mod cautious;
mod inversion;
mod outward;
mod paths;

use asr_intervals::{Level, Limits};

use self::cautious::Cautious;
use self::inversion::Inversion;
use self::outward::Draws;
use self::paths::Paths;
use crate::sampler::Generator;
use crate::{Groups, Measure};

/// The effective events (rate²/variance) of the smallest group between which the move is made.
const FEW_EVENTS: f64 = 20.0;
const MANY_EVENTS: f64 = 80.0;

pub(crate) fn limits(groups: &Groups, draws: usize, level: Level, generator: &mut Generator) -> Vec<Limits> {
    // One Monte Carlo error further out, so that a lucky seed does not narrow the interval.
    let tail = (level.tail() - (level.tail() * (1.0 - level.tail()) / draws as f64).sqrt()).max(0.0);
    let trust = trust_in_normality(groups);
    let mut drawn = Draws::new(groups, draws, trust < 1.0, generator);
    let inversion = (trust > 0.0).then(|| Inversion::new(groups, draws, tail, level, generator));
    let cautious = (trust < 1.0).then(|| Cautious::new(groups, level));
    let limits_of = |&measure: &Measure| {
        let percentiles = drawn.limits(measure, tail);
        if !measure.is_spread() {
            return percentiles;
        }
        let paths = Paths::new(groups, measure);
        let cautious = cautious
            .as_ref()
            .map(|cautious| cautious.limits(measure, &paths, percentiles))
            .unwrap_or_default();
        let Some(inversion) = &inversion else { return cautious };
        let (lower, upper) = inversion.limits(measure, &paths);
        // The cautious limits only ever widen the inverted ones.
        let beyond = |distance: f64| (1.0 - trust) * distance.max(0.0);
        Limits {
            lower: Some(lower - cautious.lower.map_or(0.0, |cautious| beyond(lower - cautious))),
            upper: Some(upper + cautious.upper.map_or(0.0, |cautious| beyond(cautious - upper))),
        }
    };
    groups.measures().iter().map(limits_of).collect()
}

/// From 0 to 1, evenly in the logarithm of the smallest group's events.
fn trust_in_normality(groups: &Groups) -> f64 {
    let members = &groups.members;
    let can_invert =
        members.iter().all(|member| member.rate > 0.0) && !members.iter().all(|member| member.is_constant());
    let fewest = members
        .iter()
        .map(|member| member.rate / member.variance * member.rate)
        .fold(f64::INFINITY, f64::min);
    if can_invert {
        ((fewest / FEW_EVENTS).ln() / (MANY_EVENTS / FEW_EVENTS).ln()).clamp(0.0, 1.0)
    } else {
        0.0
    }
}
