//! Random rates for one group.

use rand::RngExt;
use rand_distr::{Distribution, Gamma, Open01, StandardNormal};

/// Its stream is fixed by its algorithm, so a seed means the same on every machine.
pub(crate) type Generator = rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Copy)]
pub(crate) enum Sampler {
    Constant(f64),
    Gamma(Gamma<f64>),
    PeakedGamma { shape: f64, scale: f64 },
    TruncatedNormal { mean: f64, sd: f64 },
}

impl Sampler {
    pub(crate) fn gamma(mean: f64, variance: f64) -> Self {
        let (shape, scale) = (mean / variance * mean, variance / mean);
        let gamma = Gamma::new(shape, scale).ok().filter(|_| shape.is_finite() && scale.is_finite());
        match gamma {
            None => Self::Constant(mean),
            Some(_) if shape > 1.0 => Self::PeakedGamma { shape, scale },
            Some(gamma) => Self::Gamma(gamma),
        }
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
            Self::PeakedGamma { shape, scale } => {
                let (offset, step) = (shape - 1.0 / 3.0, (9.0 * (shape - 1.0 / 3.0)).sqrt().recip());
                rates.extend((0..count).map(|_| marsaglia_tsang(offset, step, generator) * offset * scale));
            }
            Self::TruncatedNormal { mean, sd } => {
                let normals =
                    std::iter::repeat_with(|| mean + sd * generator.sample::<f64, _>(StandardNormal));
                rates.extend(normals.filter(|&rate| rate > 0.0).take(count));
            }
        }
    }
}

/// Marsaglia and Tsang (2000), as in rand_distr, but with a squeeze that tightens as the shape grows. Theirs needs
/// two logarithms for one draw in twelve.
#[inline(always)]
fn marsaglia_tsang(offset: f64, step: f64, generator: &mut Generator) -> f64 {
    loop {
        let normal: f64 = StandardNormal.sample(generator);
        let (shift, root) = (step * normal, 1.0 + step * normal);
        if root <= 0.0 {
            continue;
        }
        let (cube, uniform): (f64, f64) = (root * root * root, Open01.sample(generator));
        // The remainder of ln(1 + t) after its cubic term is at least −t⁴/(4·min(1, 1 + t)).
        let is_squeezed = (1.0 - uniform) * root.min(1.0) > 0.75 * offset * shift.powi(4);
        if is_squeezed || uniform.ln() < 0.5 * normal * normal + offset * (1.0 - cube + cube.ln()) {
            return cube;
        }
    }
}

/// The sizes of batches that are small enough to stay in the processor's cache, and add up to `draws`.
pub(crate) fn batches(draws: usize) -> impl Iterator<Item = usize> {
    const BATCH: usize = 250;
    (0..draws).step_by(BATCH).map(move |done| BATCH.min(draws - done))
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_squeeze_changes_none_of_the_librarys_draws() {
        for shape in [1.01, 2.0, 30.0, 1e6] {
            let mut ours = Vec::new();
            Sampler::gamma(shape, shape).draw(20_000, &mut Generator::seed_from_u64(1), &mut ours);
            let theirs = Gamma::new(shape, 1.0).unwrap().sample_iter(Generator::seed_from_u64(1));
            ours.into_iter()
                .zip(theirs)
                .for_each(|(ours, theirs)| approx::assert_relative_eq!(ours, theirs, max_relative = 1e-9));
        }
    }
}
