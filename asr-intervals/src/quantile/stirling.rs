//! The pieces of a gamma or beta density that stay accurate where large logarithms would cancel.

const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

/// ln(aᵃe⁻ᵃ/Γ(a)): the log density of ln(X/a) at zero, for a gamma variable X of shape a.
pub(super) fn log_peak(a: f64) -> f64 {
    if a < 15.0 {
        return a * a.ln() - a - libm::lgamma(a);
    }
    let square = (a * a).recip();
    let terms = [1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0];
    let remainder = terms.iter().fold(0.0, |sum, term| sum * square + term) / a;
    a.ln() / 2.0 - LN_SQRT_TAU - remainder
}

/// eʸ − 1 − y: how far the log density has fallen from its peak at y, per unit of shape.
pub(super) fn fall(y: f64) -> f64 {
    if y.abs() > 0.1 {
        return y.exp_m1() - y;
    }
    (3..=12).rev().fold(1.0, |sum, n| 1.0 + sum * y / f64::from(n)) * y * y / 2.0
}
