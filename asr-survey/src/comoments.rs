/// The means of pairs of cluster totals, and the sum of their centred products. Keeping these rather than raw
/// sums leaves a stratum of equal totals with a variance of exactly zero.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Comoments {
    pub(crate) count: f64,
    pub(crate) means: [f64; 2],
    pub(crate) products: f64,
}

impl Comoments {
    /// `count` equal pairs.
    pub(crate) fn repeated(count: f64, pair: [f64; 2]) -> Self {
        Self { count, means: pair, products: 0.0 }
    }

    /// Pairs that are all at hand.
    pub(crate) fn of(first: &[f64], second: &[f64]) -> Self {
        let count = first.len() as f64;
        // Sums of distances from the first value are exact when all values are equal.
        let mean = |values: &[f64]| {
            values
                .first()
                .map_or(0.0, |base| base + values.iter().map(|value| value - base).sum::<f64>() / count)
        };
        let means = [mean(first), mean(second)];
        Self {
            count,
            means,
            products: first.iter().zip(second).map(|(x, y)| (x - means[0]) * (y - means[1])).sum(),
        }
    }

    #[inline]
    pub(crate) fn merge(&mut self, other: Self) {
        if other.count == 0.0 {
            return;
        }
        let share = other.count / (self.count + other.count);
        let shifts = [0, 1].map(|side| other.means[side] - self.means[side]);
        self.products += other.products + shifts[0] * shifts[1] * self.count * share;
        self.means = [0, 1].map(|side| self.means[side] + shifts[side] * share);
        self.count += other.count;
    }
}
