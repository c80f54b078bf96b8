//! Delimited bytes to rows of fields.

use std::ops::ControlFlow;

use csv_core::{ReadRecordResult, ReaderBuilder};

use crate::grammar::label;

/// One row, borrowed from the block that holds it.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    bytes: &'a [u8],
    /// Field i runs from `bounds[i]` to `bounds[i + 1]`.
    bounds: &'a [usize],
    /// The line on which it begins, from 1.
    pub(crate) line: u64,
}

impl<'a> Row<'a> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.bounds.len() - 1
    }

    /// A field past the end of a short row is empty.
    #[inline]
    pub(crate) fn field(self, index: usize) -> &'a [u8] {
        match self.bounds.get(index..index + 2) {
            Some(&[start, end]) => &self.bytes[start..end],
            _ => &[],
        }
    }

    pub(crate) fn fields(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.len()).map(move |index| self.field(index))
    }

    #[inline]
    pub(super) fn is_blank_from(self, index: usize) -> bool {
        (index..self.len()).all(|index| self.field(index).iter().all(|&byte| byte <= b' '))
    }
}

/// The number of line ends, where each of LF, CR and CRLF is one.
pub(super) fn count_lines(bytes: &[u8]) -> u64 {
    let lone_returns = memchr::memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', bytes).count() + lone_returns.count()) as u64
}

/// Calls `visit` with each row of `bytes` and the offset at which it begins. Empty lines are passed over.
pub(super) fn split<Stop>(
    bytes: &[u8],
    delimiter: u8,
    first_line: u64,
    mut visit: impl FnMut(Row<'_>, usize) -> ControlFlow<Stop>,
) -> ControlFlow<Stop> {
    let mut parser = ReaderBuilder::new().delimiter(delimiter).build();
    let (mut fields, mut bounds) = (vec![0; 1024], vec![0; 64]);
    let (mut at, mut line, mut counted) = (0, first_line, 0);
    loop {
        at += bytes[at..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        line += count_lines(&bytes[counted..at]);
        counted = at;
        let (mut written, mut ends) = (0, 1);
        loop {
            let (result, read, more_bytes, more_ends) =
                parser.read_record(&bytes[at..], &mut fields[written..], &mut bounds[ends..]);
            (at, written, ends) = (at + read, written + more_bytes, ends + more_ends);
            match result {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => fields.resize(fields.len() * 2, 0),
                ReadRecordResult::OutputEndsFull => bounds.resize(bounds.len() * 2, 0),
                ReadRecordResult::Record => break,
                ReadRecordResult::End => return ControlFlow::Continue(()),
            }
        }
        visit(Row { bytes: &fields, bounds: &bounds[..ends], line }, counted)?;
    }
}

/// A row kept as cleaned text, for working out a file's layout.
#[derive(Debug, Clone, Default)]
pub(super) struct Record {
    pub(super) fields: Vec<String>,
    pub(super) line: u64,
    pub(super) offset: u64,
}

impl Record {
    /// Up to `most` rows of `bytes`, which lie at `offset` in their file.
    pub(super) fn all(bytes: &[u8], delimiter: u8, offset: u64, most: usize) -> Vec<Self> {
        let mut records = Vec::new();
        let _ = split(bytes, delimiter, 1, |row, start| {
            let fields = row.fields().take(crate::limits::COLUMNS + 1).map(label::clean).collect();
            records.push(Self { fields, line: row.line, offset: offset + start as u64 });
            if records.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        records
    }

    pub(super) fn field(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", String::as_str)
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(String::as_str).filter(|field| !field.is_empty())
    }

    pub(super) fn text(&self) -> String {
        self.filled().collect::<Vec<_>>().join(" ")
    }
}
