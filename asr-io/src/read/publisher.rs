//! What a file's maker is known to mean, where the file shows who made it.

use crate::grammar::{label, names};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Publisher {
    #[default]
    Unknown,
    Wonder {
        hides_suppressed_rows: bool,
        is_cancer_statistics: bool,
    },
}

/// The words in the names of WONDER's columns that divide deaths or cases, and not people.
const EVENT_WORDS: &[&str] = &[
    "cause",
    "causes",
    "icd",
    "ucd",
    "mcd",
    "site",
    "sites",
    "cancer",
    "cancers",
    "place",
    "autopsy",
    "weekday",
    "month",
    "injury",
    "intent",
    "mechanism",
    "drug",
    "stage",
];

impl Publisher {
    pub(super) fn detect(columns: &[String], footer: &[String]) -> Self {
        let says = |words: &str| footer.iter().any(|line| line.to_lowercase().contains(words));
        let has_twins = columns.iter().any(|name| columns.contains(&format!("{name} Code")));
        if says("query parameters") || (has_twins && columns.iter().any(|name| name == "Notes")) {
            let is_cancer_statistics = says("cancer statistics");
            Self::Wonder { hides_suppressed_rows: says("show suppressed: false"), is_cancer_statistics }
        } else {
            Self::Unknown
        }
    }

    pub(crate) fn hides_suppressed_rows(self) -> bool {
        matches!(self, Self::Wonder { hides_suppressed_rows: true, .. })
    }

    /// The largest count that it suppresses.
    pub(crate) fn largest_suppressed(self) -> u32 {
        if matches!(self, Self::Wonder { is_cancer_statistics: true, .. }) { 15 } else { 9 }
    }

    /// Whether the levels of a column share one population, if the format tells.
    pub(crate) fn shares_population(self, column: &str) -> Option<bool> {
        let Self::Wonder { .. } = self else { return None };
        let divides_events = label::words(column).split(' ').any(|word| EVENT_WORDS.contains(&word));
        if divides_events { Some(true) } else { names::is_time(column).then_some(false) }
    }

    /// Whether one event can stand under several levels of a column.
    pub(crate) fn repeats_events(self, column: &str) -> bool {
        let words = label::words(column);
        let overlapping = ["mcd", "multiple cause", "cause list", "cancer sites"];
        matches!(self, Self::Wonder { .. })
            && overlapping.iter().any(|name| words.contains(name))
            && !words.contains("leading")
    }
}
