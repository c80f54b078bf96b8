//! A column of numbers: what it may hold, and the refusal of what it may not.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use super::{Row, Table, decimal};
use crate::grammar::label;
use crate::grammar::number::{self, Written};
use crate::phrase::quoted;
use crate::{DecimalMark, Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Events or people: not negative, and usually whole.
    Amount,
    NonNegative,
    Positive,
    Signed,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Number(f64),
    Blank,
    Suppressed,
}

pub(crate) struct NumberColumn<'t> {
    table: &'t Table,
    pub(crate) column: usize,
    kind: Kind,
    /// Settled when the first number with a mark is met, which most large files never have.
    mark: OnceLock<Result<DecimalMark>>,
    largest_suppressed: AtomicU32,
}

impl<'t> NumberColumn<'t> {
    pub(crate) fn new(table: &'t Table, column: usize, kind: Kind) -> Self {
        Self { table, column, kind, mark: OnceLock::new(), largest_suppressed: AtomicU32::new(0) }
    }

    /// The largest count that a field such as `<11` has allowed.
    pub(crate) fn largest_suppressed(&self) -> u32 {
        self.largest_suppressed.load(Ordering::Relaxed)
    }

    #[inline]
    pub(crate) fn read(&self, row: Row<'_>) -> Result<Reading> {
        match number::whole_number(row.field(self.column)) {
            Some(whole) if whole > 0 || self.kind != Kind::Positive => {
                Ok(Reading::Number(whole as i64 as f64))
            }
            _ => self.read_any(row),
        }
    }

    /// A number that must be there.
    #[inline]
    pub(crate) fn require(&self, row: Row<'_>) -> Result<f64> {
        match self.read(row)? {
            Reading::Number(value) => Ok(value),
            _ => Err(self.refuse(
                row,
                "is missing, where a number is needed",
                "Fill it in, or remove the row.",
            )),
        }
    }

    fn read_any(&self, row: Row<'_>) -> Result<Reading> {
        let value = match number::read(row.field(self.column)) {
            Written::Plain(value) => value,
            Written::Marked(value, mark) if mark == self.mark()? => value,
            Written::Marked(_, mark) => {
                let problem =
                    format!("is not a number with a decimal {}, as this column's are", mark.other().name());
                return Err(self.refuse(
                    row,
                    &problem,
                    "Write the whole column in one way, or check --decimal.",
                ));
            }
            Written::Ambiguous(whole, mark) if mark == self.mark()? => whole / 1000.0,
            Written::Ambiguous(whole, _) => whole,
            Written::Blank | Written::Dash => return Ok(Reading::Blank),
            Written::Suppressed(largest) => {
                self.largest_suppressed.fetch_max(largest.unwrap_or(0), Ordering::Relaxed);
                return Ok(Reading::Suppressed);
            }
            Written::Text => {
                return Err(self.refuse(
                    row,
                    "is not a number",
                    "Correct it, or leave it blank if it is not known.",
                ));
            }
        };
        match self.kind {
            Kind::Positive if value <= 0.0 => Err(self.refuse(row, "is not above zero", "Correct it.")),
            Kind::Amount | Kind::NonNegative if value < 0.0 => Err(self.refuse(
                row,
                "is negative",
                "Correct it, or leave it blank if it is a code for unknown.",
            )),
            // Adding zero turns -0 into 0.
            _ => Ok(Reading::Number(value + 0.0)),
        }
    }

    fn mark(&self) -> Result<DecimalMark> {
        self.mark.get_or_init(|| decimal::settle(self.table, self.column, self.kind == Kind::Amount)).clone()
    }

    #[cold]
    pub(crate) fn refuse(&self, row: Row<'_>, problem: &str, cure: &str) -> Error {
        let value = quoted(&label::clean(row.field(self.column)));
        Error::new(self.table.place(row.line, Some(self.column)), format!("{value} {problem}"), cure)
    }
}
