//! Stand-ins for the four SEER tables of Ahn et al., which are not public.
//!
//! The number of groups, the lowest and highest rate and the mean count of a cell are those of the paper's table 1.
//! The groups' shares and ages, the rates between and the rise with age are our own guesses.

use asr_core::{Cell, Estimator};
use asr_disparity::ZeroInflatedPoisson;

use super::middle_ages;
use crate::runner::{Generator, poisson};

pub(super) struct Cancer {
    pub(super) name: &'static str,
    /// Least advantaged first.
    shares: &'static [f64],
    /// Per million.
    rates: &'static [f64],
    events_per_cell: f64,
    /// Risk rises from this age, as this power of the years since.
    onset: (f64, f64),
}

const RACES: &[f64] = &[0.004, 0.006, 0.015, 0.025, 0.05, 0.9];

pub(super) const CANCERS: [Cancer; 4] = [
    Cancer {
        name: "breast",
        shares: RACES,
        rates: &[136.58, 400.0, 700.0, 900.0, 1300.0, 1332.25],
        events_per_cell: 165.15,
        onset: (20.0, 1.5),
    },
    Cancer {
        name: "brain",
        shares: RACES,
        rates: &[74.4, 12.96, 30.0, 45.0, 40.0, 70.0],
        events_per_cell: 5.51,
        onset: (-40.0, 2.0),
    },
    Cancer {
        name: "lung",
        shares: &[0.1; 10],
        rates: &[73.45, 71.7, 69.9, 68.1, 66.3, 64.6, 62.8, 61.0, 59.2, 57.45],
        events_per_cell: 69.97,
        onset: (30.0, 2.5),
    },
    Cancer {
        name: "cervical",
        shares: &[0.05, 0.95],
        rates: &[124.21, 68.83],
        events_per_cell: 14.0,
        onset: (18.0, 0.3),
    },
];

/// The twelve other registries of the zero-inflated fit, as multiples of the table's own population.
const REGISTRY_SIZES: [f64; 12] = [0.2, 0.4, 0.6, 0.7, 0.9, 1.1, 1.2, 1.4, 1.5, 2.0, 3.0, 4.0];

/// A table's Poisson means by group and age, under the paper's two rules for a cell without events.
pub(super) struct Means {
    pub(super) plain: Vec<Vec<Cell>>,
    pub(super) zero_inflated: Vec<Vec<Cell>>,
}

impl Cancer {
    /// The observed table is the smooth one in whole counts, rounded so as to keep each group's total.
    pub(super) fn means(&self, estimator: &Estimator, generator: &mut Generator) -> anyhow::Result<Means> {
        let (ages, standard) = (middle_ages(estimator), estimator.weights().shares());
        let curve: Vec<f64> = ages
            .iter()
            .zip(standard)
            .map(|(age, share)| share * (age - self.onset.0).max(0.0).powf(self.onset.1))
            .collect();
        // Against the standard, each year of age has from 1.5% fewer people (the least advantaged) to 0.3% more.
        let excess = |group: usize, age: usize| {
            let tilt = -0.015 + 0.018 * group as f64 / (self.shares.len() - 1) as f64;
            let scale: f64 = ages.iter().zip(standard).map(|(age, share)| share * (tilt * age).exp()).sum();
            (tilt * ages[age]).exp() / scale
        };
        let events_below = |group: usize, end: usize| {
            let part: f64 = (0..end).map(|age| excess(group, age) * curve[age]).sum();
            1e-6 * self.rates[group] * self.shares[group] * part / curve.iter().sum::<f64>()
        };
        let crude_rate: f64 = (0..self.shares.len()).map(|group| events_below(group, ages.len())).sum();
        let population = self.events_per_cell * (self.shares.len() * ages.len()) as f64 / crude_rate;

        let mut means = Means {
            plain: vec![Vec::new(); self.shares.len()],
            zero_inflated: vec![Vec::new(); self.shares.len()],
        };
        for (group, age) in
            (0..self.shares.len()).flat_map(|group| (0..ages.len()).map(move |age| (group, age)))
        {
            let people = population * self.shares[group] * standard[age] * excess(group, age);
            let below = |age: usize| population * events_below(group, age);
            let smooth = below(age + 1) - below(age);
            let observed = Cell::new(below(age + 1).round() - below(age).round(), people)?;
            let (mut plain, mut zero_inflated) = (observed.events(), observed.events());
            if plain == 0.0 {
                let others = REGISTRY_SIZES
                    .iter()
                    .map(|size| Cell::new(poisson(size * smooth, generator), size * people));
                let registries: Vec<Cell> = others.chain([Ok(observed)]).collect::<Result<_, _>>()?;
                (plain, zero_inflated) =
                    (people.recip(), ZeroInflatedPoisson::fit(&registries)?.empty_cell_mean(people));
            }
            means.plain[group].push(Cell::new(plain, people)?);
            means.zero_inflated[group].push(Cell::new(zero_inflated, people)?);
        }
        Ok(means)
    }
}
