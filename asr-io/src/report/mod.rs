//! What turns a result table into a report: charts, and a paragraph of methods.

mod chart;
#[cfg(feature = "reports")]
mod frame;
#[cfg(feature = "reports")]
mod lines;
#[cfg(feature = "reports")]
pub(crate) mod page;
#[cfg(feature = "reports")]
mod ranges;
mod row;

pub use chart::{Chart, Mark, Series, Style};
pub use row::ResultRow;

/// The parts of a report that only its command can supply.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Report {
    /// In the order shown.
    pub charts: Vec<Chart>,
    /// Sentences for a paper's methods.
    pub methods: Vec<String>,
    /// The works that they cite.
    pub references: Vec<String>,
}
