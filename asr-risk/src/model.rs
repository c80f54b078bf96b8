use std::f64::consts::SQRT_2;

use serde::{Deserialize, Serialize};

use crate::error::{all_finite, all_non_negative};
use crate::matrix::dot;
use crate::{Error, Frame, Terms};

/// An estimate with its standard error and limits.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimated {
    /// The value.
    pub estimate: f64,
    /// Its Taylor standard error.
    pub se: f64,
    /// The lower limit.
    pub lower: f64,
    /// The upper limit.
    pub upper: f64,
}

/// A fitted model: all that is needed to give risks with their errors, and no one's own record.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct RiskModel(Stored);

/// The saved form, which docs/risk.md describes. Users keep these files: any change to it, or to [`Terms`], needs
/// a new version and a migration from each older one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stored {
    pub(crate) format: String,
    pub(crate) version: u64,
    pub(crate) weighting: String,
    pub(crate) baseline: String,
    pub(crate) terms: Terms,
    pub(crate) centres: Vec<f64>,
    pub(crate) coefficients: Vec<f64>,
    pub(crate) covariance: Vec<Vec<f64>>,
    pub(crate) times: Vec<f64>,
    pub(crate) end: f64,
    pub(crate) between_times: BetweenTimes,
    pub(crate) hazards: Vec<HazardPoint>,
}

impl Stored {
    pub(crate) const FORMAT: &str = "asr-risk-model";
    pub(crate) const VERSION: u64 = 1;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum BetweenTimes {
    Unknown,
    Constant,
    Linear,
}

/// The cumulative hazard at the centres.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct HazardPoint {
    pub(crate) time: f64,
    pub(crate) hazard: f64,
    pub(crate) variance: f64,
    /// With each coefficient.
    pub(crate) covariances: Vec<f64>,
    pub(crate) covariance_with_previous: Option<f64>,
}

impl TryFrom<Stored> for RiskModel {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self, Error> {
        check_format(&stored.format, stored.version)?;
        let terms = stored.terms.names().len();
        let vectors = [&stored.centres, &stored.coefficients].into_iter().chain(&stored.covariance);
        let vectors: Vec<&Vec<f64>> =
            vectors.chain(stored.hazards.iter().map(|point| &point.covariances)).collect();
        if terms == 0
            || stored.covariance.len() != terms
            || vectors.iter().any(|vector| vector.len() != terms)
        {
            return Err(Error::InvalidModel("its figures do not match its terms".into()));
        }
        let lacks_link = stored.between_times == BetweenTimes::Linear
            && stored.hazards.iter().skip(1).any(|point| point.covariance_with_previous.is_none());
        if lacks_link || !stored.hazards.is_sorted_by(|a, b| a.time < b.time && a.hazard <= b.hazard) {
            return Err(Error::InvalidModel("its hazards do not follow on in time".into()));
        }
        vectors.iter().try_for_each(|vector| all_finite("a model's figure", vector))?;
        stored.hazards.iter().try_for_each(|point| {
            all_non_negative("a model's hazard", &[point.time, point.hazard, point.variance])
        })?;
        all_non_negative(
            "a model's variance",
            &(0..terms).map(|term| stored.covariance[term][term]).collect::<Vec<_>>(),
        )?;
        Ok(Self(stored))
    }
}

impl From<RiskModel> for Stored {
    fn from(model: RiskModel) -> Self {
        model.0
    }
}

fn check_format(format: &str, version: u64) -> Result<(), Error> {
    match version {
        _ if format != Stored::FORMAT => {
            Err(Error::InvalidModel(format!("its format is not \"{}\"", Stored::FORMAT)))
        }
        0 => Err(Error::InvalidModel("it has no version".into())),
        1..=Stored::VERSION => Ok(()),
        found => Err(Error::NewerModel { found, newest: Stored::VERSION }),
    }
}

fn normal_quantile(level: f64) -> Result<f64, Error> {
    if level > 0.0 && level < 1.0 {
        Ok(SQRT_2 * statrs::function::erf::erfc_inv(1.0 - level))
    } else {
        Err(Error::InvalidValue { name: "the confidence level", expected: "between 0 and 1", value: level })
    }
}

impl RiskModel {
    /// The model as JSON, with its format version.
    pub fn to_json(&self) -> String {
        // Every key is a string and every number finite, so this cannot fail.
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }

