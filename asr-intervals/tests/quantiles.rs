//! Quantiles against mpmath; see reference/quantiles.py.

use asr_intervals::quantile;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn quantiles_agree_with_mpmath_to_1e_11() {
    let mut faults = Vec::new();
    for line in include_str!("reference/quantiles.csv").lines().skip(1) {
        let (name, numbers) = line.split_once(',').unwrap();
        let numbers: Vec<f64> = numbers.split(',').map(|number| number.parse().unwrap()).collect();
        let [p, first, second, expected] = numbers[..] else { panic!("{line}") };
        let found = match name {
            "normal" => quantile::normal(p),
            "gamma" => quantile::gamma(p, first),
            "beta" => quantile::beta(p, first, second),
            "f" => quantile::f(p, first, second),
            _ => quantile::t(p, first),
        };
        if !found.is_some_and(|found| (found / expected - 1.0).abs() < 1e-11) {
            faults.push(format!("{line}: {found:?}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn bad_arguments_give_none() {
    for (p, shape) in [(0.0, 1.0), (1.0, 1.0), (f64::NAN, 1.0), (0.5, 0.0), (0.5, -1.0), (0.5, f64::INFINITY)]
    {
        assert_eq!(
            (quantile::gamma(p, shape), quantile::t(p, shape), quantile::f(p, 2.0, shape)),
            (None, None, None)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn quantiles_exist_and_rise(log_odds in -25.0..25.0_f64, a in -2.0..9.0, b in -2.0..9.0) {
        let [p, higher] = [log_odds, log_odds + 0.1].map(|value| 1.0 / (1.0 + (-value).exp()));
        let (a, b) = (10_f64.powf(a), 10_f64.powf(b));
        prop_assert!(quantile::gamma(p, a).unwrap() <= quantile::gamma(higher, a).unwrap());
        prop_assert!(quantile::f(p, a, b).unwrap() <= quantile::f(higher, a, b).unwrap());
    }

    #[test]
    fn shape_one_is_the_exponential(p in 1e-12..1.0_f64) {
        prop_assert!((quantile::gamma(p, 1.0).unwrap() / -(-p).ln_1p() - 1.0).abs() < 1e-12);
    }

    #[test]
    fn no_argument_gives_nan(p in 0.0..1.0, a in prop::num::f64::ANY, b in prop::num::f64::ANY) {
        for value in [quantile::gamma(p, a), quantile::beta(p, a, b), quantile::f(p, a, b), quantile::t(p, a)] {
            prop_assert!(!value.is_some_and(f64::is_nan));
        }
    }
}
