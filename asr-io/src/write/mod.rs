//! One result table, and a module for each format that it can be written in.

mod delimited;
mod json;
mod output;
mod rounding;
mod table;
mod terminal;
#[cfg(feature = "workbooks")]
mod xlsx;

pub(crate) use delimited::push_number;
pub use output::{Format, Output};
#[cfg(feature = "reports")]
pub(crate) use rounding::Rounded;
pub(crate) use table::Display;
pub use table::{Column, ResultTable, Value};
