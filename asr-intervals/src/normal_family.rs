//! Intervals that treat a rate, or a transform of it, as normal (Tiwari et al. 2006, appendices B and C).

use asr_core::Estimate;

use crate::Limits;
use crate::gamma_family::Moments;

pub(crate) fn normal(rate: Moments, z: f64) -> Limits {
    let reach = z * rate.variance.sqrt();
    Limits::new(Some(rate.mean - reach), Some(rate.mean + reach))
}

pub(crate) fn log(rate: Moments, z: f64) -> Limits {
    transformed(rate, z, rate.mean.ln(), rate.mean, f64::exp)
}

pub(crate) fn loglog(rate: Moments, z: f64) -> Limits {
    let log = rate.mean.ln();
    transformed(rate, z, (-log).ln(), rate.mean * log, |value| (-value.exp()).exp())
}

pub(crate) fn logit(rate: Moments, z: f64) -> Limits {
    let centre = (rate.mean / (1.0 - rate.mean)).ln();
    transformed(rate, z, centre, rate.mean * (1.0 - rate.mean), |value| (1.0 + (-value).exp()).recip())
}

/// `slope` is the derivative of the rate by its transform.
fn transformed(rate: Moments, z: f64, centre: f64, slope: f64, back: fn(f64) -> f64) -> Limits {
    if !centre.is_finite() {
        return Limits::UNDEFINED;
    }
    let reach = z * rate.variance.sqrt() / slope;
    Limits::new(Some(back(centre - reach)), Some(back(centre + reach)))
}

/// The approximate bootstrap interval. Its formula turns back where the acceleration times the deviate passes 1.
pub(crate) fn abc(estimate: &Estimate, z: f64) -> Limits {
    let se = estimate.se();
    let skewness: f64 =
        estimate.terms().iter().map(|term| (term.weight() / se).powi(3) * term.events()).sum();
    let acceleration = skewness / 6.0;
    let limit = |deviate: f64| {
        let bend = acceleration * deviate;
        (bend.abs() < 1.0).then(|| estimate.rate() + se * deviate / (1.0 - bend).powi(2))
    };
    Limits::new(limit(acceleration - z), limit(acceleration + z))
}
