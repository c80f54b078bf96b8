use serde::{Deserialize, Serialize};

/// A summary of how rates differ among groups.
///
/// Groups have rates y and population shares p, with μ = Σpy and r = y/μ. In order from least to most advantaged,
/// R is the cumulative share less p/2, and V = Σp(R − ½)². Nothing is rescaled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// max − min
    Rd,
    /// max/min
    Rr,
    /// Σp(y − μ)²
    Bgv,
    /// 100 Σ|y − reference| / ((J − 1) reference)
    Idisp,
    /// −Σp ln r
    Mld,
    /// Σp r ln r
    Theil,
    /// Σp(2R − 1)y
    Aci,
    /// aci/μ
    Rci,
    /// Σp(R − ½)y / V
    Sii,
    /// sii/μ
    Rii,
    /// (μ − sii/2)/(μ + sii/2)
    Kmi,
    /// Σpcy, where c = ν(Σp(1 − R)^(ν−1) − (1 − R)^(ν−1)) for an aversion to inequality ν
    Eaci,
    /// eaci/μ
    Erci,
}

impl Measure {
    /// Every measure: six of spread, five that need an order, and two that also need an aversion.
    pub const ALL: &[Self] = &[
        Self::Rd,
        Self::Rr,
        Self::Bgv,
        Self::Idisp,
        Self::Mld,
        Self::Theil,
        Self::Aci,
        Self::Rci,
        Self::Sii,
        Self::Rii,
        Self::Kmi,
        Self::Eaci,
        Self::Erci,
    ];

    /// The measures that groups have, with or without an order and an aversion.
    pub fn available(is_ordered: bool, has_aversion: bool) -> &'static [Self] {
        match (is_ordered, has_aversion) {
            (false, _) => &Self::ALL[..6],
            (true, false) => &Self::ALL[..11],
            (true, true) => Self::ALL,
        }
    }

    /// The short name in results.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// The full name.
    pub fn title(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Rd => ("rd", "Range difference"),
            Self::Rr => ("rr", "Range ratio"),
            Self::Bgv => ("bgv", "Between-group variance"),
            Self::Idisp => ("idisp", "Index of disparity"),
            Self::Mld => ("mld", "Mean log deviation"),
            Self::Theil => ("theil", "Theil index"),
            Self::Aci => ("aci", "Absolute concentration index"),
            Self::Rci => ("rci", "Relative concentration index"),
            Self::Sii => ("sii", "Slope index of inequality"),
            Self::Rii => ("rii", "Relative index of inequality"),
            Self::Kmi => ("kmi", "Kunst-Mackenbach index"),
            Self::Eaci => ("eaci", "Extended absolute concentration index"),
            Self::Erci => ("erci", "Extended relative concentration index"),
        }
    }

    /// Its value when all rates are equal.
    pub fn at_equality(self) -> f64 {
        if matches!(self, Self::Rr | Self::Kmi) { 1.0 } else { 0.0 }
    }

    /// The power of the rates' unit that it carries: multiply it by 100,000 to this power for rates per 100,000.
    pub fn unit_power(self) -> i32 {
        match self {
            Self::Bgv => 2,
            Self::Rd | Self::Aci | Self::Sii | Self::Eaci => 1,
            _ => 0,
        }
    }

    /// Whether it has no direction, so that noise can only inflate it.
    pub(crate) fn is_spread(self) -> bool {
        Self::available(false, false).contains(&self)
    }
}
