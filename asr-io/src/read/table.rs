//! An open table, and the passes over its rows.

use std::ops::{ControlFlow, Range};

use super::blocks::{Block, Blocks};
use super::records::{Row, split};
use super::source::Source;
use super::{Publisher, Reader};
use crate::grammar::label;
use crate::phrase::counted;
use crate::pipeline::run_in_order;
use crate::{Error, Progress, Result};

pub(crate) struct Table {
    pub(crate) name: String,
    pub(crate) columns: Vec<String>,
    pub(crate) publisher: Publisher,
    pub(super) reader: Reader,
    pub(super) source: Source,
    pub(super) delimiter: u8,
    pub(super) body: Range<u64>,
    pub(super) first_line: u64,
    /// Some programs drop a row's last separators when the columns after them are empty.
    pub(super) required_fields: usize,
}

impl Table {
    /// Gives a name to each column that has none.
    pub(super) fn name_columns(names: Vec<String>) -> Vec<String> {
        let named =
            |(name, number): (String, usize)| if name.is_empty() { format!("column{number}") } else { name };
        names.into_iter().zip(1..).map(named).collect()
    }

    pub(crate) fn note(&self, note: impl std::fmt::Display) {
        self.reader.note(&self.name, note);
    }

    /// The file, line and column, as a message names them.
    pub(crate) fn place(&self, line: u64, column: Option<usize>) -> String {
        match column {
            Some(column) => format!("{}, line {line}, column {}", self.name, self.columns[column]),
            None => format!("{}, line {line}", self.name),
        }
    }

    /// A field as a label.
    pub(crate) fn label(&self, _column: usize, field: &[u8]) -> String {
        label::clean(field)
    }

    /// Refuses a label that is missing.
    #[inline]
    pub(crate) fn require_label(&self, row: Row<'_>, column: usize) -> Result<()> {
        if label::is_missing(row.field(column)) {
            return Err(Error::new(
                self.place(row.line, Some(column)),
                "the value is missing",
                "Fill it in, or remove the row.",
            ));
        }
        Ok(())
    }

    /// How deep a label stands in a nested list.
    pub(super) fn indent(&self, _column: usize, field: &[u8]) -> usize {
        field.iter().take_while(|&&byte| byte == b' ').count()
    }

    /// The labels of some columns in the first rows.
    pub(crate) fn sample(&self, columns: &[usize], most: usize) -> Result<Vec<Vec<String>>> {
        let mut rows = Vec::new();
        self.rows_while(|row| {
            rows.push(columns.iter().map(|&column| self.label(column, row.field(column))).collect());
            Ok(rows.len() < most)
        })?;
        Ok(rows)
    }

    /// Visits the rows in order on this thread, until `visit` returns false.
    pub(crate) fn rows_while(&self, mut visit: impl FnMut(Row<'_>) -> Result<bool>) -> Result<()> {
        let (mut blocks, mut block) = (Blocks::new(self), Block::default());
        while blocks.next_into(&mut block)? && self.rows_of(&block, &mut visit)? {}
        Ok(())
    }

    /// Visits every row on all threads. Each thread fills its own `State` from one block of rows at a time, and
    /// `merge` takes the blocks in the file's order.
    pub(crate) fn scan<State>(
        &self,
        start: impl Fn() -> State + Sync,
        visit: impl Fn(&mut State, Row<'_>) -> Result<()> + Sync,
        mut merge: impl FnMut(&mut State) -> Result<()> + Send,
    ) -> Result<()> {
        let progress = Progress::new(&format!("Reading {}", self.name), self.body.end - self.body.start);
        let mut blocks = Blocks::new(self);
        run_in_order(
            || (Block::default(), start()),
            |(block, _)| blocks.next_into(block),
            |(block, state)| self.rows_of(block, |row| visit(state, row).map(|()| true)).map(drop),
            |(block, state)| {
                progress.advance(block.bytes.len() as u64);
                merge(state)
            },
        )
    }

    #[inline]
    fn rows_of(&self, block: &Block, mut visit: impl FnMut(Row<'_>) -> Result<bool>) -> Result<bool> {
        let width = self.columns.len();
        let flow = split(&block.bytes, self.delimiter, block.first_line, |row, _| {
            if row.is_blank_from(0) {
                return ControlFlow::Continue(());
            }
            let fits = row.len() == width || (row.len() >= self.required_fields && row.is_blank_from(width));
            match if fits { visit(row) } else { Err(self.ragged(row)) } {
                Ok(true) => ControlFlow::Continue(()),
                stop => ControlFlow::Break(stop),
            }
        });
        flow.break_value().unwrap_or(Ok(true))
    }

    #[cold]
    fn ragged(&self, row: Row<'_>) -> Error {
        let text = row.fields().take(20).map(label::clean).collect::<Vec<_>>().join(" | ");
        let (found, expected) = (counted(row.len(), "field"), self.columns.len());
        Error::new(
            self.place(row.line, None),
            format!(
                "expected {expected} fields as in the header, found {found}: {}",
                crate::phrase::quoted(&text)
            ),
            "Mend or remove the line. A field that holds the separator needs quotation marks.",
        )
    }
}
