use asr_core::{AgeGroups, Cell, Estimator, Standard};
use asr_intervals::{Convention, Interval, Level, Limits, Method, crude_limits, poisson_limits};
use asr_io::{Chart, Column, Console, Flag, ResultTable, Tally, Value, choice};

use crate::estimation::{RateOptions, Rated, Rates};
use crate::report::{charts, methods};
use crate::wrong_usage;

/// Crude and age-standardized rates, with confidence limits
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asr rates export.txt
  asr rates deaths.csv --by year,sex --standard esp2013 --ages 25-64
  asr rates cases.csv --cases --populations census.csv -o rates.csv")]
pub(crate) struct Args {
    /// The method for the standardized rate's limits [default: fay-feuer]
    #[arg(long, value_name = "METHOD", value_parser = choice(Method::ALL, Method::name))]
    interval: Option<Method>,
    /// Add Tiwari's 1/J events to each age, for the normal, log, loglog and logit limits
    #[arg(long)]
    continuity: bool,
    /// Give a row for each age group, rather than one standardized rate
    #[arg(long, conflicts_with = "standard")]
    age_specific: bool,
    #[command(flatten)]
    options: RateOptions,
}

/// The ages of one row, and how its rate is estimated.
struct RowAges {
    label: String,
    /// The one age group of an age-specific row.
    index: Option<usize>,
    estimator: Estimator,
}

struct Rows<'a> {
    rates: &'a Rates,
    interval: Interval,
    level: Level,
    method: &'a str,
    /// The exact limits of small counts, which are the commonest and the slowest to compute.
    small_counts: Vec<Limits>,
}

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    let options = &args.options;
    let method = args.interval.or(options.convention.map(Convention::method)).unwrap_or_default();
    let interval =
        Interval::new(method).level(options.level).continuity(args.continuity).map_err(wrong_usage)?;
    let name = format!("{}{}", method.name(), if args.continuity { "+continuity" } else { "" });
    let mut purpose =
        if args.age_specific { options.unstandardized()? } else { options.standardized(console)? };
    purpose.allow_gaps = args.age_specific;
    let rates = options.read(console, &purpose)?;
    let ages = if args.age_specific { each_age(&rates)? } else { all_ages(&rates)? };

    let small_counts = (0..100).map(|count| poisson_limits(count.into(), options.level)).collect();
    let rows = Rows { small_counts, rates: &rates, interval, level: options.level, method: &name };
    let kind = if args.age_specific { "Age-specific" } else { "Age-standardized" };
    let title = format!("{kind} rates {}", options.units());
    let table = ResultTable::new(title, rows.columns(), rates.table.group_count(), |group, out| {
        let tally = rates.table.tally(group);
        for ages in &ages {
            out.extend(rates.table.labels(group).map(Value::from));
            out.push(ages.label.as_str().into());
            match ages.index {
                Some(index) => rows.fill(&tally.at_age(index), &ages.estimator, out),
                None => rows.fill(&tally, &ages.estimator, out),
            }
        }
    });
    Ok(console.finish(&table.with_report(|rows| {
        let (title, axis, rate) = (format!("{kind} rates"), rates.axis(), ["rate", "lower", "upper"]);
        let chart = if args.age_specific {
            charts::by_age(rows, "ages", [&title, &axis], |row| row.mark(rate))
        } else {
            charts::over_time(rows, &title, &axis, rate)
                .unwrap_or_else(|| Chart::ranges(&title, &axis, charts::named_marks(rows, rate)).ranked())
        };
        let limits = methods::rate_limits(method, options.level, args.continuity);
        let ranges = charts::suppressed(rows, &axis).filter(|_| !args.age_specific);
        let chart =
            Some(chart).filter(|_| ranges.is_none() || rows.iter().any(|row| row.number("rate").is_some()));
        methods::report(chart.into_iter().chain(ranges).collect(), methods::estimation(&rates, [limits]))
    }))?)
}

