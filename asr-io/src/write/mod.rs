//! One result table, and a module for each format that it can be written in.

mod delimited;
mod json;
mod output;
mod rounding;
mod table;
mod terminal;

pub use output::{Format, Output};
pub use table::{Column, ResultTable, Value};
