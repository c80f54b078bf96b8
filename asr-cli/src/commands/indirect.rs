use std::path::PathBuf;

use asr_core::{Cell, ReferenceRates};
use asr_intervals::Interval;
use asr_io::{Column, Console, Flag, Flags, ResultTable, Tally, Value};

use crate::estimation::{RateOptions, Rated, Rates};
use crate::report::{charts, methods};

/// Observed against expected events: standardized mortality or incidence ratios
#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("with").required(true)), after_help = "Examples:
  asr indirect export.txt --group State --against total
  asr indirect wards.csv --reference-rates nation.csv")]
pub(crate) struct Args {
    /// The column whose levels make up the total
    #[arg(long, value_name = "COL")]
    group: Option<String>,
    /// Expect the age-specific rates of all the groups together
    #[arg(long, value_name = "WHOM", value_parser = ["total"], group = "with", requires = "group")]
    against: Option<String>,
    /// Expect the rates in this table of ages with counts and populations, or with a rate per --per
    #[arg(long, value_name = "FILE", group = "with")]
    reference_rates: Option<PathBuf>,
    #[command(flatten)]
    options: RateOptions,
}

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    let options = &args.options;
    if options.standard.is_some() {
        console.notes().add("indirect standardization has no standard population, so --standard is not used");
    }
    let mut purpose = options.unstandardized()?;
    if let Some(group) = &args.group {
        purpose = purpose.across(group, "--group");
    }
    purpose.reference_rates = args.reference_rates.clone().map(|path| (path, options.per));
    let rates = options.read(console, &purpose)?;
    let table = &rates.table;
    let sets: Vec<Vec<usize>> = if args.against.is_some() {
        let across = rates.across()?;
        across.check_disjoint(&options.counts)?;
        let totals = across.totals(None);
        across
            .sets()
            .into_iter()
            .map(|set| set.filter(|&group| !totals[across.level(group)]).collect())
            .collect()
    } else {
        (0..table.group_count()).map(|group| vec![group]).collect()
    };
    if !table.reference_has_populations() {
        console.notes().add(
            "the reference has no populations, and so no crude rate by which to turn a ratio into a rate",
        );
    }

    let mut columns = rates.label_columns();
    columns.extend([Column::caption("ages"), Column::new("observed"), Column::scaled("expected", 0)]);
    columns.extend(["ratio", "lower", "upper"].map(|name| Column::scaled(name, 1)));
    columns.extend(["rate", "rate_lower", "rate_upper"].map(|name| Column::scaled(name, 2)));
    columns.push(Column::new("flags"));
    let interval = Interval::default().level(options.level);
    let title =
        format!("Observed over expected events, and indirectly standardized rates {}", options.units());
    let ratios = ResultTable::new(title, columns, sets.len(), |set, out| {
        let tallies: Vec<Tally> = sets[set].iter().map(|&group| table.tally(group)).collect();
        let reference = if args.against.is_some() {
            Some(Tally::total(&tallies))
        } else {
            table.reference_tally(sets[set][0])
        };
        let cells = reference.as_ref().and_then(Tally::cells);
        let expected =
            cells.and_then(|cells| ReferenceRates::from_cells(table.age_groups().clone(), cells).ok());
        // An age without people in the reference has no rate to expect.
        let lacks_rate = |own: &[Cell]| {
            own.iter()
                .zip(cells.unwrap_or_default())
                .any(|(own, other)| own.person_years() > 0.0 && other.rate().is_none())
        };
        for (&group, tally) in sets[set].iter().zip(&tallies) {
            out.extend(table.labels(group).map(Value::from));
            match expected.as_ref().filter(|_| !tally.cells().is_some_and(lacks_rate)) {
                Some(expected) => fill(&rates, tally, Ok(expected), interval, out),
                None => fill(
                    &rates,
                    tally,
                    Err(reference.as_ref().map_or(Flags::NONE, Tally::flags)),
                    interval,
                    out,
                ),
            }
        }
    });
    Ok(console.finish(&ratios.with_report(|rows| {
 let marks = charts::named_marks(rows, ["ratio", "lower", "upper"]);
 let source = if args.against.is_some() { "all the groups together" } else { "the reference" };
 let is_poisson = !table.has_delay() && !table.has_sampled_populations();
 let kind = if is_poisson { "exact Poisson limits" } else { "the gamma limits of Fay and Feuer (1997)" };
 let sentences = [
   format!("Expected events came by indirect standardization from the age-specific rates of {source}, taken as exact."),
   format!("The ratios of observed to expected events have {kind} at the {} level.", crate::values::percent(options.level)),
 ];
 let chart = charts::ratios("Observed over expected events", "Ratio", marks).ranked();
 methods::report(vec![chart], methods::estimation(&rates, sentences))
}))?)
}

/// `reference` is the rates to expect, or the flags that say why there are none.
fn fill<'a>(
    rates: &'a Rates,
    tally: &Tally,
    reference: Result<&ReferenceRates, Flags>,
    interval: Interval,
    out: &mut Vec<Value<'a>>,
) {
    let mut flags = tally.flags() | reference.err().map_or(Flags::NONE, |why| why | Flag::ReferenceMissing);
    let outcome = reference.ok().zip(tally.cells()).map(|(reference, cells)| reference.standardize(cells));
    let result = outcome.and_then(|outcome| outcome.inspect_err(|cause| flags |= Flag::from(cause)).ok());
    let Rated { estimate, flags } = rates.judge(result.as_ref().map(|result| result.ratio.clone()), flags);
    let limits = estimate.as_ref().map(|estimate| interval.limits(estimate)).unwrap_or_default();
    let ratios = [estimate.map(|estimate| estimate.rate()), limits.lower, limits.upper];
    let crude = reference
        .ok()
        .and_then(ReferenceRates::crude_rate)
        .filter(|_| rates.table.reference_has_populations());
    let observed = tally.cells().map(|cells| cells.iter().map(Cell::adjusted_events).sum::<f64>());
    out.extend([rates.ages.as_str().into(), observed.into(), result.map(|result| result.expected).into()]);
    out.extend(ratios.map(Value::from));
    out.extend(
        ratios.map(|ratio| Value::from(ratio.zip(crude).map(|(ratio, crude)| ratio * crude * rates.per))),
    );
    out.push(flags.into());
}
