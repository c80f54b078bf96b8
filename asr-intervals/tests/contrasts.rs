//! Contrasts and trends against R; see reference/contrasts.R.

mod common;

use approx::assert_relative_eq;
use asr_core::Estimate;
use asr_intervals::{Contrast, Error, Level, RatioMethod, Trend, percent_change};
use common::{estimate, place, seeded};
use proptest::prelude::*;

#[test]
fn every_method_agrees_with_r() {
    for line in include_str!("reference/contrasts.csv").lines().skip(1) {
        let fields: Vec<&str> = line.split(',').collect();
        let name = fields[2].trim_end_matches("+continuity");
        let method = *RatioMethod::ALL.iter().find(|method| method.name() == name).unwrap();
        let contrast = Contrast::new(method).continuity(name != fields[2]).unwrap();
        let comparison = match fields[1] {
            "total" => contrast.against_total(
                &place(fields[0]),
                &estimate([12.0, 86.0, 414.0], [200_900.0, 150_400.0, 40_060.0]),
            ),
            reference => contrast.between(&place(fields[0]), &place(reference)),
        };
        let limits = comparison.unwrap().ratio_limits;
        assert_relative_eq!(limits.lower.unwrap(), fields[3].parse().unwrap(), max_relative = 1e-10);
        assert_relative_eq!(limits.upper.unwrap(), fields[4].parse().unwrap(), max_relative = 1e-10);
    }
}

#[test]
fn groups_without_events() {
    // With equal weights Fay's interval is the exact binomial one: 0 of 5 gives p up to 1 - 0.025^(1/5).
    let [none, five] = [0.0, 5.0].map(|events| estimate([events, 0.0, 0.0], [500.0, 300.0, 200.0]));
    let odds = 0.025_f64.powf(-0.2) - 1.0;
    let compare = |group, reference| Contrast::new(RatioMethod::Fay).between(group, reference).unwrap();
    assert_relative_eq!(compare(&none, &five).ratio_limits.upper.unwrap(), odds, max_relative = 1e-12);
    assert_relative_eq!(compare(&none, &five).p_value.unwrap(), 2.0 / 32.0, max_relative = 1e-12);
    assert_eq!(
        (compare(&five, &none).ratio, compare(&five, &none).ratio_limits.upper),
        (Some(f64::INFINITY), Some(f64::INFINITY))
    );
    assert_eq!((compare(&none, &none).ratio, compare(&none, &none).p_value), (None, Some(1.0)));
    assert_eq!(Contrast::new(RatioMethod::Log).between(&none, &five).unwrap().p_value, None);
}

#[test]
fn a_total_needs_an_interval_that_allows_covariance() {
    let city = place("city");
    assert_eq!(Contrast::default().against_total(&city, &city), Err(Error::NeedsIndependence("tiwari")));
    assert_eq!(Contrast::new(RatioMethod::Log).against_total(&city, &city).unwrap().p_value, Some(1.0));
}

#[test]
fn a_trend_agrees_with_lm() {
    let rates = [(46.0, 3.0), (50.0, 2.0), (52.0, 2.0), (47.0, 1.0), (41.0, 4.0)]
        .map(|(rate, se)| Estimate::from_rate(rate, se).unwrap());
    let periods = || [2004.0, 2000.0, 2001.0, 2002.0, 2007.0].into_iter().zip(&rates);
    let trend = Trend::fit(periods(), Level::default()).unwrap();
    let found = [
        trend.apc,
        trend.limits.lower.unwrap(),
        trend.limits.upper.unwrap(),
        trend.p_value,
        trend.rate_at(2004.0),
    ];
    assert_relative_eq!(
        &found[..],
        &[-3.1165009614807, -6.7637794541009, 0.6734542754867, 0.0786088713279, 44.7874716182231][..],
        max_relative = 1e-9
    );
    assert_eq!(percent_change(&rates[1], &rates[4]), Some(-18.0));

    assert_eq!(Trend::fit(periods().take(2), Level::default()), Err(Error::TooFewPeriods(2)));
    let zero = Estimate::from_rate(0.0, 0.0).unwrap();
    assert_eq!(
        Trend::fit(periods().chain([(2008.0, &zero)]), Level::default()),
        Err(Error::ZeroRate { time: 2008.0 })
    );
    let flat = Trend::fit(periods().map(|(time, _)| (time, &rates[0])), Level::default()).unwrap();
    assert_eq!((flat.apc, flat.p_value), (0.0, 1.0));
}

fn group() -> impl Strategy<Value = Estimate> {
    (0.0..7.0_f64, prop::array::uniform3((0.5..2.0_f64, 0.7..1.4_f64))).prop_map(|(size, ages)| {
        let people = ages.map(|(share, _)| 1000.0 * share * 10_f64.powf(size));
        estimate(
            [0, 1, 2].map(|age| (people[age] / 1000.0 * ages[age].1.powf(1.0 / (1.0 + size * size))).floor()),
            people,
        )
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn swapping_the_groups_inverts_the_ratio_and_its_limits(a in group(), b in group()) {
        prop_assume!(a.rate() > 0.0 && b.rate() > 0.0);
        for method in [RatioMethod::Tiwari, RatioMethod::Fay, RatioMethod::Log] {
            let [forth, back] = [(&a, &b), (&b, &a)].map(|(group, reference)| Contrast::new(method).between(group, reference).unwrap());
            assert_relative_eq!(forth.ratio.unwrap() * back.ratio.unwrap(), 1.0, max_relative = 1e-12);
            assert_relative_eq!(forth.ratio_limits.lower.unwrap() * back.ratio_limits.upper.unwrap(), 1.0, max_relative = 1e-12);
            assert_relative_eq!(forth.p_value.unwrap(), back.p_value.unwrap(), max_relative = 1e-8);
            prop_assert_eq!(forth.difference_limits.lower, back.difference_limits.upper.map(|limit| -limit));
        }
    }

    #[test]
    fn at_the_level_of_its_p_value_an_interval_touches_one(a in group(), b in group()) {
        for &method in RatioMethod::ALL {
            let comparison = Contrast::new(method).between(&a, &b).unwrap();
            let Some(p) = comparison.p_value else { continue };
            prop_assert_eq!(p < 0.05, !comparison.ratio_limits.contains(1.0));
            if (1e-6..0.99).contains(&p) {
                let limits = Contrast::new(method).level(Level::new(1.0 - p).unwrap()).between(&a, &b).unwrap().ratio_limits;
                prop_assert!([limits.lower, limits.upper].iter().any(|limit| (limit.unwrap() - 1.0).abs() < 1e-8));
            }
        }
    }
}
