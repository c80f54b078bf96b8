//! Limits for a Poisson count, and the intervals that rescale them.

use asr_core::{Cell, Estimate};

use crate::gamma_family::Moments;
use crate::{GammaPair, Level, Limits};

/// The exact limits for the mean of a Poisson count: the gamma quantiles of shapes `events` and `events` + 1.
/// They are undefined for a negative count.
///
/// ```
/// let limits = asr_intervals::poisson_limits(0.0, Default::default());
/// assert!((limits.upper.unwrap() - 40_f64.ln()).abs() < 1e-12);
/// ```
pub fn poisson_limits(events: f64, level: Level) -> Limits {
    if events < 0.0 {
        return Limits::UNDEFINED;
    }
    let lower = Moments { mean: events, variance: events };
    GammaPair { lower, upper: lower.plus_event(1.0) }.limits(level)
}

/// The exact Poisson limits for a cell's crude or age-specific rate. They are undefined without people.
pub fn crude_limits(cell: &Cell, level: Level) -> Limits {
    if cell.rate().is_none() {
        return Limits::UNDEFINED;
    }
    poisson_limits(cell.events(), level).map(|limit| limit / cell.person_years())
}

/// Byar's approximation to the exact limits.
pub(crate) fn byar_limits(events: f64, level: Level) -> Limits {
    let limit = |k: f64, z: f64| Some(k * (1.0 - 1.0 / (9.0 * k) + z / (3.0 * k.sqrt())).powi(3));
    Limits::new(limit(events, -level.z()), limit(events + 1.0, level.z()))
}

/// Dobson et al. (1991): the limits of the total count, shifted and scaled to the rate's mean and variance.
pub(crate) fn dobson(estimate: &Estimate, level: Level, count_limits: fn(f64, Level) -> Limits) -> Limits {
    let events = estimate.events();
    if events == 0.0 {
        return Limits::UNDEFINED;
    }
    count_limits(events, level)
        .map(|limit| estimate.rate() + (estimate.variance() / events).sqrt() * (limit - events))
}

/// Anderson and Rosenberg (1998): the limits of the whole count that has the rate's relative error.
/// `round` is applied to the factors, for a publisher who reads them from a printed table.
pub(crate) fn anderson_rosenberg(estimate: &Estimate, level: Level, round: fn(f64) -> f64) -> Limits {
    let events = Moments::of(estimate).shape().round();
    if events >= 1.0 {
        poisson_limits(events, level).map(|limit| estimate.rate() * round(limit / events))
    } else {
        Limits::UNDEFINED
    }
}
