use std::ops::Range;

use asr_core::Estimator;
use asr_intervals::{Contrast, RatioMethod};
use asr_io::{Across, Column, Console, Flag, Flags, ResultTable, Tally, Value, choice};

use crate::estimation::{RateOptions, Rated, Rates};
use crate::report::{charts, methods};
use crate::wrong_usage;

/// Ratios and differences of standardized rates
#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("with").required(true)), after_help = "Examples:
  asr compare deaths.csv --group sex --reference female
  asr compare export.txt --group State --against total")]
pub(crate) struct Args {
    /// The column whose levels are compared
    #[arg(long, value_name = "COL")]
    group: String,
    /// Compare each group with this one
    #[arg(long, value_name = "LEVEL", group = "with")]
    reference: Option<String>,
    /// Compare each group with all the others, or with the whole that contains it
    #[arg(long, value_name = "WHOM", group = "with")]
    against: Option<Against>,
    /// The method for the ratio's limits [default: tiwari; log against a total]
    #[arg(long, value_name = "METHOD", value_parser = choice(RatioMethod::ALL, RatioMethod::name))]
    interval: Option<RatioMethod>,
    /// Add Tiwari's 1/J events to each age, for the ratio's normal and log limits
    #[arg(long)]
    continuity: bool,
    #[command(flatten)]
    options: RateOptions,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Against {
    Rest,
    Total,
}

struct Comparisons<'a> {
    rates: &'a Rates,
    across: Across<'a>,
    estimator: Estimator,
    contrast: Contrast,
    reference: Option<usize>,
    /// Whether the reference contains the groups.
    is_total: bool,
    totals: Vec<bool>,
    reference_name: &'a str,
    method: &'a str,
}

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    let options = &args.options;
    let contrast_for = |is_total: bool| {
        let method = args.interval.unwrap_or(if is_total { RatioMethod::Log } else { RatioMethod::Tiwari });
        if is_total && !method.allows_covariance() {
            return Err(wrong_usage(
                "a group is not independent of its total; use --interval log or normal, or --against rest",
            ));
        }
        Ok((
            method,
            Contrast::new(method).level(options.level).continuity(args.continuity).map_err(wrong_usage)?,
        ))
    };
    if let Some(against) = args.against {
        contrast_for(against == Against::Total)?;
    }
    let rates = options.read(console, &options.standardized(console)?.across(&args.group, "--group"))?;
    let across = rates.across()?;
    let reference =
        args.reference.as_ref().map(|level| across.find_level(level, "--reference")).transpose()?;
    let totals = across.totals(reference);
    if reference.is_none() {
        across.check_disjoint(&options.counts)?;
    }
    let is_total = reference.map_or(args.against == Some(Against::Total), |level| totals[level]);
    let (method, contrast) = contrast_for(is_total)?;
    let name = format!("{}{}", method.name(), if args.continuity { "+continuity" } else { "" });
    let reference_name =
        reference.map_or(if is_total { "total" } else { "rest" }, |level| &across.levels()[level]);

    let mut columns = rates.label_columns();
    columns.extend([Column::caption("reference"), Column::caption("ages")]);
    columns.extend(["rate", "reference_rate"].map(|name| Column::scaled(name, 0)));
    columns.extend(["ratio", "ratio_lower", "ratio_upper"].map(|name| Column::scaled(name, 1)));
    columns
        .extend(["difference", "difference_lower", "difference_upper"].map(|name| Column::scaled(name, 2)));
    columns.extend([
        Column::probability("p_value"),
        Column::caption("standard"),
        Column::caption("method"),
        Column::new("flags"),
    ]);
    let estimator = rates.estimator()?;
    let comparisons = Comparisons {
        rates: &rates,
        across,
        estimator,
        contrast,
        reference,
        is_total,
        totals,
        reference_name,
        method: &name,
    };
    let (sets, title) = (across.sets(), format!("Age-standardized rates compared, {}", options.units()));
    let table =
        ResultTable::new(title, columns, sets.len(), |set, out| comparisons.fill(sets[set].clone(), out));
    Ok(console.finish(&table.with_report(|rows| {
        let whom = match args.against {
            None => reference_name.to_owned(),
            Some(_) => format!("the {reference_name}"),
        };
        let marks = charts::named_marks(rows, ["ratio", "ratio_lower", "ratio_upper"]);
        let shared =
            if is_total { ", allowing for its covariance with the total (Tiwari et al. 2006)" } else { "" };
        let sentences = [
            format!("The rate in each level of {} was compared with that of {whom}{shared}.", across.name()),
            methods::ratio_limits(method, options.level, args.continuity),
            "Differences have normal limits. No adjustment was made for multiple comparisons.".to_owned(),
        ];
        let chart = charts::ratios(&format!("Against {whom}"), "Rate ratio", marks);
        methods::report(vec![chart], methods::estimation(&rates, sentences))
    }))?)
}

