//! The beta and F distributions, handled as that of w = ln((A/a)/(B/b)) for gamma variables A and B of
//! shapes a and b. On this scale no step subtracts two nearly equal large numbers.

use super::solve::{Point, continued_fraction, invert};
use super::stirling::{fall, log_peak};
use super::{Probability, is_shape};

/// Beyond this shape a gamma variable is constant to within 1e-10, and products of shapes could overflow.
const LARGEST_SHAPE: f64 = 1e20;

pub(crate) fn quantile(probability: Probability, a: f64, b: f64) -> Option<f64> {
    let log_odds = log_ratio_quantile(probability, a, b)? + (a / b).ln();
    Some(if log_odds < 0.0 {
        log_odds.exp() / (1.0 + log_odds.exp())
    } else {
        (1.0 + (-log_odds).exp()).recip()
    })
}

/// The quantile of (A/a)/(B/b), which is F on 2a and 2b degrees of freedom.
pub(crate) fn ratio_quantile(probability: Probability, a: f64, b: f64) -> Option<f64> {
    log_ratio_quantile(probability, a, b).map(f64::exp)
}

fn log_ratio_quantile(probability: Probability, a: f64, b: f64) -> Option<f64> {
    if !(is_shape(a) && is_shape(b)) {
        return None;
    }
    let spread = (a.recip() + b.recip()).sqrt();
    let skew = (probability.z.powi(2) + 2.0) * (b.recip() - a.recip()) / 6.0;
    let start = (probability.z * spread + skew).clamp(-3.0, 3.0);
    invert(probability, start, spread, |w| point(w, a, b))
}

/// The distribution at w.
pub(crate) fn point(w: f64, a: f64, b: f64) -> Point {
    let (a, b) = (a.min(LARGEST_SHAPE), b.min(LARGEST_SHAPE));
    if w > 0.0 {
        let mirrored = point(-w, b, a);
        return Point { slope: -mirrored.slope, is_lower_tail: !mirrored.is_lower_tail, ..mirrored };
    }
    let total = a * w.exp() + b;
    let (x, y) = (a * w.exp() / total, b / total);
    // a·y − b·x, and the logarithms of x and y over their means.
    let excess = -a * b * w.exp_m1() / total;
    let log_y = (excess / b).ln_1p();
    let log_x = if excess < a / 2.0 { (-excess / a).ln_1p() } else { w + log_y };
    let log_density = log_peak(a) + log_peak(b) - log_peak(a + b) - a * fall(log_x) - b * fall(log_y);
    let is_lower_tail = excess > x - y;
    let fraction = if is_lower_tail { fraction(a, b, x, excess) } else { fraction(b, a, y, -excess) };
    Point { log_density, slope: excess, tail_over_density: fraction.recip(), is_lower_tail }
}

/// The density over the lower tail, by the continued fraction of DiDonato and Morris (1992).
fn fraction(a: f64, b: f64, x: f64, excess: f64) -> f64 {
    continued_fraction(a * (excess + 1.0) / (a + 1.0), |m| {
        let (before, after) = (a + (2.0 * m - 1.0), a + (2.0 * m + 1.0));
        let middle = m * (b - m) * x / before;
        let numerator = (a + (m - 1.0)) * (a + b + (m - 1.0)) * x / before * middle;
        (numerator, m + middle + (a + m) * (excess + 1.0 + m * (2.0 - x)) / after)
    })
}
