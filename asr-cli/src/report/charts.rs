//! The charts that come straight from a result's rows.

use std::collections::HashMap;

use asr_io::{Chart, Mark, ResultRow, Series, Style};

pub(crate) const ESTIMATE: [&str; 3] = ["estimate", "lower", "upper"];

/// The columns of labels that tell rows apart.
fn varying<'r>(rows: &[ResultRow<'r>]) -> Vec<&'r str> {
    let differs = |&(column, first): &(&str, &str)| rows.iter().any(|row| row.text(column) != first);
    rows.first().into_iter().flat_map(|row| row.labels()).filter(differs).map(|(column, _)| column).collect()
}

fn name(row: ResultRow<'_>, columns: &[&str]) -> String {
    columns.iter().map(|column| row.text(column)).collect::<Vec<_>>().join(", ")
}

/// Each row's name, and its figure.
pub(crate) fn named_marks(rows: &[ResultRow<'_>], figure: [&str; 3]) -> Vec<(String, Option<Mark>)> {
    let mut columns = varying(rows);
    if let ([row], 1..=2) = (rows, rows.first().map_or(0, |row| row.labels().count())) {
        columns.extend(row.labels().map(|(column, _)| column));
    }
    let name = |row| if columns.is_empty() { "All".to_owned() } else { name(row, &columns) };
    rows.iter().map(|&row| (name(row), row.mark(figure))).collect()
}

/// A line for each group along `position`, which the column `along` holds.
pub(crate) fn series(
    rows: &[ResultRow<'_>],
    along: &str,
    position: impl Fn(ResultRow<'_>) -> Option<f64>,
    mark: impl Fn(ResultRow<'_>) -> Option<Mark>,
) -> Vec<Series> {
    let mut columns = varying(rows);
    columns.retain(|&column| column != along);
    let (mut lines, mut places) = (Vec::new(), HashMap::new());
    for &row in rows {
        let place = *places.entry(name(row, &columns)).or_insert_with_key(|name| {
            lines.push((name.clone(), Vec::new()));
            lines.len() - 1
        });
        lines[place].1.extend(position(row).map(|x| (x, mark(row))));
    }
    lines.into_iter().map(|(name, points)| Series::new(name, Style::Line, points)).collect()
}

/// Lines over time, if the rows have three periods or more.
pub(crate) fn over_time(rows: &[ResultRow<'_>], title: &str, axis: &str, figure: [&str; 3]) -> Option<Chart> {
    let is_time = |column: &&str| {
        let times = rows.iter().filter_map(|row| row.time(column));
        times.map(f64::to_bits).collect::<std::collections::HashSet<u64>>().len() > 2
    };
    let time = varying(rows).into_iter().find(is_time)?;
    Some(Chart::lines(title, [time, axis], series(rows, time, |row| row.time(time), |row| row.mark(figure))))
}

/// Lines over the age groups in `column`.
pub(crate) fn by_age(
    rows: &[ResultRow<'_>],
    column: &str,
    titles: [&str; 2],
    mark: impl Fn(ResultRow<'_>) -> Option<Mark>,
) -> Chart {
    let start = |row: ResultRow<'_>| {
        row.text(column).parse().ok().map(|band: asr_core::AgeBand| f64::from(band.start()))
    };
    Chart::lines(titles[0], ["Age at the start of the group", titles[1]], series(rows, column, start, mark))
}

/// A forest plot.
pub(crate) fn ratios(title: &str, axis: &str, marks: Vec<(String, Option<Mark>)>) -> Chart {
    Chart::ranges(title, &format!("{axis} (log scale)"), marks).logarithmic().reference(1.0)
}
