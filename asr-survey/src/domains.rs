use std::collections::{BTreeMap, BTreeSet};

use crate::comoments::Comoments;
use crate::error::non_negative;
use crate::sampling::Strata;
use crate::{Error, Sampling, Total};

/// The sizes of disjoint domains, from a stream of units. Memory follows the domains and clusters, not the units.
#[derive(Debug, Clone, Default)]
pub struct DomainTotals {
    strata: BTreeMap<usize, StratumUnits>,
    /// For each domain, its part in each stratum where it has any.
    domains: BTreeMap<usize, BTreeMap<usize, Part>>,
}

#[derive(Debug, Clone, Default)]
struct StratumUnits {
    clusters: BTreeSet<usize>,
    lone_units: u64,
}

#[derive(Debug, Clone, Default)]
struct Part {
    sum: f64,
    clusters: BTreeMap<usize, f64>,
    lone_units: Comoments,
}

impl DomainTotals {
    /// Adds a unit, as in [`crate::Design::new`]. One that is in no domain still belongs to the design.
    ///
    /// # Errors
    /// If the weight is negative or not finite.
    pub fn add(
        &mut self,
        stratum: usize,
        cluster: Option<usize>,
        domain: Option<usize>,
        weight: f64,
    ) -> Result<(), Error> {
        non_negative("a sampling weight", weight)?;
        let units = self.strata.entry(stratum).or_default();
        units.clusters.extend(cluster);
        units.lone_units += u64::from(cluster.is_none());
        if let Some(domain) = domain {
            let part = self.domains.entry(domain).or_default().entry(stratum).or_default();
            part.sum += weight;
            match cluster {
                Some(cluster) => *part.clusters.entry(cluster).or_default() += weight,
                None => part.lone_units.merge(Comoments::repeated(1.0, [weight; 2])),
            }
        }
        Ok(())
    }

    /// Ends the stream.
    ///
    /// # Errors
    /// As [`crate::Design::new`].
    pub fn finish(self, sampling: Sampling) -> Result<DomainEstimates, Error> {
        let sampled = self
            .strata
            .iter()
            .map(|(&stratum, units)| (stratum, units.clusters.len() as u64 + units.lone_units));
        let strata = sampling.strata(sampled)?;
        Ok(DomainEstimates {
            strata,
            places: self.strata.into_keys().zip(0..).collect(),
            domains: self.domains,
        })
    }
}

/// The finished [`DomainTotals`].
#[derive(Debug, Clone)]
pub struct DomainEstimates {
    strata: Strata,
    places: BTreeMap<usize, usize>,
    domains: BTreeMap<usize, BTreeMap<usize, Part>>,
}

impl DomainEstimates {
    /// A domain's size. One without units has the size zero.
    ///
    /// # Errors
    /// If the weights are so large that their squares overflow.
    pub fn total(&self, domain: usize) -> Result<Total, Error> {
        let parts = self.domains.get(&domain).into_iter().flat_map(BTreeMap::values);
        Total::new(parts.fold(0.0, |sum, part| sum + part.sum), self.covariance(domain, domain)?)
    }

    /// The covariance of two domains' sizes.
    ///
    /// # Errors
    /// As [`Self::total`].
    pub fn covariance(&self, first: usize, second: usize) -> Result<f64, Error> {
        let (Some(left), Some(right)) = (self.domains.get(&first), self.domains.get(&second)) else {
            return Ok(0.0);
        };
        let shared =
            left.iter().filter_map(|(stratum, left)| Some((self.places[stratum], left, right.get(stratum)?)));
        self.strata.covariance(shared.map(|(place, left, right)| {
            let mut moments = left.lone_units;
            if first != second {
                // No unit is in both, so each pair has a zero on one side.
                moments = Comoments::repeated(moments.count, [moments.means[0], 0.0]);
                moments.merge(Comoments::repeated(right.lone_units.count, [0.0, right.lone_units.means[1]]));
            }
            let clusters: BTreeSet<&usize> = left.clusters.keys().chain(right.clusters.keys()).collect();
            for cluster in clusters {
                let pair = [left, right].map(|part| part.clusters.get(cluster).copied().unwrap_or(0.0));
                moments.merge(Comoments::repeated(1.0, pair));
            }
            (place, moments)
        }))
    }

    /// The number of clusters less the number of strata.
    pub fn degrees_of_freedom(&self) -> u64 {
        self.strata.degrees_of_freedom()
    }
}
