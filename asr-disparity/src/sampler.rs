//! Random rates for one group.

use rand::RngExt;
use rand_distr::{Distribution, Gamma, StandardNormal};

/// Its stream is fixed by its algorithm, so a seed means the same on every machine.
pub(crate) type Generator = rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Copy)]
pub(crate) enum Sampler {
    Constant(f64),
    Gamma(Gamma<f64>),
    TruncatedNormal { mean: f64, sd: f64 },
}

impl Sampler {
    pub(crate) fn gamma(mean: f64, variance: f64) -> Self {
        let (shape, scale) = (mean / variance * mean, variance / mean);
        let gamma = Gamma::new(shape, scale).ok().filter(|_| shape.is_finite() && scale.is_finite());
        gamma.map_or(Self::Constant(mean), Self::Gamma)
    }

    pub(crate) fn truncated_normal(mean: f64, variance: f64) -> Self {
        if variance > 0.0 && mean >= 0.0 {
            Self::TruncatedNormal { mean, sd: variance.sqrt() }
        } else {
            Self::Constant(mean)
        }
    }

    /// Appends `count` rates.
    pub(crate) fn draw(self, count: usize, generator: &mut Generator, rates: &mut Vec<f64>) {
        match self {
            Self::Constant(rate) => rates.extend(std::iter::repeat_n(rate, count)),
            Self::Gamma(gamma) => rates.extend((0..count).map(|_| gamma.sample(generator))),
            Self::TruncatedNormal { mean, sd } => {
                let normals =
                    std::iter::repeat_with(|| mean + sd * generator.sample::<f64, _>(StandardNormal));
                rates.extend(normals.filter(|&rate| rate > 0.0).take(count));
            }
        }
    }
}

/// The sizes of batches that are small enough to stay in the processor's cache, and add up to `draws`.
pub(crate) fn batches(draws: usize) -> impl Iterator<Item = usize> {
    const BATCH: usize = 250;
    (0..draws).step_by(BATCH).map(move |done| BATCH.min(draws - done))
}
