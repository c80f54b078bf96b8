#![doc = include_str!("../README.md")]

mod convention;
mod error;
mod gamma_family;
mod interval;
mod level;
mod normal_family;
mod poisson;
pub mod quantile;
mod reliability;

pub use convention::Convention;
pub use error::Error;
pub use gamma_family::GammaPair;
pub use interval::{Interval, Limits, Method};
pub use level::Level;
pub use poisson::{crude_limits, poisson_limits};
pub use reliability::Reliability;
