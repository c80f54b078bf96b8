use std::path::PathBuf;

use asr_core::AgeGroups;
use asr_io::phrase::quoted;
use asr_io::{
    Column, Console, Mark, Microdata, MicrodataOptions, ReadOptions, Reader, ResultTable, SampleLabels,
    Value, choice,
};
use asr_survey::{DomainTotals, LonelyPsu, ReplicateTotals, Replication, Sampling, Total};

use crate::report::{charts, methods};
use crate::{design, wrong_usage};

/// Populations by age with their sampling errors, from a survey's microdata
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asr population pums.csv --weight pwgtp --replicates pwgtp --replication acs --age-groups seer18 --by sex
  asr population nhanes.csv --weight wt --strata stratum --psu psu --age-groups 0,20,40,60 -o populations.csv")]
pub(crate) struct Args {
    /// One row for each person sampled; - is standard input
    file: PathBuf,
    /// Lower bounds such as 0,25,65, or nchs11, seer18, seer19 or seer20
    #[arg(long, value_name = "GROUPS")]
    age_groups: AgeGroups,
    #[command(flatten)]
    columns: MicrodataOptions,
    /// What a stratum with one cluster adds to the variance [default: it is refused]
    #[arg(long, value_name = "RULE", conflicts_with = "replicates", help_heading = "Design")]
    #[arg(value_parser = choice(LonelyPsu::ALL, LonelyPsu::name))]
    lonely_psu: Option<LonelyPsu>,
    /// How the replicate weights were made
    #[arg(long, value_name = "METHOD", requires = "replicates", help_heading = "Design")]
    replication: Option<Method>,
    /// The rho of Fay's method, such as 0.3
    #[arg(long, value_name = "RHO", required_if_eq("replication", "fay"), help_heading = "Design")]
    fay_rho: Option<f64>,
    /// For jkn: each replicate's factor, or one for all
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        required_if_eq("replication", "jkn"),
        help_heading = "Design"
    )]
    replicate_scales: Vec<f64>,
    #[command(flatten)]
    read: ReadOptions,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    Acs,
    Jk1,
    Jkn,
    Brr,
    Fay,
    Bootstrap,
}

/// The labels, the total of any domain, and the design in words.
type Estimated = (SampleLabels, Box<dyn Fn(usize) -> Result<Total, asr_survey::Error>>, String);

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    for (is_given, method, option) in [
        (args.fay_rho.is_some(), Method::Fay, "--fay-rho goes with --replication fay"),
        (!args.replicate_scales.is_empty(), Method::Jkn, "--replicate-scales goes with --replication jkn"),
    ] {
        if is_given && args.replication != Some(method) {
            return Err(wrong_usage(option));
        }
    }
    if args.columns.replicates.is_some() && args.replication.is_none() {
        return Err(wrong_usage("--replicates needs --replication acs, jk1, jkn, brr, fay or bootstrap"));
    }
    let sample =
        Reader::new(args.read.clone(), console.notes().clone()).microdata(&args.file, &args.columns)?;
    let (labels, total, design) = match args.replication {
        Some(method) => by_replicates(args, method, &sample)?,
        None => by_linearization(args, &sample)?,
    };
    console.notes().add(format!("errors from {design}"));

    let mut cells: Vec<Value<'_>> = Vec::new();
    for (group, first_domain) in &labels.groups {
        for (domain, band) in (*first_domain..).zip(args.age_groups.bands()) {
            let total = total(domain)
                .map_err(|cause| asr_io::Error::new(sample.name(), cause, "Check the weights."))?;
            cells.extend(group.iter().map(|label| Value::from(label.as_str())));
            cells.extend([band.to_string().into(), total.estimate.into(), total.se().into()]);
        }
    }
    let own = ["age", "population", "population_se"].map(Column::new);
    let columns = labels.columns.iter().map(|name| Column::label(name)).chain(own).collect();
    let table = ResultTable::of_cells("Populations with their standard errors", columns, cells);
    Ok(console.finish(&table.with_report(|rows| {
        let chart =
            charts::by_age(rows, "age", ["Populations by age", "People ± 2 standard errors"], |row| {
                let (people, reach) = (row.number("population")?, 2.0 * row.number("population_se")?);
                Some(Mark::new(people).limits(Some((people - reach).max(0.0)), Some(people + reach)))
            });
        methods::report(
            vec![chart],
            [format!("Populations are sums of the survey's weights, with standard errors from {design}.")],
        )
    }))?)
}

fn by_replicates(args: &Args, method: Method, sample: &Microdata) -> anyhow::Result<Estimated> {
    let count = sample.replicates();
    let replication = match (method, &args.replicate_scales[..]) {
        (Method::Acs, _) => Replication::Acs,
        (Method::Jk1, _) => Replication::Jk1,
        (Method::Jkn, &[scale]) => Replication::Jkn(vec![scale; count]),
        (Method::Jkn, scales) => Replication::Jkn(scales.to_vec()),
        (Method::Brr, _) => Replication::Brr,
        (Method::Fay, _) => Replication::Fay(args.fay_rho.unwrap_or(0.0)),
        (Method::Bootstrap, _) => Replication::Bootstrap,
    };
    let mut totals = ReplicateTotals::new(&replication, count).map_err(|cause| {
        asr_io::Error::new(sample.name(), cause, "Check --fay-rho and --replicate-scales.")
    })?;
    let mut outcome = Ok(());
    let labels = sample.stream(&args.age_groups, |unit| {
        if let (Some(domain), Ok(())) = (unit.domain, &outcome) {
            outcome = totals.add(domain, unit.weight, unit.replicates);
        }
    })?;
    outcome?;
    let prefix = quoted(args.columns.replicates.as_deref().unwrap_or_default());
    Ok((
        labels,
        Box::new(move |domain| totals.total(domain)),
        format!("{count} replicate weights named {prefix}"),
    ))
}

fn by_linearization(args: &Args, sample: &Microdata) -> anyhow::Result<Estimated> {
    let (mut totals, mut outcome) = (DomainTotals::default(), Ok(()));
    let labels = sample.stream(&args.age_groups, |unit| {
        if outcome.is_ok() {
            outcome = totals.add(unit.stratum, unit.cluster, unit.domain, unit.weight);
        }
    })?;
    outcome?;
    let mut sampling = Sampling::default().lonely_psu(args.lonely_psu.unwrap_or_default());
    if args.columns.fpc.is_some() {
        sampling = sampling.stratum_sizes(labels.sizes.iter().copied().enumerate());
    }
    let domains =
        totals.finish(sampling).map_err(|cause| design::refusal(sample.name(), &labels.strata, &cause))?;
    let units = if args.columns.psu.is_some() { "clusters" } else { "independent rows" };
    let design =
        format!("linearization over {units}, with {} degrees of freedom", domains.degrees_of_freedom());
    Ok((labels, Box::new(move |domain| domains.total(domain)), design))
}
