use std::fmt;
use std::ops::{BitOr, BitOrAssign};

macro_rules! flags {
    ($($variant:ident $name:literal $meaning:literal)*) => {
        /// Why a result is absent, or needs care.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Flag {
            $(#[doc = $meaning] $variant,)*
        }

        impl Flag {
            /// Every flag.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name in the `flags` column.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What it means, as a sentence.
            pub fn meaning(self) -> &'static str {
                match self {
                    $(Self::$variant => $meaning,)*
                }
            }
        }
    };
}

flags! {
    PartialAges "partial_ages" "The table covers only some ages, and the standard was rescaled to them."
    MissingAges "missing_ages" "An age that other groups have is absent. --missing-ages zero takes it as no events."
    MissingValue "missing_value" "A count, population or other figure is blank at some age."
    SuppressedInput "suppressed_input" "The publisher withheld a count, so the rate is not known."
    EmptyAgeGroup "empty_age_group" "An age has no people and no events. It adds nothing and keeps its share of the standard."
    NoPopulation "no_population" "There are no people at any age."
    EventsWithoutPopulation "events_without_population" "An age has events but no people."
    EventsExceedPopulation "events_exceed_population" "An age has more events than person-years. Check the columns and their units."
    PopulationIncomplete "population_incomplete" "An absent row was taken as no events. Its people are unknown and left out, so there is no crude rate."
    PopulationCvHigh "population_cv_high" "At an age with events, the population's CV is over 0.3. Some bias remains, and the limits may be too narrow."
    PopulationCvTooHigh "population_cv_too_high" "At an age with events, the population's CV is too high to correct. Use wider --age-groups."
    UnknownAge "unknown_age" "Events of unknown age are left out of the standardized rate."
    Unreliable "unreliable" "There are too few events, or the interval is too wide, by the rule of reliability."
    IntervalUndefined "interval_undefined" "This method gives no limit for these counts."
    NoEvents "no_events" "A rate is zero, so some ratios and logarithms are unbounded or undefined."
    ReferenceNoEvents "reference_no_events" "The reference has no events, so the ratio is unbounded or undefined."
    ReferenceMissing "reference_missing" "The reference has no rate. If it has a row, the other flags say why."
    TooFewPeriods "too_few_periods" "A trend needs three periods."
    MissingPeriods "missing_periods" "A period that other groups have is absent."
    TooFewGroups "too_few_groups" "Disparity needs two groups."
    MissingGroups "missing_groups" "A social group that other sets have is absent, so the measures are not comparable with theirs."
    SparseCells "sparse_cells" "Over 25% of the cells by group and age have no events."
    EstimateOutsideInterval "estimate_outside_interval" "The interval leaves out its own estimate, because redrawing adds noise. Use --interval calibrated."
    FittedRateNegative "fitted_rate_negative" "The fitted line may reach zero at one end, where this ratio has no meaning. Use rii."
    OutOfRange "out_of_range" "The figures are too large or too small to compute with."
}

/// A set of flags, written with `;` between.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags(u64);

impl Flags {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// The set of these flags.
    pub const fn of(flags: &[Flag]) -> Self {
        match flags {
            [] => Self::NONE,
            [first, rest @ ..] => Self(1 << *first as u64 | Self::of(rest).0),
        }
    }

    /// Whether the set has any of `flags`.
    pub fn has(self, flags: impl Into<Self>) -> bool {
        self.0 & flags.into().0 != 0
    }

    /// Adds `flag` if `condition` holds.
    pub fn add_if(&mut self, condition: bool, flag: Flag) {
        self.0 |= u64::from(condition) << flag as u64;
    }

    /// The flags in the set, in a fixed order.
    pub fn iter(self) -> impl Iterator<Item = Flag> {
        let candidates = &Flag::ALL[..(u64::BITS - self.0.leading_zeros()) as usize];
        candidates.iter().copied().filter(move |&flag| self.has(flag))
    }
}

impl From<Flag> for Flags {
    fn from(flag: Flag) -> Self {
        Self(1 << flag as u64)
    }
}

impl<T: Into<Flags>> BitOr<T> for Flags {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl<T: Into<Flags>> BitOrAssign<T> for Flags {
    fn bitor_assign(&mut self, other: T) {
        *self = *self | other;
    }
}

impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter().map(Flag::name).collect::<Vec<_>>().join(";"))
    }
}