impl<'a> Comparisons<'a> {
    fn fill(&self, set: Range<usize>, out: &mut Vec<Value<'a>>) {
        let (table, level) = (&self.rates.table, |group: usize| self.across.level(group));
        let groups: Vec<usize> = set
            .clone()
            .filter(|&group| !self.totals[level(group)] && Some(level(group)) != self.reference)
            .collect();
        let tallies: Vec<Tally> = groups.iter().map(|&group| table.tally(group)).collect();
        let rate = |tally: &Tally| self.rates.rate(tally, &self.estimator);
        let references: Vec<Rated> = match self.reference {
            Some(wanted) => set
                .into_iter()
                .filter(|&group| level(group) == wanted)
                .map(|group| rate(&table.tally(group)))
                .collect(),
            None if self.is_total => vec![rate(&Tally::total(&tallies))],
            None => Tally::rests(&tallies).iter().map(rate).collect(),
        };
        let absent = Rated { estimate: None, flags: Flags::NONE };
        for (index, (&group, tally)) in groups.iter().zip(&tallies).enumerate() {
            out.extend(table.labels(group).map(Value::from));
            self.fill_row(&rate(tally), references.get(index).or(references.first()).unwrap_or(&absent), out);
        }
    }

    fn fill_row(&self, group: &Rated, reference: &Rated, out: &mut Vec<Value<'a>>) {
        let pair = group.estimate.as_ref().zip(reference.estimate.as_ref());
        let comparison = pair.and_then(|(group, reference)| {
            if self.is_total {
                self.contrast.against_total(group, reference)
            } else {
                self.contrast.between(group, reference)
            }
            .ok()
        });
        let [rate, reference_rate] =
            [group, reference].map(|rated| rated.estimate.as_ref().map(|estimate| estimate.rate()));
        let mut flags = group.flags | reference.flags;
        flags.add_if(rate == Some(0.0), Flag::NoEvents);
        flags.add_if(reference_rate == Some(0.0), Flag::ReferenceNoEvents);
        flags.add_if(reference_rate.is_none(), Flag::ReferenceMissing);
        flags.add_if(
            comparison.is_some_and(|own| own.ratio_limits.width().is_none()),
            Flag::IntervalUndefined,
        );

        let per = |rate: Option<f64>| Value::from(rate.map(|rate| rate * self.rates.per));
        let (ratio, difference) =
            comparison.map(|own| (own.ratio_limits, own.difference_limits)).unwrap_or_default();
        out.extend([
            self.reference_name.into(),
            self.rates.ages.as_str().into(),
            per(rate),
            per(reference_rate),
        ]);
        out.extend([comparison.and_then(|own| own.ratio), ratio.lower, ratio.upper].map(Value::from));
        out.extend([comparison.map(|own| own.difference), difference.lower, difference.upper].map(per));
        out.push(comparison.and_then(|own| own.p_value).into());
        out.extend([self.rates.standard.as_str().into(), self.method.into(), flags.into()]);
    }
}
