//! A table of counts, ready to be tallied group by group.

use std::path::Path;

use asr_core::{AgeBand, AgeGroups, DelayCovariance, Weights};

use super::addition::{Denominators, Part};
use super::age_plan::{AgePlan, Planner};
use super::bands::Bands;
use super::delay::FactorTable;
use super::inputs::Inputs;
use super::options::{CountOptions, MissingAges, Purpose};
use super::pooling::{Grouping, Sharing, default_groups, pooled_columns};
use super::populations::Populations;
use super::roles::Measure;
use super::strata::Strata;
use crate::{Condition, Error, Reader, Result};

/// Events and people by group and age, read from a user's file. Groups are in the natural order of their labels.
pub struct CountTable {
    pub(super) counts: Part,
    pub(super) denominators: Denominators,
    pub(super) factors: Option<FactorTable>,
    pub(super) plan: AgePlan,
    pub(super) absent_is_zero: bool,
    pub(super) fill_population_with_count: bool,
    pub(super) suppressed_max: f64,
    delay_covariance: Option<DelayCovariance>,
}

impl Reader {
    /// Reads a table of counts by age, with any tables that its options join to it.
    ///
    /// # Errors
    /// If a file cannot be read, its structure is at fault, or pooling would count someone twice.
    pub fn counts(&self, path: &Path, options: &CountOptions, purpose: &Purpose) -> Result<CountTable> {
        let by_names = options.by.iter().flatten().filter(|name| !name.is_empty());
        let named: Vec<(&str, &str)> = by_names.map(|name| (name.as_str(), "--by")).collect();
        let Inputs { mut counts, populations, factors, delay_covariance } =
            Inputs::read(self, path, options, &named)?;
        let populations = populations.map(|strata| Populations::new(&counts, strata, options)).transpose()?;

        let by = group_columns(&counts, populations.as_ref(), options)?;
        if let Some(populations) = &populations {
            populations.complete(&mut counts, &by)?;
        }
        if counts.table.publisher.hides_suppressed_rows() && !pooled_columns(&counts, &by).is_empty() {
            counts
                .table
                .note("the export hides its suppressed rows, so a pooled level may be missing unnoticed");
        }
        let grouping = Grouping::new(&counts, by.clone(), options, |column| match &populations {
            Some(populations) => populations.sharing(&counts, &by, column, options),
            None => Ok(Sharing::of(&counts, column, options)),
        })?;

        let count_bands = Bands::new(&counts, options)?;
        let population_bands =
            populations.as_ref().map(|own| Bands::new(&own.strata, options)).transpose()?;
        let plan = Planner { counts: &count_bands, populations: population_bands.as_ref(), options, purpose }
            .plan()?;
        let factors = factors.map(|strata| FactorTable::join(&count_bands, strata, options)).transpose()?;
        let count_ages = Part::ages(&count_bands, &plan.groups);
        let population_ages = population_bands.map(|bands| Part::ages(&bands, &plan.groups));
        let denominators = match populations.zip(population_ages) {
            None => Denominators::Own,
            Some((populations, ages)) => Denominators::Joined {
                group_for_unit: populations.assign(&counts, &grouping)?,
                part: Box::new(Part::new(populations.strata, populations.grouping, ages)),
            },
        };
        Ok(CountTable {
            suppressed_max: options.suppressed_max.or(counts.largest_suppressed).map_or(0.0, f64::from),
            counts: Part::new(counts, grouping, count_ages),
            denominators,
            factors,
            plan,
            absent_is_zero: options.cases || options.missing_ages == MissingAges::Zero,
            fill_population_with_count: purpose.fill_population_with_count,
            delay_covariance,
        })
    }
}

fn group_columns(
    counts: &Strata,
    populations: Option<&Populations>,
    options: &CountOptions,
) -> Result<Vec<usize>> {
    let Some(names) = &options.by else {
        let fixed = Condition::fixed_columns(&options.conditions).filter_map(|name| counts.position(name));
        let fixed: Vec<usize> = fixed.collect();
        return Ok(match populations.filter(|_| counts.is_listing) {
            Some(populations) => populations
                .shared_columns()
                .iter()
                .copied()
                .filter(|column| !fixed.contains(column))
                .collect(),
            None => default_groups(counts, &fixed),
        });
    };
    let mut by = Vec::new();
    for name in names.iter().filter(|name| !name.is_empty()) {
        let column = counts.position(name).ok_or_else(|| {
            let cure = "Name only descriptive columns. For a rate at each age, use --age-specific.";
            Error::new(
                &counts.table.name,
                format!("column {name} holds ages or figures, and cannot make groups"),
                cure,
            )
        })?;
        by.extend((!by.contains(&column)).then_some(column));
    }
    Ok(by)
}

impl CountTable {
    /// The names of the columns that make the groups.
    pub fn group_columns(&self) -> Vec<&str> {
        self.counts.strata.names(&self.counts.grouping.by)
    }

    /// The number of groups, which is at least one.
    pub fn group_count(&self) -> usize {
        self.counts.grouping.len()
    }

    /// A group's label in each of [`Self::group_columns`].
    ///
    /// # Panics
    /// If there is no such group.
    pub fn labels(&self, group: usize) -> impl Iterator<Item = &str> {
        let Part { strata, grouping, .. } = &self.counts;
        let first = grouping.first(group);
        grouping.by.iter().map(move |&column| strata.label(first, column))
    }

    /// The age groups of every tally.
    pub fn age_groups(&self) -> &AgeGroups {
        &self.plan.groups
    }

    /// Whether any row of the file lies within these ages.
    pub fn has_ages(&self, band: AgeBand) -> bool {
        self.absent_is_zero
            || self.counts.ages.iter().flat_map(|age| &age.sources).any(|source| band.contains(source.band))
    }

    /// The standard's shares of the age groups, if the purpose had a standard.
    pub fn weights(&self) -> Option<&Weights> {
        self.plan.weights.as_ref()
    }

    /// Whether any count of a known age is suppressed.
    pub fn has_suppressed(&self) -> bool {
        self.counts.strata.largest_suppressed.is_some()
    }

    /// Whether the populations carry sampling errors.
    pub fn has_sampled_populations(&self) -> bool {
        match &self.denominators {
            Denominators::Own => self.counts.sampling_error.is_some(),
            Denominators::Joined { part, .. } => part.sampling_error.is_some(),
        }
    }

    /// Whether the counts carry delay factors.
    pub fn has_delay(&self) -> bool {
        self.factors.is_some() || self.counts.strata.measure(Measure::Factor).is_some()
    }

    /// The delay model's covariance, if the options gave one.
    pub fn delay_covariance(&self) -> Option<&DelayCovariance> {
        self.delay_covariance.as_ref()
    }
}
