//! The evidence for the `calibrated` intervals: coverage and width on a grid of scenarios, as CSV.
//!
//! `cargo run --release -p asr-disparity --example coverage [REPLICATES] [SEED] [PATTERN]`

use asr_core::{Cell, Estimate, Estimator, Standard};
use asr_disparity::{Groups, Interval, Measure, Method};
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;
/// A group's relative rate, from its place between 0 (least advantaged) and 1.
type Pattern = (&'static str, fn(f64) -> f64);

const PATTERNS: [Pattern; 8] = [
    ("equal", |_| 1.0),
    ("slight", |place| 1.04 - 0.08 * place),
    ("shallow", |place| 1.12 - 0.24 * place),
    ("steep", |place| 1.45 - 0.9 * place),
    ("high outlier", |place| if place == 0.0 { 2.0 } else { 1.0 }),
    ("low outlier", |place| if place == 0.0 { 0.6 } else { 1.0 }),
    ("two outliers", |place| 1.0 + 0.2 * (f64::from(place == 0.0) - f64::from(place == 1.0))),
    ("two clusters", |place| if place < 0.5 { 1.2 } else { 0.8 }),
];
const METHODS: [Method; 3] = [Method::Calibrated, Method::Gamma, Method::TruncatedNormal];
/// Each age group's share of the people, and of the events. The people are younger than the standard.
const AGES: [(f64, f64); 3] = [(0.62, 0.1), (0.28, 0.35), (0.1, 0.55)];

struct Scenario {
    groups: usize,
    pattern: Pattern,
    /// The fewest events that any group expects.
    events: f64,
    /// The largest group's population over the smallest's.
    imbalance: f64,
}

impl Scenario {
    /// Each group's expected events and people by age.
    fn truth(&self) -> Vec<[(f64, f64); 3]> {
        let places = (0..self.groups).map(|group| group as f64 / (self.groups - 1) as f64);
        let sizes: Vec<(f64, f64)> =
            places.map(|place| (self.imbalance.powf(place), self.pattern.1(place))).collect();
        let scale = self.events / sizes.iter().map(|(size, rate)| size * rate).fold(f64::INFINITY, f64::min);
        sizes
            .iter()
            .map(|(size, rate)| {
                AGES.map(|(people, events)| (scale * size * rate * events, 1e3 * scale * size * people))
            })
            .collect()
    }

    fn groups(&self, estimator: &Estimator, mut count: impl FnMut(f64) -> Outcome<f64>) -> Outcome<Groups> {
        let mut estimates: Vec<(Estimate, f64)> = Vec::new();
        for ages in self.truth() {
            let cells: Vec<Cell> = ages
                .iter()
                .map(|&(mean, people)| Ok(Cell::new(count(mean)?, people)?))
                .collect::<Outcome<_>>()?;
            estimates.push((estimator.estimate(&cells)?, cells.iter().map(Cell::person_years).sum()));
        }
        Ok(Groups::new(estimates.iter().map(|(estimate, people)| (estimate, *people)))?.aversion(3.0)?)
    }

    fn report(&self, estimator: &Estimator, replicates: u64, seed: u64) -> Outcome<String> {
        let truth = self.groups(estimator, Ok)?;
        let mut limits = vec![METHODS.map(|_| Vec::new()); Measure::ALL.len()];
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
        for replicate in 0..replicates {
            let groups = self.groups(estimator, |mean| Ok(Poisson::new(mean)?.sample(&mut generator)))?;
            for (index, method) in METHODS.into_iter().enumerate() {
                let results = Interval::new(method).seed(!seed ^ replicate << 32).disparities(&groups);
                limits.iter_mut().zip(results).for_each(|(all, result)| all[index].push(result.limits));
            }
        }
        let mut report = String::new();
        for (&measure, limits) in Measure::ALL.iter().zip(limits) {
            // Equal rates come out of the estimator unequal in their last digits.
            let value = if self.pattern.0 == "equal" {
                measure.at_equality()
            } else {
                truth.value(measure).unwrap_or(f64::NAN)
            };
            let [calibrated, gamma, normal] = limits.each_ref().map(|all| {
                100.0 * all.iter().filter(|own| own.contains(value)).count() as f64 / replicates as f64
            });
            let [own_width, gamma_width, _] = limits.map(|all| {
                let mut widths: Vec<f64> =
                    all.iter().map(|own| own.width().unwrap_or(f64::INFINITY)).collect();
                widths.sort_by(f64::total_cmp);
                widths[widths.len() / 2]
            });
            let scenario = format!("{},{},{},{}", self.groups, self.pattern.0, self.events, self.imbalance);
            report += &format!(
                "{scenario},{},{calibrated},{gamma},{normal},{:.3}\n",
                measure.name(),
                own_width / gamma_width
            );
        }
        Ok(report)
    }
}

fn main() -> Outcome<()> {
    let argument =
        |index: usize, default: u64| std::env::args().nth(index).map_or(Ok(default), |text| text.parse());
    let (replicates, seed) = (argument(1, 2000)?.max(1), argument(2, 1)?);
    let estimator = Estimator::new(Standard::named("us2000")?.weights(&"0,40,65".parse()?)?);
    let mut scenarios = Vec::new();
    for (groups, pattern) in
        [2, 5, 12].into_iter().flat_map(|groups| PATTERNS.map(|pattern| (groups, pattern)))
    {
        for events in [1.0, 10.0, 100.0, 1200.0, 5000.0] {
            scenarios.extend([1.0, 10.0].map(|imbalance| Scenario { groups, pattern, events, imbalance }));
        }
    }
    scenarios.retain(|scenario| std::env::args().nth(3).is_none_or(|pattern| scenario.pattern.0 == pattern));
    let report = |(index, scenario): (usize, &Scenario)| {
        scenario.report(&estimator, replicates, seed * 1000 + index as u64)
    };
    let reports: Vec<String> =
        scenarios.par_iter().with_max_len(1).enumerate().map(report).collect::<Outcome<_>>()?;
    print!(
        "groups,pattern,events,imbalance,measure,calibrated,gamma,truncated_normal,width_ratio\n{}",
        reports.concat()
    );
    Ok(())
}
