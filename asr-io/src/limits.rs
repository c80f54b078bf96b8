//! Sizes past which a file is refused rather than left to exhaust the machine. docs/input.md states them.

pub(crate) const RECORD_BYTES: usize = 4 << 20;
pub(crate) const COLUMNS: usize = 20_000;
/// Distinct labels in a column, and distinct combinations of labels in a table.
pub(crate) const GROUPS: usize = 10_000_000;
/// Groups times ages, whether or not the file has a row for each.
pub(crate) const CELLS: usize = 400_000_000;
/// A file that is read whole, such as a saved model.
pub(crate) const TEXT_BYTES: usize = 256 << 20;
