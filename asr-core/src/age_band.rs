use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

const OPEN: u16 = u16::MAX;

/// A range of completed years of age, written `0`, `1-4` or `85+`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct AgeBand {
    start: u16,
    end: u16,
}

impl AgeBand {
    /// Every age.
    pub const ALL: Self = Self { start: 0, end: OPEN };
    /// The highest age that a bound may name.
    pub const MAX_AGE: u16 = 150;

    /// The ages from `start` up to but not including `end`; without an end the band is open.
    ///
    /// # Errors
    /// If the band is empty or a bound lies beyond [`Self::MAX_AGE`].
    pub fn new(start: u16, end: Option<u16>) -> Result<Self, Error> {
        match end {
            None if start <= Self::MAX_AGE => Ok(Self { start, end: OPEN }),
            Some(end) if start < end && end <= Self::MAX_AGE + 1 => Ok(Self { start, end }),
            None => Err(Error::InvalidBand(format!("{start}+"))),
            Some(end) => Err(Error::InvalidBand(format!("{start} to under {end}"))),
        }
    }

    /// The first age in the band.
    pub fn start(self) -> u16 {
        self.start
    }

    /// The first age past the band, or `None` if it is open.
    pub fn end(self) -> Option<u16> {
        (self.end != OPEN).then_some(self.end)
    }

    /// Whether every age of `other` lies in this band.
    pub fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// Whether the two bands share an age.
    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    /// The smallest band that contains both.
    pub fn merge(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

impl fmt::Display for AgeBand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.end() {
            None => write!(f, "{}+", self.start),
            Some(end) if end == self.start + 1 => write!(f, "{}", self.start),
            Some(end) => write!(f, "{}-{}", self.start, end - 1),
        }
    }
}

impl FromStr for AgeBand {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let age = |part: &str| part.trim().parse::<u8>().ok().map(u16::from);
        let bounds = || match (text.trim().strip_suffix('+'), text.split_once('-')) {
            (Some(start), _) => Some((age(start)?, None)),
            (None, Some((first, last))) => Some((age(first)?, Some(age(last)? + 1))),
            (None, None) => Some((age(text)?, Some(age(text)? + 1))),
        };
        bounds()
            .and_then(|(start, end)| Self::new(start, end).ok())
            .ok_or_else(|| Error::InvalidBand(text.to_owned()))
    }
}

impl TryFrom<String> for AgeBand {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<AgeBand> for String {
    fn from(band: AgeBand) -> Self {
        band.to_string()
    }
}
