//! Each estimator on two age groups, solved by hand. The standard's shares are 3/4 and 1/4.

use approx::assert_relative_eq;
use asr_core::{
    AgeGroups, Cell, DelayCovariance, DelayFactor, Error, Estimate, Estimator, ReferenceRates, Standard,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn groups() -> AgeGroups {
    "0,50".parse().unwrap()
}

fn scaled_estimator(scale: f64) -> Estimator {
    let standard = Standard::new("test", groups().bands().iter().copied().zip([3.0 * scale, scale])).unwrap();
    Estimator::new(standard.weights(&groups()).unwrap())
}

fn estimator() -> Estimator {
    scaled_estimator(1.0)
}

fn cell(events: f64, person_years: f64) -> Cell {
    Cell::new(events, person_years).unwrap()
}

fn sampled(events: f64, person_years: f64, se: f64) -> Cell {
    cell(events, person_years).with_population_se(se).unwrap()
}

fn delayed(events: f64, person_years: f64, factor: f64, gradient: [f64; 2]) -> Cell {
    cell(events, person_years)
        .with_delay(&DelayFactor::new(factor).unwrap().with_gradient(gradient.into()).unwrap())
}

#[track_caller]
fn assert_estimate(estimate: &Estimate, rate: f64, variance: f64) {
    assert_relative_eq!(estimate.rate(), rate, max_relative = 1e-13);
    assert_relative_eq!(estimate.variance(), variance, max_relative = 1e-13);
}

#[test]
fn direct_rate() {
    let cells = [cell(4.0, 1000.0), cell(10.0, 500.0)];
    assert_estimate(&estimator().estimate(&cells).unwrap(), 0.003 + 0.005, 2.25e-6 + 2.5e-6);
    assert_eq!(cells.iter().sum::<Cell>().rate(), Some(14.0 / 1500.0));
}

#[test]
fn an_empty_age_keeps_its_share() {
    assert_estimate(&estimator().estimate(&[cell(4.0, 1000.0), Cell::default()]).unwrap(), 0.003, 2.25e-6);
    let orphans = estimator().estimate(&[cell(4.0, 1000.0), cell(1.0, 0.0)]);
    assert_eq!(orphans, Err(Error::EventsWithoutPopulation("50+".parse().unwrap())));
    assert_eq!(estimator().estimate(&[Cell::default(), Cell::default()]), Err(Error::NoPopulation));
}

#[test]
fn wonder_rounds_each_age_first() {
    // 1/3000 is 33.3 per 100,000.
    let estimate = estimator().wonder_rounding(true).estimate(&[cell(1.0, 3000.0), cell(0.0, 9.0)]).unwrap();
    assert_estimate(&estimate, 0.75 * 33.3e-5, (0.75 * 33.3e-5_f64).powi(2));
}

#[test]
fn delay_adjustment_with_both_variances() {
    let young: Cell =
        [delayed(3.0, 400.0, 2.0, [1.0, 0.0]), delayed(1.0, 600.0, 1.0, [1.0, 4.0])].iter().sum();
    let cells = [young, delayed(10.0, 500.0, 1.5, [0.0, 1.0])];
    let (rate, approximate) = (0.75e-3 * 7.0 + 0.5e-3 * 15.0, 0.5625e-6 * 13.0 + 0.25e-6 * 22.5);
    assert_estimate(&estimator().estimate(&cells).unwrap(), rate, approximate);

    // The gradient is (0.003, 0.008).
    let covariance = DelayCovariance::new(vec![vec![0.04, 0.01], vec![0.01, 0.09]]).unwrap();
    let model = 9e-6 * 0.04 + 2.0 * 24e-6 * 0.01 + 64e-6 * 0.09;
    let exact = estimator().delay_covariance(covariance);
    assert_estimate(&exact.estimate(&cells).unwrap(), rate, approximate + model);
    assert!(matches!(exact.estimate(&[cell(1.0, 9.0), cell(1.0, 9.0)]), Err(Error::Length { .. })));
}

#[test]
fn a_covariance_matrix_is_checked() {
    for rows in [[[1.0, 2.0], [2.0, 1.0]], [[1.0, 0.5], [0.1, 1.0]], [[-1.0, 0.0], [0.0, 1.0]]] {
        assert_eq!(DelayCovariance::new(rows.map(Vec::from).into()), Err(Error::InvalidCovariance));
    }
    assert!(DelayCovariance::new(vec![vec![1.0, 0.0], vec![0.0, 0.0]]).is_ok());
}

#[test]
fn bias_correction_follows_equations_11_and_25() {
    let cells = [sampled(4.0, 1000.0, 200.0), sampled(0.0, 500.0, 900.0)];
    let (b, r) = (0.04, 0.004 * 0.96);
    let variance = r * (1.0 - b) * (1.0 - b) * (r * b + 0.001 + 0.003 * b - r * b * b);
    let corrected = estimator().estimate(&cells).unwrap();
    assert_estimate(&corrected, 0.75 * r, 0.5625 * variance);
    assert_relative_eq!(corrected.largest_population_cv(), 0.2);
    assert_relative_eq!(corrected.terms()[0].weight(), 0.75e-3);

    let simple = estimator().bias_correction(false).estimate(&cells).unwrap();
    assert_estimate(&simple, 0.003, 0.5625 * (4e-6 + 16e-12 * 40_000.0));
}

#[test]
fn a_hopeless_population_is_not_corrected() {
    let cells = [sampled(4.0, 1000.0, 700.0), cell(1.0, 9.0)];
    assert!(matches!(estimator().estimate(&cells), Err(Error::PopulationTooImprecise { .. })));
    assert!(estimator().max_cv(0.8).unwrap().estimate(&cells).is_ok());
    assert!(estimator().max_cv(1.0).is_err());
}

#[test]
fn only_the_largest_error_of_zero_estimates_counts() {
    let pooled: Cell = [sampled(0.0, 0.0, 3.0), sampled(0.0, 10.0, 2.0), sampled(0.0, 0.0, 4.0)].iter().sum();
    assert_eq!(pooled.population_variance(), 4.0 + 16.0);
}

#[test]
fn covariance_with_the_total() {
    let part = estimator().estimate(&[cell(4.0, 1000.0), cell(10.0, 500.0)]).unwrap();
    let total = estimator().estimate(&[cell(9.0, 3000.0), cell(50.0, 2000.0)]).unwrap();
    let by_hand = 0.5625 * 4.0 / (1000.0 * 3000.0) + 0.0625 * 10.0 / (500.0 * 2000.0);
    assert_relative_eq!(part.covariance_with_total(&total).unwrap(), by_hand, max_relative = 1e-13);

    // The delta method for simple ratios: d/(n·N) + (d/n²)(D/N²)·V.
    let simple = estimator().bias_correction(false);
    let part = simple.estimate(&[sampled(4.0, 1000.0, 100.0), cell(0.0, 9.0)]).unwrap();
    let total = simple.estimate(&[sampled(9.0, 3000.0, 150.0), cell(0.0, 19.0)]).unwrap();
    let by_hand = 0.5625 * (4.0 / 3e6 + 4e-6 * 1e-6 * 1e4);
    assert_relative_eq!(part.covariance_with_total(&total).unwrap(), by_hand, max_relative = 1e-13);
}

#[test]
fn indirect_standardization() {
    let reference = ReferenceRates::from_cells(groups(), &[cell(10.0, 1e4), cell(50.0, 5e3)]).unwrap();
    let result = reference.standardize(&[cell(4.0, 1000.0), cell(8.0, 500.0)]).unwrap();
    assert_eq!((result.observed, result.expected), (12.0, 6.0));
    assert_estimate(&result.ratio, 2.0, 12.0 / 36.0);
    assert_relative_eq!(result.rate.unwrap(), 0.008);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_scale_of_the_standard_and_a_zero_error_change_nothing(
        events in 0.0..1e6, people in 1.0..1e9, scale in 1e-6..1e9,
    ) {
        let plain = estimator().estimate(&[cell(events, people), cell(3.0, 70.0)]).unwrap();
        let other = scaled_estimator(scale).estimate(&[sampled(events, people, 0.0), cell(3.0, 70.0)]).unwrap();
        assert_estimate(&other, plain.rate(), plain.variance());
    }

    #[test]
    fn a_group_that_is_its_own_total_covaries_by_its_variance(events in 0.0..1e4, cv in 0.0..0.5, factor in 1.0..2.0) {
        let young = delayed(events, 1e5, factor, [0.2, 0.1]).with_population_se(cv * 1e5).unwrap();
        let covariance = DelayCovariance::new(vec![vec![0.04, 0.01], vec![0.01, 0.09]]).unwrap();
        let estimate = estimator().delay_covariance(covariance).estimate(&[young, cell(0.0, 7.0)]).unwrap();
        assert_relative_eq!(estimate.covariance_with_total(&estimate).unwrap(), estimate.variance(), max_relative = 1e-12);
    }

    #[test]
    fn any_numbers_give_an_error_or_a_finite_rate(values in prop::array::uniform3(prop::num::f64::ANY)) {
        let [events, people, se] = values.map(f64::abs);
        let young = Cell::new(events, people).and_then(|cell| cell.with_population_se(se));
        if let Ok(estimate) = young.and_then(|young| estimator().estimate(&[young, cell(1.0, 5.0)])) {
            prop_assert!(estimate.rate().is_finite() && estimate.se().is_finite());
        }
    }
}
