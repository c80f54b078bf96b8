//! Many logarithms at once. The C library takes them one by one, which is several times as slow.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// Fills `logs` with the natural logarithm of each value. Wider vector instructions are chosen at run time; they do
/// the same arithmetic, so the results are the same.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn of_each(values: &[f64], logs: &mut [f64]) {
    let mut are_ordinary = true;
    for (log, &value) in logs.iter_mut().zip(values) {
        *log = of_ordinary(value);
        are_ordinary &= is_ordinary(value);
    }
    if !are_ordinary {
        logs.iter_mut()
            .zip(values)
            .filter(|(_, value)| !is_ordinary(**value))
            .for_each(|(log, value)| *log = value.ln());
    }
}

#[inline(always)]
fn is_ordinary(value: f64) -> bool {
    (f64::MIN_POSITIVE..=f64::MAX).contains(&value)
}

/// With the value as 2^k·m for m between 1/√2 and √2, this is k·ln 2 + 2·artanh((m − 1)/(m + 1)).
#[inline(always)]
fn of_ordinary(value: f64) -> f64 {
    let shifted = value.to_bits().wrapping_add(1_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let power = f64::from((shifted >> 52) as i32 - 1023);
    let mantissa = f64::from_bits((shifted & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let series = (0..10).rev().fold(0.0, |sum, term| sum * (ratio * ratio) + 2.0 / f64::from(2 * term + 1));
    power * LN_2 + ratio * series
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_standard_library() {
        let steps = (-7000..7000).map(|step| f64::from(step) / 10.0);
        let values: Vec<f64> = steps
            .flat_map(|x| [x.exp(), (x / 900.0).exp(), 1.0 + x * 1e-12])
            .chain([0.0, 1e-310, f64::INFINITY])
            .collect();
        let mut logs = vec![0.0; values.len()];
        super::of_each(&values, &mut logs);
        for (value, log) in values.iter().zip(logs) {
            approx::assert_relative_eq!(log, value.ln(), epsilon = 0.0, max_relative = 1e-15);
        }
    }
}
