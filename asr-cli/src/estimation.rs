//! From a file of counts to estimates: the options and the path that every command on rates shares.

use std::path::PathBuf;

use asr_core::{Estimate, Estimator, Weights};
use asr_intervals::{Convention, Interval, Level, Reliability};
use asr_io::{
    Across, Column, Console, CountOptions, CountTable, Flag, Flags, Mark, Purpose, ReadOptions, Reader,
    Tally, choice,
};

use crate::values::{fraction, percent, positive};

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct RateOptions {
    /// Counts by age; - is standard input
    pub(crate) file: PathBuf,
    /// A name from `asr standards`, or a file of ages and populations [default: us2000]
    #[arg(long, value_name = "NAME|FILE")]
    pub(crate) standard: Option<String>,
    /// Give rates per this many person-years
    #[arg(long, value_name = "N", default_value = "100000", value_parser = positive)]
    pub(crate) per: f64,
    /// The confidence level
    #[arg(long, default_value = "0.95")]
    pub(crate) level: Level,
    /// Do as this publisher does; any other option overrides its part
    #[arg(long, value_name = "NAME", value_parser = choice(Convention::ALL, Convention::name))]
    pub(crate) convention: Option<Convention>,
    /// Whose rule flags a rate as unreliable [default: nchs]
    #[arg(long, value_name = "RULE", value_parser = choice(Reliability::ALL, Reliability::name))]
    reliability: Option<Reliability>,
    /// Blank unreliable rates, with their errors and limits
    #[arg(long)]
    suppress: bool,
    #[command(flatten)]
    pub(crate) counts: CountOptions,
    /// With sampled populations, keep the simple ratio, with its sampling variance
    #[arg(long, help_heading = "Denominators")]
    no_bias_correction: bool,
    /// Give no corrected rate where a population's CV is over this
    #[arg(long, value_name = "CV", default_value_t = Estimator::DEFAULT_MAX_CV, value_parser = fraction, help_heading = "Denominators")]
    max_cv: f64,
    #[command(flatten)]
    read: ReadOptions,
}

/// A table of counts, and the settings by which its groups are estimated.
pub(crate) struct Rates {
    pub(crate) table: CountTable,
    pub(crate) standard: String,
    pub(crate) ages: String,
    pub(crate) per: f64,
    pub(crate) standard_title: Option<String>,
    pub(crate) reliability: Reliability,
    pub(crate) suppress: bool,
    pub(crate) rounds: bool,
    pub(crate) bias_correction: bool,
    max_cv: f64,
}

/// One group's estimate, if it has one that may be shown.
pub(crate) struct Rated {
    pub(crate) estimate: Option<Estimate>,
    pub(crate) flags: Flags,
}

impl Rated {
    /// For a chart, with Fay–Feuer limits.
    pub(crate) fn mark(&self, level: Level, per: f64) -> Option<Mark> {
        let estimate = self.estimate.as_ref()?;
        let limits = Interval::default().level(level).limits(estimate);
        let [lower, upper] = [limits.lower, limits.upper].map(|limit| limit.map(|limit| limit * per));
        Some(
            Mark::new(estimate.rate() * per)
                .limits(lower, upper)
                .unreliable(self.flags.has(Flag::Unreliable)),
        )
    }
}

impl RateOptions {
    pub(crate) fn reader(&self, console: &Console) -> Reader {
        Reader::new(self.read.clone(), console.notes().clone())
    }

    /// The purpose of direct standardization.
    pub(crate) fn standardized(&self, console: &Console) -> anyhow::Result<Purpose> {
        let name = self.standard.as_deref().or(self.convention.map(Convention::standard)).unwrap_or("us2000");
        let mut purpose = self.unstandardized()?;
        purpose.standard = Some(self.reader(console).standard(name)?);
        Ok(purpose)
    }

    pub(crate) fn unstandardized(&self) -> anyhow::Result<Purpose> {
        let mut purpose = Purpose::default();
        purpose.preferred_groups =
            self.convention.and_then(Convention::age_groups).map(str::parse).transpose()?;
        purpose.fill_population_with_count =
            self.convention.is_some_and(Convention::fills_population_with_count);
        Ok(purpose)
    }

    pub(crate) fn read(&self, console: &Console, purpose: &Purpose) -> anyhow::Result<Rates> {
        let reliability =
            self.reliability.or(self.convention.map(Convention::reliability)).unwrap_or_default();
        let mut options = self.counts.clone();
        if reliability == Reliability::Uscs {
            options.suppressed_max.get_or_insert(15);
        }
        let table = self.reader(console).counts(&self.file, &options, purpose)?;
        if table.has_sampled_populations() {
            let estimator =
                if self.no_bias_correction { "is the simple ratio" } else { "is corrected for its bias" };
            console.notes().add(format!(
                "the populations have sampling error: the variance includes it, and the rate {estimator}"
            ));
        }
        Ok(Rates {
            ages: table.age_groups().span().to_string(),
            table,
            bias_correction: !self.no_bias_correction,
            max_cv: self.max_cv,
            standard: purpose.standard.as_ref().map_or("none", |standard| standard.name()).to_owned(),
            standard_title: purpose.standard.as_ref().map(|standard| standard.title().to_owned()),
            per: self.per,
            reliability,
            suppress: self.suppress || self.convention.is_some_and(Convention::suppresses_unreliable),
            rounds: self.convention.is_some_and(Convention::rounds_age_specific_rates),
        })
    }

    /// Such as `per 100,000, with 95% limits`.
    pub(crate) fn units(&self) -> String {
        format!("per {}, with {} limits", asr_io::phrase::amount(self.per), percent(self.level))
    }
}

impl Rates {
    pub(crate) fn estimator_for(&self, weights: Weights) -> anyhow::Result<Estimator> {
        let estimator = Estimator::new(weights)
            .wonder_rounding(self.rounds)
            .bias_correction(self.bias_correction)
            .max_cv(self.max_cv)?;
        Ok(match self.table.delay_covariance() {
            Some(covariance) => estimator.delay_covariance(covariance.clone()),
            None => estimator,
        })
    }

    /// The estimator of the standardized rate.
    pub(crate) fn estimator(&self) -> anyhow::Result<Estimator> {
        let weights =
            self.table.weights().ok_or(anyhow::anyhow!("the counts were read without a standard"))?;
        self.estimator_for(weights.clone())
    }

    pub(crate) fn across(&self) -> anyhow::Result<Across<'_>> {
        self.table.across().ok_or(anyhow::anyhow!("the counts were read without a column to compare"))
    }

    pub(crate) fn rate(&self, tally: &Tally, estimator: &Estimator) -> Rated {
        let (estimate, flags) = tally.estimate(estimator);
        self.judge(estimate, flags)
    }

    /// Applies the rule of reliability.
    pub(crate) fn judge(&self, estimate: Option<Estimate>, mut flags: Flags) -> Rated {
        let is_unreliable = estimate.as_ref().is_some_and(|estimate| !self.reliability.accepts(estimate));
        flags.add_if(is_unreliable, Flag::Unreliable);
        Rated { estimate: estimate.filter(|_| !(is_unreliable && self.suppress)), flags }
    }

    /// The title of an axis of rates.
    pub(crate) fn axis(&self) -> String {
        format!("Rate per {}", asr_io::phrase::amount(self.per))
    }

    pub(crate) fn label_columns(&self) -> Vec<Column> {
        self.table.group_columns().into_iter().map(Column::label).collect()
    }
}
