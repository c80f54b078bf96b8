use asr_core::Estimate;
use serde::{Deserialize, Serialize};

use crate::Interval;

/// A publisher's rule for which rates are too unstable to present.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reliability {
    /// At least 10 events, and a 95% Fay–Feuer interval no wider than 160% of the rate.
    #[default]
    Nchs,
    /// At least 16 events, as in US Cancer Statistics.
    Uscs,
    /// At least 20 events.
    Wonder,
    /// At least 10 events.
    Ohid,
}

impl Reliability {
    /// Every rule.
    pub const ALL: &[Self] = &[Self::Nchs, Self::Uscs, Self::Wonder, Self::Ohid];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nchs => "nchs",
            Self::Uscs => "uscs",
            Self::Wonder => "wonder",
            Self::Ohid => "ohid",
        }
    }

    /// Whether the rate passes this rule.
    pub fn accepts(self, estimate: &Estimate) -> bool {
        let events = estimate.events();
        match self {
            Self::Nchs => {
                let width = || Interval::default().limits(estimate).width();
                events >= 10.0 && width().is_some_and(|width| width <= 1.6 * estimate.rate())
            }
            Self::Uscs => events >= 16.0,
            Self::Wonder => events >= 20.0,
            Self::Ohid => events >= 10.0,
        }
    }
}