    /// A model that this release or an earlier one saved.
    ///
    /// # Errors
    /// If it is damaged, or comes from a later release.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let invalid = |cause: serde_json::Error| Error::InvalidModel(cause.to_string());
        // The version comes first, since a later one may have any shape.
        let value: serde_json::Value =
            serde_json::from_str(json.trim_start_matches('\u{feff}')).map_err(invalid)?;
        check_format(value["format"].as_str().unwrap_or_default(), value["version"].as_u64().unwrap_or(0))?;
        serde_json::from_value::<Stored>(value).map_err(invalid)?.try_into()
    }

    /// Its terms.
    pub fn terms(&self) -> &Terms {
        &self.0.terms
    }

    /// How its cohort was weighted, as [`crate::Weighting::name`].
    pub fn weighting(&self) -> &str {
        &self.0.weighting
    }

    /// Its baseline hazard's estimator, as [`crate::Baseline::name`].
    pub fn baseline(&self) -> &str {
        &self.0.baseline
    }

    /// The times that it was asked for.
    pub fn times(&self) -> &[f64] {
        &self.0.times
    }

    /// The times at which it keeps its baseline hazard.
    pub fn kept_times(&self) -> Vec<f64> {
        self.0.hazards.iter().map(|point| point.time).collect()
    }

    /// The log hazard ratio of each of [`Terms::names`], with normal limits.
    ///
    /// # Errors
    /// Unless the level lies between 0 and 1.
    pub fn log_hazard_ratios(&self, level: f64) -> Result<Vec<Estimated>, Error> {
        let z = normal_quantile(level)?;
        let estimated = |(term, &estimate): (usize, &f64)| {
            let se = self.0.covariance[term][term].sqrt();
            Estimated { estimate, se, lower: estimate - z * se, upper: estimate + z * se }
        };
        Ok(self.0.coefficients.iter().enumerate().map(estimated).collect())
    }

    /// The pure risk by `time` of each row of `profiles` (Wang et al., equation 3.8). The limits are normal for the
    /// log cumulative hazard, and so lie within 0 and 1. Before the first event all four figures are zero.
    ///
    /// # Errors
    /// If a profile lacks a variable or has an unknown level, or the model has no hazard at that time.
    pub fn risks(&self, profiles: &Frame, time: f64, level: f64) -> Result<Vec<Estimated>, Error> {
        let (z, point) = (normal_quantile(level)?, self.hazard_at(time)?);
        let risk = |values: Vec<f64>| {
            if point.hazard == 0.0 {
                return Ok(Estimated { estimate: 0.0, se: 0.0, lower: 0.0, upper: 0.0 });
            }
            let offsets: Vec<f64> =
                values.iter().zip(&self.0.centres).map(|(value, centre)| value - centre).collect();
            let log_hazard = point.hazard.ln() + dot(&offsets, &self.0.coefficients);
            let from_coefficients: f64 =
                self.0.covariance.iter().zip(&offsets).map(|(row, offset)| offset * dot(row, &offsets)).sum();
            let variance = (point.variance / point.hazard + 2.0 * dot(&offsets, &point.covariances))
                / point.hazard
                + from_coefficients;
            all_finite("a profile's log hazard or its variance", &[log_hazard, variance])?;
            let se = variance.max(0.0).sqrt();
            let [estimate, lower, upper] = [0.0, -z, z].map(|z| -(-(log_hazard + z * se).exp()).exp_m1());
            Ok(Estimated { estimate, se: (log_hazard - log_hazard.exp()).exp() * se, lower, upper })
        };
        self.0.terms.matrix(&[profiles])?.row_iter().map(|row| risk(row.iter().copied().collect())).collect()
    }

    fn hazard_at(&self, time: f64) -> Result<HazardPoint, Error> {
        all_non_negative("a time", &[time])?;
        if time > self.0.end {
            return Err(Error::TimeBeyond { time, what: "the model's follow-up", end: self.0.end });
        }
        let (earlier, later) =
            self.0.hazards.split_at(self.0.hazards.partition_point(|point| point.time <= time));
        match (earlier.last(), later.first(), self.0.between_times) {
            (Some(before), _, between) if before.time == time || between == BetweenTimes::Constant => {
                Ok(before.clone())
            }
            (Some(before), Some(after), BetweenTimes::Linear) => {
                let part = (time - before.time) / (after.time - before.time);
                let mix = |before: f64, after: f64| (1.0 - part) * before + part * after;
                let link = after.covariance_with_previous.unwrap_or(0.0);
                Ok(HazardPoint {
                    time,
                    hazard: mix(before.hazard, after.hazard),
                    variance: mix(mix(before.variance, link), mix(link, after.variance)),
                    covariances: before
                        .covariances
                        .iter()
                        .zip(&after.covariances)
                        .map(|(&before, &after)| mix(before, after))
                        .collect(),
                    covariance_with_previous: None,
                })
            }
            _ => Err(Error::TimeNotKept(time)),
        }
    }
}
