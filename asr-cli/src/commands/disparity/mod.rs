mod charts;

use std::ops::Range;

use asr_core::{Estimate, Estimator};
use asr_disparity::{Disparity, Groups, Interval, Measure, Method};
use asr_io::phrase::list;
use asr_io::{Across, Column, Console, FinishedRates, Flag, Flags, ResultTable, Value, choice};

use crate::estimation::{RateOptions, Rated, Rates};
use crate::values::percent;
use crate::wrong_usage;

/// Measures of disparity among social groups
#[derive(clap::Args)]
#[command(
    group(clap::ArgGroup::new("ordering")),
    after_help = "Examples:
  asr disparity deaths.csv --group race --by year
  asr disparity rates.csv --group income --order low,middle,high --rate rate --se se"
)]
pub(crate) struct Args {
    /// The column of social groups
    #[arg(long, value_name = "COL")]
    group: String,
    /// The groups from least to most advantaged, which adds the ordered measures
    #[arg(long, value_name = "A,B,C", group = "ordering", allow_hyphen_values = true)]
    order: Option<String>,
    /// A column whose numbers rise from the least to the most advantaged group
    #[arg(long, value_name = "COL", group = "ordering")]
    order_by: Option<String>,
    /// Add the extended concentration indices, with this aversion to inequality
    #[arg(long, value_name = "NU", requires = "ordering", value_parser = aversion)]
    aversion: Option<f64>,
    /// The group from which the index of disparity is measured [default: the lowest rate]
    #[arg(long, value_name = "LEVEL")]
    reference: Option<String>,
    /// The column of finished rates, if FILE has one row for each group
    #[arg(long, value_name = "COL", requires = "se")]
    #[arg(conflicts_with_all = ["age", "count", "ages", "age_groups", "standard", "populations", "delay", "delay_factors", "convention"])]
    rate: Option<String>,
    /// The column of their standard errors
    #[arg(long, value_name = "COL", requires = "rate")]
    se: Option<String>,
    /// The method for the limits
    #[arg(long, value_name = "METHOD", default_value = "calibrated", value_parser = choice(Method::ALL, Method::name))]
    interval: Method,
    /// The number of Monte Carlo draws
    #[arg(long, value_name = "N", default_value_t = Interval::DEFAULT_DRAWS)]
    draws: usize,
    /// The seed of the draws
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    options: RateOptions,
}

fn aversion(text: &str) -> anyhow::Result<f64> {
    let value: f64 = text.parse()?;
    anyhow::ensure!(value >= 1.0 && value.is_finite(), "expected a number of at least 1");
    Ok(value)
}

#[allow(clippy::large_enum_variant, reason = "there is one, for the length of the program")]
enum Input {
    Counts(Rates, Estimator),
    Finished(FinishedRates),
}

/// One social group of a set.
struct Member {
    level: usize,
    rated: Rated,
    population: f64,
    /// How many of its ages have no events, and how many it has.
    empty_cells: (usize, usize),
}

struct Analysis<'a> {
    args: &'a Args,
    input: &'a Input,
    across: Across<'a>,
    interval: Interval,
    totals: Vec<bool>,
    ranks: Option<Vec<usize>>,
    reference: Option<usize>,
    per: f64,
}

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    let options = &args.options;
    let interval =
        Interval::new(args.interval).level(options.level).draws(args.draws).map_err(wrong_usage)?;
    let mut purpose = options.standardized(console)?.across(&args.group, "--group");
    purpose.order_by.clone_from(&args.order_by);
    let input = match args.rate.as_deref().zip(args.se.as_deref()) {
        Some(columns) => Input::Finished(options.reader(console).finished_rates(
            &options.file,
            columns.into(),
            &options.counts,
            &purpose,
        )?),
        None => {
            let rates = options.read(console, &purpose)?;
            rates.across()?.check_disjoint(&options.counts)?;
            let estimator = rates.estimator()?;
            Input::Counts(rates, estimator)
        }
    };
    let (across, per, units) = match &input {
        Input::Counts(rates, _) => {
            (rates.across()?, rates.per, format!("for age-standardized rates {}", options.units()))
        }
        Input::Finished(table) => {
            (table.across(), 1.0, format!("in the rates' own units, with {} limits", percent(options.level)))
        }
    };
    let ranks = match (&args.order, &args.order_by) {
        (Some(order), _) => Some(across.ranks_from_list(order)?),
        (None, column) => column.as_ref().map(|column| across.ranks_from_column(column)).transpose()?,
    };
    let reference =
        args.reference.as_ref().map(|level| across.find_level(level, "--reference")).transpose()?;
    let analysis = Analysis {
        args,
        input: &input,
        across,
        interval,
        totals: across.totals(None),
        ranks,
        reference,
        per,
    };
    let sets = across.sets();
    let mut title = format!("Disparity by {}, {units}", across.name());
    if analysis.ranks.is_some() {
        let order =
            list(analysis.members(sets[0].clone()).iter().map(|member| &across.levels()[member.level]));
        title += &format!(
            "\nFrom least to most advantaged: {order}\nHigher rates among the less advantaged make the signed measures negative, and kmi over 1"
        );
    }

    let mut columns: Vec<Column> = across.set_columns().into_iter().map(Column::label).collect();
    columns.extend([Column::new("measure"), Column::people_only("name")]);
    columns.extend(["estimate", "se", "lower", "upper"].map(Column::varied));
    columns.extend([Column::caption("method"), Column::new("flags")]);
    let table =
        ResultTable::new(title, columns, sets.len(), |set, out| analysis.fill(sets[set].clone(), out));
    Ok(console.finish(&table.with_report(|rows| analysis.report(rows)))?)
}

