use asr_core::Estimate;
use asr_intervals::{Error, Method, Trend, percent_change};
use asr_io::{Chart, Column, Console, Flag, Flags, Mark, ResultTable, Series, Style, Value};

use crate::estimation::{RateOptions, Rated};
use crate::report::{charts, methods};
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

/// A time, its group and its rate.
type Period = (f64, usize, Rated);

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    let options = &args.options;
    let rates = options.read(console, &options.standardized(console)?.across(&args.time, "--time"))?;
    let (across, estimator) = (rates.across()?, rates.estimator()?);
    let (sets, times) = (across.sets(), across.times()?);
    let periods = |set: usize| {
        let period = |group: usize| {
            Some((times[across.level(group)]?, group, rates.rate(&rates.table.tally(group), &estimator)))
        };
        let mut periods: Vec<Period> = sets[set].clone().filter_map(period).collect();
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
    let table = ResultTable::new(title, columns, sets.len(), |set, out| {
        let periods = periods(set);
        let mut flags = periods.iter().fold(Flags::NONE, |all, period| all | period.2.flags);
        flags.add_if(periods.len() < times.iter().flatten().count(), Flag::MissingPeriods);
        flags.add_if(periods.len() < 3, Flag::TooFewPeriods);
        let trend = estimates(&periods).and_then(|estimates| {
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
    });
    Ok(console.finish(&table.with_report(|rows| {
 let changes = charts::named_marks(rows, ["apc", "apc_lower", "apc_upper"]);
 let series = changes.iter().enumerate().flat_map(|(set, (name, _))| points_and_fit(name, &periods(set), options));
 let charts = vec![
   Chart::lines("Rates and their fitted trends", [across.name(), &rates.axis()], series.collect()),
   Chart::ranges("Annual percent change", "% a year", changes).ranked().reference(0.0),
 ];
 let fit = format!("The annual percent change comes from a least-squares line through the log rates, weighted by their inverse variances, with {} t limits.", percent(options.level));
 let limits = methods::rate_limits(Method::default(), options.level, false);
 methods::report(charts, methods::estimation(&rates, [fit, limits]))
}))?)
}

/// Leaving out the periods without a rate would bias the trend, since those are mostly the low ones.
fn estimates(periods: &[Period]) -> Option<Vec<(f64, &Estimate)>> {
    periods.iter().map(|(time, _, rated)| Some((*time, rated.estimate.as_ref()?))).collect()
}

fn points_and_fit(name: &str, periods: &[Period], options: &RateOptions) -> [Series; 2] {
    let points = periods.iter().map(|(time, _, rated)| (*time, rated.mark(options.level, options.per)));
    let trend = estimates(periods).and_then(|estimates| Trend::fit(estimates, options.level).ok());
    let fitted = periods
        .iter()
        .filter_map(|&(time, ..)| Some((time, Some(Mark::new(trend?.rate_at(time) * options.per)))));
    [Series::new(name, Style::Points, points), Series::new(name, Style::Line, fitted)]
}
