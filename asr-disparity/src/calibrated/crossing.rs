//! Where a function crosses zero.

/// The point between `low` and `high` at which `rising` reaches zero, or the end nearest to that. It errs upward, by
/// at most `precision`.
///
/// Chandrupatla's (1997) method, which interpolates where the function is smooth and bisects where it is flat or steep.
pub(super) fn crossing(low: f64, high: f64, precision: f64, rising: impl Fn(f64) -> f64) -> f64 {
    let (mut newest, mut across) = ((low, rising(low)), (high, rising(high)));
    if newest.1 >= 0.0 || across.1 < 0.0 {
        return if newest.1 >= 0.0 { low } else { high };
    }
    let mut part: f64 = 0.5;
    for _ in 0..200 {
        let least = precision / 2.0 / (across.0 - newest.0).abs();
        if least >= 0.5 {
            break;
        }
        let position = newest.0 + part.max(least).min(1.0 - least) * (across.0 - newest.0);
        let mut dropped = std::mem::replace(&mut newest, (position, rising(position)));
        if (newest.1 < 0.0) != (dropped.1 < 0.0) {
            std::mem::swap(&mut dropped, &mut across);
        }
        let [(x1, y1), (x2, y2), (x3, y3)] = [newest, across, dropped];
        let (run, rise) = ((x1 - x2) / (x3 - x2), (y1 - y2) / (y3 - y2));
        let is_smooth = rise * rise < run && (1.0 - rise) * (1.0 - rise) < 1.0 - run;
        let quadratic =
            y1 / (y2 - y1) * y3 / (y2 - y3) + (x3 - x1) / (x2 - x1) * y1 / (y3 - y1) * y2 / (y3 - y2);
        part = if is_smooth { quadratic } else { 0.5 };
    }
    newest.0.max(across.0)
}

#[cfg(test)]
mod tests {
    use super::crossing;

    #[test]
    fn finds_smooth_and_sudden_crossings() {
        let functions: [fn(f64) -> f64; 3] = [
            |x| x * x * x - 8.0,
            |x| if x < 2.0 { f64::NEG_INFINITY } else { 0.0 },
            |x| (x - 2.0).max(1e12 * (x - 2.0)),
        ];
        for function in functions {
            assert!((2.0..=2.0 + 1e-9).contains(&crossing(-30.0, 70.0, 1e-9, function)));
            assert_eq!([crossing(0.0, 1.0, 1e-9, function), crossing(3.0, 4.0, 1e-9, function)], [1.0, 3.0]);
        }
    }
}
