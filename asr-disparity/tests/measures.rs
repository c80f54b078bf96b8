//! The measures, their errors and their intervals.

use approx::assert_relative_eq;
use asr_core::{Cell, Estimate, Estimator, Standard};
use asr_disparity::{Disparity, Groups, Interval, Measure, Method};

fn finished(rates: &[f64], errors: &[f64], shares: &[f64]) -> Groups {
    let estimates: Vec<Estimate> =
        rates.iter().zip(errors).map(|(&rate, &se)| Estimate::from_rate(rate, se).unwrap()).collect();
    Groups::new(estimates.iter().zip(shares.iter().copied())).unwrap().aversion(3.0).unwrap()
}

/// Groups of one person-year each, so that a rate is its count.
fn counted(events: &[f64]) -> Groups {
    let estimator = Estimator::new(Standard::named("segi").unwrap().weights(&"0".parse().unwrap()).unwrap());
    let estimates: Vec<Estimate> = events
        .iter()
        .map(|&events| estimator.estimate(&[Cell::new(events, 1.0).unwrap()]).unwrap())
        .collect();
    Groups::new(estimates.iter().map(|estimate| (estimate, 1.0))).unwrap().aversion(3.0).unwrap()
}

fn results(method: Method, groups: &Groups) -> Vec<Disparity> {
    Interval::new(method).disparities(groups)
}

#[test]
fn values_by_hand() {
    // The mean is 4, the ranks are 1/4, 5/8 and 7/8, and V is 9/128. So aci is −3/2 + 3/16 + 3/16.
    let groups = finished(&[6.0, 3.0, 1.0], &[1.0; 3], &[2.0, 1.0, 1.0]);
    let (ln, sii) = (f64::ln, -8.0);
    let mld = -(0.5 * ln(1.5) + 0.25 * ln(0.75) + 0.25 * ln(0.25));
    let theil = 0.75 * ln(1.5) + 0.1875 * ln(0.75) + 0.0625 * ln(0.25);
    let eaci = 3.0 * (4.0 * 82.0 / 256.0 - (3.0 * 36.0 + 0.75 * 9.0 + 0.25) / 64.0);
    // The fitted line reaches exactly zero.
    let kmi = f64::INFINITY;
    let expected =
        [5.0, 6.0, 4.5, 350.0, mld, theil, -1.125, -0.28125, sii, sii / 4.0, kmi, eaci, eaci / 4.0];
    for (&measure, expected) in Measure::ALL.iter().zip(expected) {
        assert_relative_eq!(groups.value(measure).unwrap(), expected, max_relative = 1e-13);
    }
    assert_relative_eq!(groups.clone().reference(1).unwrap().value(Measure::Idisp).unwrap(), 250.0 / 3.0);
    assert_relative_eq!(groups.aversion(2.0).unwrap().value(Measure::Eaci).unwrap(), -1.125);
    assert_relative_eq!(finished(&[3.0, 2.0], &[1.0; 2], &[1.0; 2]).value(Measure::Kmi).unwrap(), 3.5 / 1.5);
}

#[test]
fn taylor_errors_agree_with_numerical_derivatives() {
    let (rates, errors, shares) = ([150.0, 90.0, 120.0, 70.0], [8.0, 5.0, 11.0, 3.0], [0.4, 0.3, 0.2, 0.1]);
    for reference in [None, Some(1)] {
        let groups = |rates: &[f64]| {
            reference
                .into_iter()
                .fold(finished(rates, &errors, &shares), |groups, index| groups.reference(index).unwrap())
        };
        for result in results(Method::Taylor, &groups(&rates)) {
            let value = |group: usize, step: f64| {
                let mut moved = rates;
                moved[group] += step;
                groups(&moved).value(result.measure).unwrap()
            };
            let mut variance: f64 = (0..4)
                .map(|group| ((value(group, 1e-3) - value(group, -1e-3)) / 2e-3 * errors[group]).powi(2))
                .sum();
            if result.measure == Measure::Bgv {
                // Twice the trace of the squared product of the quadratic form and the variances.
                let form = |i: usize, j: usize| f64::from(i == j) * shares[i] - shares[i] * shares[j];
                variance += (0..16)
                    .map(|k| 2.0 * (form(k / 4, k % 4) * errors[k / 4] * errors[k % 4]).powi(2))
                    .sum::<f64>();
            }
            assert_relative_eq!(result.se.unwrap(), variance.sqrt(), max_relative = 1e-7);
        }
    }
}

#[test]
fn percentiles_are_those_of_the_drawn_distribution() {
    // Against a constant 1000, the range's limits are 1000 less the other group's own: a half-normal one, or an
    // exponential one of mean 1.
    let limits = |method, rate| {
        Interval::new(method).draws(400_000).unwrap().disparities(&finished(
            &[rate, 1000.0],
            &[1.0, 0.0],
            &[1.0; 2],
        ))[0]
            .limits
    };
    assert_relative_eq!(1000.0 - limits(Method::Gamma, 1.0).lower.unwrap(), 40_f64.ln(), max_relative = 0.01);
    assert_relative_eq!(
        1000.0 - limits(Method::TruncatedNormal, 0.0).lower.unwrap(),
        2.2414,
        max_relative = 0.01
    );
}

#[test]
fn a_seed_fixes_the_limits() {
    let groups = counted(&[50.0, 80.0, 60.0]);
    let with_seed = |seed| Interval::default().seed(seed).disparities(&groups);
    assert_eq!(with_seed(1), with_seed(1));
    assert_ne!(with_seed(1), with_seed(2));
}

#[test]
fn a_zero_rate_still_has_a_lower_limit() {
    for result in results(Method::Calibrated, &counted(&[40.0, 30.0, 0.0])) {
        if matches!(result.measure, Measure::Rr | Measure::Idisp | Measure::Mld) {
            assert_eq!(
                (result.estimate, result.se, result.limits.upper),
                (Some(f64::INFINITY), None, Some(f64::INFINITY))
            );
            assert!(
                result
                    .limits
                    .lower
                    .is_some_and(|lower| lower > result.measure.at_equality() && lower.is_finite())
            );
        }
    }
}

#[test]
fn no_table_gives_nan_or_disordered_limits() {
    let sizes = [0.0, 1e-9, 1.0, 40.0, 1e12];
    for index in 0..5_usize.pow(4) {
        let [a, b, c, d] = [1, 5, 25, 125].map(|place| sizes[index / place % 5]);
        for &method in Method::ALL {
            for result in Interval::new(method).draws(1).unwrap().disparities(&finished(
                &[a, b, a],
                &[c, d, 0.0],
                &[1.0, 2.0, 1e-6],
            )) {
                let numbers = [result.estimate, result.se, result.limits.lower, result.limits.upper];
                assert!(
                    !numbers.into_iter().flatten().any(f64::is_nan),
                    "{method:?} {a} {b} {c} {d} {result:?}"
                );
                assert!(
                    result.limits.width().is_none_or(|width| width >= 0.0),
                    "{method:?} {a} {b} {c} {d} {result:?}"
                );
            }
        }
    }
}
