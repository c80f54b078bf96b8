use asr_intervals::{Error, Trend, percent_change};
use asr_io::{Column, Console, Flag, Flags, ResultTable, Value};

use crate::estimation::{RateOptions, Rated};
use crate::values::percent;

/// The annual percent change of standardized rates
#[derive(clap::Args)]
#[command(after_help = "Example:\n  asr trend export.txt --time Year")]
pub(crate) struct Args {
    /// The column of years, or of ranges of years
    #[arg(long, value_name = "COL")]
    time: String,
    #[command(flatten)]
    options: RateOptions,
}

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    let options = &args.options;
    let rates = options.read(console, &options.standardized(console)?.across(&args.time, "--time"))?;
    let (across, estimator) = (rates.across()?, rates.estimator()?);
    let (sets, times) = (across.sets(), across.times()?);
    let periods = |set: usize| {
        let period = |group: usize| {
            Some((times[across.level(group)]?, group, rates.rate(&rates.table.tally(group), &estimator)))
        };
        let mut periods: Vec<(f64, usize, Rated)> = sets[set].clone().filter_map(period).collect();
        periods.sort_by(|a, b| a.0.total_cmp(&b.0));
        periods
    };

    let mut columns: Vec<Column> = across.set_columns().into_iter().map(Column::label).collect();
    columns.extend(["first", "last", "periods", "ages"].map(Column::caption));
    columns.extend(["apc", "apc_lower", "apc_upper"].map(|name| Column::scaled(name, 0)));
    columns.extend([
        Column::probability("p_value"),
        Column::scaled("percent_change", 1),
        Column::caption("standard"),
        Column::new("flags"),
    ]);
    let title =
        format!("Annual percent change of age-standardized rates, with {} limits", percent(options.level));
    Ok(console.finish(&ResultTable::new(title, columns, sets.len(), |set, out| {
        let periods = periods(set);
        let mut flags = periods.iter().fold(Flags::NONE, |all, period| all | period.2.flags);
        flags.add_if(periods.len() < times.iter().flatten().count(), Flag::MissingPeriods);
        flags.add_if(periods.len() < 3, Flag::TooFewPeriods);
        // Leaving out the periods without a rate would bias the trend, since those are mostly the low ones.
        let estimates: Option<Vec<_>> =
            periods.iter().map(|(time, _, rated)| Some((*time, rated.estimate.as_ref()?))).collect();
        let trend = estimates.and_then(|estimates| {
            let flag = |cause: &Error| match cause {
                Error::TooFewPeriods(_) => flags |= Flag::TooFewPeriods,
                Error::ZeroRate { .. } => flags |= Flag::NoEvents,
                _ => flags |= Flag::OutOfRange,
            };
            Trend::fit(estimates, options.level).inspect_err(flag).ok()
        });
        let ends = [periods.first(), periods.last()];
        let [first, last] = ends.map(|period| period.and_then(|period| period.2.estimate.as_ref()));
        let change = first
            .zip(last)
            .filter(|_| periods.len() > 1)
            .and_then(|(first, last)| percent_change(first, last));

        out.extend(across.set_labels(sets[set].start).map(Value::from));
        out.extend(ends.map(|period| {
            Value::from(period.map(|period| across.levels()[across.level(period.1)].as_str()))
        }));
        out.extend([(periods.len() as f64).into(), rates.ages.as_str().into()]);
        let limits = trend.map(|trend| trend.limits).unwrap_or_default();
        out.extend(
            [
                trend.map(|trend| trend.apc),
                limits.lower,
                limits.upper,
                trend.map(|trend| trend.p_value),
                change,
            ]
            .map(Value::from),
        );
        out.extend([rates.standard.as_str().into(), flags.into()]);
    }))?)
}
