#![doc = include_str!("../README.md")]

mod baseline;
mod cox;
mod diagnostics;
mod error;
mod fit;
mod follow_up;
mod frame;
mod gauss;
mod kernel;
mod matrix;
mod model;
mod newton;
mod poststratification;
mod propensity;
mod terms;
mod weighting;

pub use baseline::Baseline;
pub use cox::Cox;
pub use diagnostics::{Balance, WeightSummary};
pub use error::Error;
pub use fit::RiskFit;
pub use follow_up::FollowUp;
pub use frame::Frame;
pub use kernel::KernelWeights;
pub use model::{Estimated, RiskModel};
pub use poststratification::{Poststratification, Poststratify, Poststratum};
pub use propensity::Propensity;
pub use terms::Terms;
pub use weighting::{Deviates, Weighting};
