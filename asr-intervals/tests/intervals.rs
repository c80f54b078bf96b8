//! Intervals for one rate.

mod common;

use approx::assert_relative_eq;
use asr_core::Estimate;
use asr_intervals::{Interval, Level, Limits, Method, Reliability, poisson_limits};
use common::{estimate, place, seeded};
use proptest::prelude::*;

#[test]
fn every_method_agrees_with_scipy() {
    for line in include_str!("reference/intervals.csv").lines().skip(1) {
        let fields: Vec<&str> = line.split(',').collect();
        let name = fields[1].trim_end_matches("+continuity");
        let method = *Method::ALL.iter().find(|method| method.name() == name).unwrap();
        let limits = Interval::new(method).continuity(name != fields[1]).unwrap().limits(&place(fields[0]));
        assert_relative_eq!(limits.lower.unwrap(), fields[2].parse().unwrap(), max_relative = 1e-10);
        assert_relative_eq!(limits.upper.unwrap(), fields[3].parse().unwrap(), max_relative = 1e-10);
    }
}

#[test]
fn no_events() {
    let none = estimate([0.0; 3], [100.0, 100.0, 0.0]);
    let limits = |method| Interval::new(method).limits(&none);
    // The upper distribution is exponential with mean 0.005; mid-p puts half its mass at zero.
    assert_relative_eq!(limits(Method::FayFeuer).upper.unwrap(), 0.005 * 40_f64.ln(), max_relative = 1e-12);
    assert_relative_eq!(limits(Method::MidP).upper.unwrap(), 0.005 * 20_f64.ln(), max_relative = 1e-12);
    assert_eq!(limits(Method::MidP).lower, Some(0.0));
    for method in
        [Method::Log, Method::Loglog, Method::Logit, Method::Abc, Method::Dobson, Method::AndersonRosenberg]
    {
        assert_eq!(limits(method), Limits::default(), "{method:?}");
    }
}

#[test]
fn exact_poisson_limits_are_those_of_r() {
    // poisson.test(10)$conf.int
    let limits = poisson_limits(10.0, Level::default());
    assert_relative_eq!(limits.lower.unwrap(), 4.795389, max_relative = 1e-6);
    assert_relative_eq!(limits.upper.unwrap(), 18.390356, max_relative = 1e-6);
}

#[test]
fn wonder_below_100_deaths() {
    // CDC WONDER's own figures: overdose deaths in Alaska, 1999.
    let limits =
        Interval::new(Method::Wonder).limits(&Estimate::from_rate(7.463832182, 1.211698050).unwrap());
    assert_relative_eq!(limits.lower.unwrap(), 5.281855482, epsilon = 2e-9);
    assert_relative_eq!(limits.upper.unwrap(), 10.244706776, epsilon = 2e-9);
}

#[test]
fn reliability_rules_have_their_thresholds() {
    let even = |events: f64| estimate([events, 0.0, 0.0], [500.0, 300.0, 200.0]);
    for (&rule, least) in Reliability::ALL.iter().zip([10.0, 16.0, 20.0, 10.0]) {
        assert!(rule.accepts(&even(least)) && !rule.accepts(&even(least - 1.0)), "{rule:?}");
    }
    let lopsided = estimate([30.0, 0.0, 1.0], [1e5, 1e5, 20.0]);
    assert!(!Reliability::Nchs.accepts(&lopsided) && Reliability::Wonder.accepts(&lopsided));
}

#[test]
fn settings_are_checked() {
    assert!([0.0, 1.0, 95.0, -0.5, f64::NAN].iter().all(|&level| Level::new(level).is_err()));
    assert_eq!(Level::new(0.95), Ok(Level::default()));
    assert!(Interval::new(Method::Tiwari).continuity(true).is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn limits_are_ordered_and_finite(
        sizes in prop::array::uniform3(-1.0..9.0_f64), rates in prop::array::uniform3(-7.0..-1.0_f64), level in 0.5..0.9999,
    ) {
        let people = sizes.map(|size| 10_f64.powf(size + 1.0));
        let rate = estimate([0, 1, 2].map(|age| (people[age] * 10_f64.powf(rates[age])).round()), people);
        for &method in Method::ALL {
            let limits = Interval::new(method).level(Level::new(level).unwrap()).limits(&rate);
            if let (Some(lower), Some(upper)) = (limits.lower, limits.upper) {
                prop_assert!(0.0 <= lower && lower <= upper && upper.is_finite(), "{method:?} {limits:?}");
            } else {
                prop_assert!(rate.events() == 0.0, "{method:?}");
            }
        }
    }

    #[test]
    fn no_estimate_gives_nan(rate in prop::num::f64::POSITIVE, se in prop::num::f64::POSITIVE) {
        for estimate in Estimate::from_rate(rate, se).iter() {
            for &method in Method::ALL {
                let limits = Interval::new(method).limits(estimate);
                prop_assert!(![limits.lower, limits.upper].into_iter().flatten().any(f64::is_nan));
            }
        }
    }
}
