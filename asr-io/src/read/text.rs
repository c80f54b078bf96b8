//! Delimited text to a table: finds its separator, header and footer.

use super::header::{Header, Shape};
use super::records::Record;
use super::source::Source;
use super::table::Table;
use super::{Publisher, Reader, delimiter, footer};
use crate::phrase::{counted, quoted};
use crate::{Error, Result, limits};

/// A header is looked for in this many rows, and footnotes in this many bytes at the end.
const HEAD_ROWS: usize = 400;
const TAIL_BYTES: u64 = 128 << 10;

pub(super) fn line_too_long(place: &str) -> Error {
    let problem = format!("a line is longer than {} MB, the limit", limits::RECORD_BYTES >> 20);
    Error::new(place, problem, "Check that this is a table, and that its lines have ends.")
}

pub(super) fn open(reader: &Reader, name: String, source: Source) -> Result<Table> {
    let failed = |cause| Error::reading(&name, &cause);
    let (start, head) = whole_first_lines(&source).map_err(failed)?.ok_or_else(|| line_too_long(&name))?;
    let delimiter = delimiter::detect(&head);
    let records = Record::all(&head, delimiter, start, HEAD_ROWS);
    if records.iter().any(|record| record.fields.len() > limits::COLUMNS) {
        let problem = format!("there are more than {} columns, the limit", limits::COLUMNS);
        return Err(Error::new(name, problem, "Save only the columns that are needed."));
    }
    let shape = Shape::of(&records);
    let Some(header) = Header::find(&records, &shape) else {
        return Err(Error::new(name, "the file is empty", "Export it again."));
    };
    let no_rows =
        || Error::new(&name, "the table has a header but no rows", "Export it again with its data.");
    let first_row = records.get(header.body).ok_or_else(no_rows)?;

    let tail_start = source.len().saturating_sub(TAIL_BYTES).max(first_row.offset);
    let tail = source.bytes_at(tail_start, TAIL_BYTES as usize).map_err(failed)?;
    let skipped = if tail_start == first_row.offset { Some(0) } else { memchr::memchr2(b'\n', b'\r', &tail) };
    let skipped = skipped.unwrap_or(tail.len());
    let last_rows = Record::all(&tail[skipped..], delimiter, tail_start + skipped as u64, usize::MAX);
    let footnotes = &last_rows[footer::table_length(&last_rows, &shape)..];
    let end = footnotes.first().map_or(source.len(), |record| record.offset);
    if end == first_row.offset {
        return Err(no_rows());
    }

    let mut columns = records[header.names].fields.clone();
    let first_rows = || records[header.body..].iter().filter(|record| record.offset < end);
    let is_used = |column: usize| first_rows().any(|record| !record.field(column).is_empty());
    // R writes no name above its row names.
    if shape.width == columns.len() + 1 && is_used(shape.width - 1) && counts_rows(first_rows()) {
        columns.insert(0, String::new());
    }
    let texts =
        |records: &[Record]| records.iter().map(Record::text).filter(|text| !text.is_empty()).collect();
    let (titles, footer): (Vec<String>, Vec<String>) = (texts(&records[..header.names]), texts(footnotes));
    let publisher = Publisher::detect(&columns, &footer);
    if publisher == Publisher::Unknown {
        let units: Vec<String> = texts(&records[header.names + 1..header.body]);
        for (lines, place) in
            [(&titles, "above the header"), (&units, "below the header"), (&footer, "below the table")]
        {
            if let Some(first) = lines.first() {
                reader.note(
                    &name,
                    format!("left out {} {place}: {}", counted(lines.len(), "line"), quoted(first)),
                );
            }
        }
    }
    Ok(Table {
        required_fields: (0..columns.len()).rposition(is_used).map_or(1, |last| last + 1),
        columns: Table::name_columns(columns),
        body: first_row.offset..end,
        first_line: first_row.line,
        reader: reader.clone(),
        name,
        source,
        delimiter,
        publisher,
    })
}

/// Row names are never repeated; the first field of a row that merely has one too many often is.
fn counts_rows<'a>(rows: impl Iterator<Item = &'a Record>) -> bool {
    let mut seen = hashbrown::HashSet::new();
    rows.filter(|record| record.filled().next().is_some()).all(|record| seen.insert(record.field(0)))
}

/// Enough whole lines to hold a header, with their offset past any byte-order mark; `None` if a line is too long.
fn whole_first_lines(source: &Source) -> std::io::Result<Option<(u64, Vec<u8>)>> {
    let start = if source.bytes_at(0, 3)? == b"\xef\xbb\xbf" { 3 } else { 0 };
    let mut length = 256 << 10;
    loop {
        let mut head = source.bytes_at(start, length)?;
        if start + head.len() as u64 == source.len() {
            return Ok(Some((start, head)));
        }
        let lines = memchr::memchr2_iter(b'\n', b'\r', &head).count();
        if lines >= 20 || length >= limits::RECORD_BYTES {
            head.truncate(memchr::memrchr2(b'\n', b'\r', &head).unwrap_or(0));
            return Ok((lines > 2).then_some((start, head)));
        }
        length *= 4;
    }
}