impl<'a> Analysis<'a> {
    /// In order, if there is one.
    fn members(&self, set: Range<usize>) -> Vec<Member> {
        let mut groups: Vec<usize> = set.filter(|&group| !self.totals[self.across.level(group)]).collect();
        groups.sort_by_key(|&group| self.ranks.as_ref().map(|ranks| ranks[group]));
        let member = |group: usize| {
            let (rated, population, empty_cells) = match self.input {
                Input::Counts(rates, estimator) => {
                    let tally = rates.table.tally(group);
                    let cells = tally.cells().unwrap_or_default();
                    let empty = cells.iter().filter(|cell| cell.events() == 0.0).count();
                    (
                        rates.rate(&tally, estimator),
                        cells.iter().map(|cell| cell.person_years()).sum(),
                        (empty, cells.len()),
                    )
                }
                Input::Finished(table) => match table.rate(group) {
                    Ok((estimate, population)) => {
                        (Rated { estimate: Some(estimate), flags: Flags::NONE }, population, (0, 0))
                    }
                    Err(flag) => (Rated { estimate: None, flags: flag.into() }, 0.0, (0, 0)),
                },
            };
            Member { level: self.across.level(group), rated, population, empty_cells }
        };
        groups.into_iter().map(member).collect()
    }

    fn groups(&self, members: &[Member], flags: &mut Flags) -> Option<Groups> {
        flags.add_if(members.len() < 2, Flag::TooFewGroups);
        // Without one of its groups a measure would mean something else, so none is given.
        let estimates: Vec<(&Estimate, f64)> = members
            .iter()
            .map(|member| Some((member.rated.estimate.as_ref()?, member.population)))
            .collect::<Option<_>>()?;
        flags.add_if(estimates.iter().any(|(estimate, _)| estimate.rate() == 0.0), Flag::NoEvents);
        flags.add_if(estimates.iter().any(|&(_, population)| population == 0.0), Flag::NoPopulation);
        let mut groups = Groups::new(estimates).ok()?;
        if let Some(index) = members.iter().position(|member| Some(member.level) == self.reference) {
            groups = groups.reference(index).ok()?;
        }
        match (self.args.aversion, &self.ranks) {
            (Some(aversion), _) => groups.aversion(aversion).ok(),
            (None, Some(_)) => Some(groups.ordered()),
            (None, None) => Some(groups),
        }
    }

    /// Each set has a seed of its own, so that their Monte Carlo errors are independent. It comes from the set's
    /// labels, so that a set gets the same limits whatever else is in the file.
    fn seed(&self, group: usize) -> u64 {
        let bytes = self.across.set_labels(group).flat_map(|label| label.bytes().chain([0]));
        bytes.fold(self.args.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15), |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    }

    fn fill(&self, set: Range<usize>, out: &mut Vec<Value<'a>>) {
        let members = self.members(set.clone());
        let mut flags = members.iter().fold(Flags::NONE, |all, member| all | member.rated.flags);
        let (empty, cells) = members
            .iter()
            .fold((0, 0), |sum, member| (sum.0 + member.empty_cells.0, sum.1 + member.empty_cells.1));
        flags.add_if(4 * empty > cells, Flag::SparseCells);
        flags.add_if(
            members.len() < self.totals.iter().filter(|is_total| !**is_total).count(),
            Flag::MissingGroups,
        );
        let lacks_reference =
            self.reference.is_some_and(|level| members.iter().all(|member| member.level != level));
        let groups = self.groups(&members, &mut flags);
        let results = groups
            .map(|groups| self.interval.seed(self.seed(set.start)).disparities(&groups))
            .unwrap_or_default();

        for (index, &measure) in
            Measure::available(self.ranks.is_some(), self.args.aversion.is_some()).iter().enumerate()
        {
            let mut flags = flags;
            flags.add_if(measure == Measure::Idisp && lacks_reference, Flag::ReferenceMissing);
            let result = results.get(index).filter(|_| !flags.has(Flag::ReferenceMissing));
            let mut figures = [None; 4];
            if let Some(&Disparity { estimate, se, limits, .. }) = result {
                flags.add_if(limits.width().is_none(), Flag::IntervalUndefined);
                flags.add_if(
                    limits.width().is_some() && estimate.is_some_and(|value| !limits.contains(value)),
                    Flag::EstimateOutsideInterval,
                );
                flags.add_if(
                    measure == Measure::Kmi
                        && [estimate, limits.lower].iter().flatten().any(|&value| value < 0.0),
                    Flag::FittedRateNegative,
                );
                figures = [estimate, se, limits.lower, limits.upper];
            }
            out.extend(self.across.set_labels(set.start).map(Value::from));
            out.extend([measure.name(), measure.title()].map(Value::from));
            out.extend(figures.map(|figure| {
                Value::from(figure.map(|figure| figure * self.per.powi(measure.unit_power())))
            }));
            out.extend([self.args.interval.name().into(), flags.into()]);
        }
    }
}