fn all_ages(rates: &Rates) -> anyhow::Result<Vec<RowAges>> {
    Ok(vec![RowAges { label: rates.ages.clone(), index: None, estimator: rates.estimator()? }])
}

/// An age-specific rate is the standardized rate of a single age group, so every estimator and interval applies.
fn each_age(rates: &Rates) -> anyhow::Result<Vec<RowAges>> {
    let bands =
        rates.table.age_groups().bands().iter().enumerate().filter(|&(_, &band)| rates.table.has_ages(band));
    let row = |(index, &band): (usize, _)| {
        let weights = Standard::new("none", [(band, 1.0)])?.weights(&AgeGroups::new([band])?)?;
        Ok(RowAges {
            label: String::from(band),
            index: Some(index),
            estimator: rates.estimator_for(weights)?,
        })
    };
    bands.map(row).collect()
}

impl<'a> Rows<'a> {
    fn columns(&self) -> Vec<Column> {
        let rate = |name| Column::scaled(name, 0);
        let mut columns = self.rates.label_columns();
        columns.extend([
            Column::caption("ages"),
            Column::new("count"),
            Column::new("population"),
            rate("crude_rate"),
        ]);
        columns.extend(["crude_lower", "crude_upper"].map(Column::files_only));
        columns.extend([rate("rate"), Column::scaled("se", 1), rate("lower"), rate("upper")]);
        columns.extend([Column::caption("standard"), Column::caption("method"), Column::new("flags")]);
        if self.rates.table.has_suppressed() {
            columns.extend(["rate_min", "rate_max"].map(rate));
        }
        if self.rates.table.has_sampled_populations() {
            columns.push(rate("rate_uncorrected"));
        }
        if self.rates.table.has_delay() {
            columns.push(Column::new("adjusted_count"));
        }
        columns
    }

    fn crude_limits(&self, cell: &Cell) -> Limits {
        let (count, people) = (cell.events() as usize, cell.person_years());
        match self.small_counts.get(count).filter(|_| count as f64 == cell.events() && people > 0.0) {
            Some(known) => Limits {
                lower: known.lower.map(|limit| limit / people),
                upper: known.upper.map(|limit| limit / people),
            },
            None => crude_limits(cell, self.level),
        }
    }

    fn fill(&self, tally: &Tally, estimator: &Estimator, out: &mut Vec<Value<'a>>) {
        let rates = self.rates;
        let per = |rate: Option<f64>| Value::from(rate.map(|rate| rate * rates.per));
        let crude = tally.crude();
        let limits = crude.as_ref().map(|cell| self.crude_limits(cell)).unwrap_or_default();
        out.extend([tally.count().into(), tally.population().into()]);
        out.extend([crude.and_then(|cell| cell.rate()), limits.lower, limits.upper].map(per));

        let Rated { estimate, mut flags } = rates.rate(tally, estimator);
        let estimate = estimate.as_ref();
        let limits = estimate.map(|estimate| self.interval.limits(estimate)).unwrap_or_default();
        flags.add_if(estimate.is_some() && limits.width().is_none(), Flag::IntervalUndefined);
        out.extend(
            [estimate.map(|own| own.rate()), estimate.map(|own| own.se()), limits.lower, limits.upper]
                .map(per),
        );
        out.extend([rates.standard.as_str().into(), self.method.into(), flags.into()]);
        if rates.table.has_suppressed() {
            let (least, most) = tally.rate_bounds(estimator).unzip();
            out.extend([least, most].map(per));
        }
        if rates.table.has_sampled_populations() {
            let is_withheld = estimate.is_none() && flags.has(Flag::Unreliable);
            let simple = rates.rate(tally, &estimator.clone().bias_correction(false)).estimate;
            out.push(per(simple.filter(|_| !is_withheld).map(|simple| simple.rate())));
        }
        if rates.table.has_delay() {
            out.push(tally.cells().map(|cells| cells.iter().map(Cell::adjusted_events).sum::<f64>()).into());
        }
    }
}
