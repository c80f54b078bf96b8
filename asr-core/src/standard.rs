use serde::{Deserialize, Serialize};

use crate::error::{non_negative, positive};
use crate::standard_tables::{Grain, StandardTable, TABLES};
use crate::{AgeBand, AgeGroups, Error};

/// A standard population: how many people stand in each age band. Its scale does not matter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredStandard", into = "StoredStandard")]
pub struct Standard {
    name: String,
    groups: AgeGroups,
    populations: Vec<f64>,
}

impl Standard {
    /// A custom standard, its bands in any order.
    ///
    /// # Errors
    /// If the bands leave a gap or overlap, a population is negative, or all are zero.
    pub fn new(name: &str, populations: impl IntoIterator<Item = (AgeBand, f64)>) -> Result<Self, Error> {
        let mut pairs: Vec<(AgeBand, f64)> = populations.into_iter().collect();
        pairs.sort_by_key(|pair| pair.0);
        let groups = AgeGroups::new(pairs.iter().map(|pair| pair.0))?;
        let populations: Vec<f64> = pairs
            .iter()
            .map(|pair| non_negative("a standard population", pair.1))
            .collect::<Result<_, _>>()?;
        positive("the standard's total", populations.iter().sum())?;
        Ok(Self { name: name.to_owned(), groups, populations })
    }

    /// A built-in standard, by one of [`Self::names`] in any letter case.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn named(name: &str) -> Result<Self, Error> {
        let table = built_in(name).ok_or_else(|| Error::UnknownStandard(name.to_owned()))?;
        let start = |index: u16| match table.grain {
            Grain::SingleYears => index,
            Grain::FiveYears => 5 * index,
            Grain::InfantsApart if index < 2 => index,
            Grain::InfantsApart => 5 * (index - 1),
        };
        let starts: Vec<u16> = (0..).map(start).take(table.populations.len()).collect();
        Ok(Self {
            name: table.name.to_owned(),
            groups: AgeGroups::from_starts(&starts, None)?,
            populations: table.populations.iter().map(|&people| f64::from(people)).collect(),
        })
    }

    /// The names of the built-in standards.
    pub fn names() -> impl Iterator<Item = &'static str> {
        TABLES.iter().map(|table| table.name)
    }

    /// The short name, such as `us2000`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The full name of a built-in standard, or the name of a custom one.
    pub fn title(&self) -> &str {
        built_in(&self.name).map_or(&self.name, |table| table.title)
    }

    /// Who published the figures of a built-in standard.
    pub fn source(&self) -> Option<&str> {
        built_in(&self.name).map(|table| table.source)
    }

    /// The standard's own age bands.
    pub fn groups(&self) -> &AgeGroups {
        &self.groups
    }

    /// The people in each of its bands.
    pub fn populations(&self) -> &[f64] {
        &self.populations
    }

    /// The part of the standard within `range`, for a truncated rate.
    ///
    /// # Errors
    /// If the standard has no cut at either end of `range`, or no people within it.
    pub fn restricted_to(&self, range: AgeBand) -> Result<Self, Error> {
        self.groups.check_cuts(range, &self.name)?;
        Self::new(&self.name, self.within(range))
    }

    /// Each of `groups`' share of the standard.
    ///
    /// # Errors
    /// If `groups` split a band of the standard, or cover only part of it: rescaling is asked for with
    /// [`Self::restricted_to`], and never happens by itself.
    pub fn weights(&self, groups: &AgeGroups) -> Result<Weights, Error> {
        groups.bands().iter().try_for_each(|&band| self.groups.check_cuts(band, &self.name))?;
        if groups.span() != self.groups.span() {
            return Err(Error::PartialAges { expected: self.groups.span(), found: groups.span() });
        }
        let total: f64 = self.populations.iter().sum();
        let share = |&band: &AgeBand| self.within(band).map(|pair| pair.1).sum::<f64>() / total;
        Ok(Weights { groups: groups.clone(), shares: groups.bands().iter().map(share).collect() })
    }

    fn within(&self, range: AgeBand) -> impl Iterator<Item = (AgeBand, f64)> {
        let pairs = self.groups.bands().iter().copied().zip(self.populations.iter().copied());
        pairs.filter(move |pair| range.contains(pair.0))
    }
}

fn built_in(name: &str) -> Option<&'static StandardTable> {
    TABLES.iter().find(|table| table.name.eq_ignore_ascii_case(name))
}

/// Age groups with their shares of a standard, which sum to one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<(AgeBand, f64)>", into = "Vec<(AgeBand, f64)>")]
pub struct Weights {
    groups: AgeGroups,
    shares: Vec<f64>,
}

impl Weights {
    /// The age groups.
    pub fn groups(&self) -> &AgeGroups {
        &self.groups
    }

    /// Their shares, youngest first.
    pub fn shares(&self) -> &[f64] {
        &self.shares
    }
}

impl TryFrom<Vec<(AgeBand, f64)>> for Weights {
    type Error = Error;

    fn try_from(shares: Vec<(AgeBand, f64)>) -> Result<Self, Error> {
        let standard = Standard::new("the weights", shares)?;
        standard.weights(&standard.groups)
    }
}

impl From<Weights> for Vec<(AgeBand, f64)> {
    fn from(weights: Weights) -> Self {
        weights.groups.bands().iter().copied().zip(weights.shares).collect()
    }
}

#[derive(Serialize, Deserialize)]
struct StoredStandard {
    name: String,
    populations: Vec<(AgeBand, f64)>,
}

impl TryFrom<StoredStandard> for Standard {
    type Error = Error;

    fn try_from(stored: StoredStandard) -> Result<Self, Error> {
        Self::new(&stored.name, stored.populations)
    }
}

impl From<Standard> for StoredStandard {
    fn from(standard: Standard) -> Self {
        Self { populations: standard.within(AgeBand::ALL).collect(), name: standard.name }
    }
}
