//! `asr risk`: reads the samples and the registry, weights the cohort step by step, and reports.

mod diagnostics;
mod registry;
mod sample;

use std::path::PathBuf;

use asr_intervals::Level;
use asr_io::{Column, Console, Output, ReadOptions, Reader, ResultTable, Value, choice};
use asr_risk::{Baseline, Poststratify, RiskFit, RiskModel, Terms, Weighting};

use self::sample::Cohort;
use crate::risk_estimates::{Profiles, estimates, refusal, report};
use crate::values::time;
use crate::wrong_usage;

/// Hazard ratios and pure risks from a cohort, made representative by a survey and a registry
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asr risk --cohort cohort.csv --time years --event died --covariates age,sex --profiles people.csv --at 5,10
  asr risk --cohort cohort.csv --time years --event died --covariates age,sex --survey nhis.csv --weight wt \\
           --registry registry.csv --poststrata sex --save-model model.json")]
pub(crate) struct Args {
    /// One row for each member
    #[arg(long, value_name = "FILE")]
    cohort: PathBuf,
    /// The column of follow-up times
    #[arg(long, value_name = "COL")]
    time: String,
    /// The column that is 1 if follow-up ended with the event, and otherwise 0
    #[arg(long, value_name = "COL")]
    event: String,
    /// The terms of the Cox model; A:B is an interaction, and a column of text is categorical
    #[arg(long, value_name = "A,B", value_delimiter = ',', required = true)]
    covariates: Vec<String>,
    /// Columns of numbers that are codes for categories
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    categorical: Vec<String>,
    /// The level that the others are compared with; repeat it for more columns [default: the first in order]
    #[arg(long, value_name = "COL=LEVEL", value_parser = column_and_level)]
    reference: Vec<(String, String)>,
    /// Leave out the rows of the cohort and survey that have a missing value
    #[arg(long)]
    drop_missing: bool,
    /// The confidence level
    #[arg(long, default_value = "0.95")]
    level: Level,

    /// The column of the cohort's own weights
    #[arg(long, value_name = "COL", help_heading = "The cohort's design")]
    cohort_weight: Option<String>,
    /// The column of its strata
    #[arg(long, value_name = "COL", help_heading = "The cohort's design")]
    cohort_strata: Option<String>,
    /// The column of its clusters
    #[arg(long, value_name = "COL", help_heading = "The cohort's design")]
    cohort_psu: Option<String>,

    /// A reference survey, for KW.S pseudoweights
    #[arg(long, value_name = "FILE", requires = "weight", help_heading = "Survey")]
    survey: Option<PathBuf>,
    /// The column of its sampling weights
    #[arg(long, value_name = "COL", requires = "survey", help_heading = "Survey")]
    weight: Option<String>,
    /// The column of its strata
    #[arg(long, value_name = "COL", requires = "survey", help_heading = "Survey")]
    strata: Option<String>,
    /// The column of its clusters
    #[arg(long, value_name = "COL", requires = "survey", help_heading = "Survey")]
    psu: Option<String>,
    /// What a stratum with one cluster adds to the variance [default: it is refused]
    #[arg(long, value_name = "RULE", help_heading = "Survey")]
    #[arg(value_parser = choice(asr_survey::LonelyPsu::ALL, asr_survey::LonelyPsu::name))]
    lonely_psu: Option<asr_survey::LonelyPsu>,
    /// The terms of the propensity model [default: the covariates]
    #[arg(long, value_name = "A,B,A:B", value_delimiter = ',', requires = "survey", help_heading = "Survey")]
    propensity: Vec<String>,

    /// The poststrata's columns, with events and population (events included)
    #[arg(long, value_name = "FILE", requires = "poststrata", help_heading = "Registry")]
    registry: Option<PathBuf>,
    /// The columns that make the poststrata
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "registry", help_heading = "Registry")]
    poststrata: Vec<String>,
    /// Whose weights are scaled to the registry [default: both]
    #[arg(long, value_name = "WHOM", requires = "registry", help_heading = "Registry")]
    #[arg(value_parser = choice(Poststratify::ALL, Poststratify::name))]
    poststratify: Option<Poststratify>,
    /// The baseline hazard: from the cohort alone, or from the registry's rates [default: par if they are given]
    #[arg(long, value_name = "METHOD", value_parser = ["breslow", "par"], help_heading = "Registry")]
    baseline: Option<String>,
    /// The registry's from,to,rate per person and unit of time; or its time,events,at_risk
    #[arg(long, value_name = "FILE", required_if_eq("baseline", "par"), help_heading = "Registry")]
    registry_rates: Option<PathBuf>,

    /// Give the risk of each row of this table, under its id
    #[arg(long, value_name = "FILE", requires = "at", help_heading = "Results")]
    profiles: Option<PathBuf>,
    /// The times by which to give risks
    #[arg(long, value_name = "5,10", value_delimiter = ',', value_parser = time, help_heading = "Results")]
    at: Vec<f64>,
    /// Also give the estimates before each step of weighting, side by side
    #[arg(long, help_heading = "Results")]
    compare_weights: bool,
    /// Write each member's weights
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    save_weights: Option<PathBuf>,
    /// Write the balance of the covariates, the summary of the weights and the poststrata's factors
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    save_diagnostics: Option<PathBuf>,
    /// Write the model as JSON, for `asr predict`
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    save_model: Option<PathBuf>,
    #[command(flatten)]
    read: ReadOptions,
}

fn column_and_level(text: &str) -> anyhow::Result<(String, String)> {
    text.split_once('=')
        .map(|(column, level)| (column.into(), level.into()))
        .ok_or(anyhow::anyhow!("expected COL=LEVEL"))
}

impl Args {
    fn propensity_terms(&self) -> &[String] {
        if self.propensity.is_empty() { &self.covariates } else { &self.propensity }
    }

    fn check(&self, console: &Console) -> anyhow::Result<()> {
        let is_unweighted = self.survey.is_none() && self.cohort_weight.is_none();
        let saved: Vec<&PathBuf> =
            [&console.output.output, &self.save_weights, &self.save_diagnostics, &self.save_model]
                .into_iter()
                .flatten()
                .collect();
        let faults = [
            (
                !self.at.is_empty() && self.profiles.is_none() && self.save_model.is_none(),
                "--at needs --profiles or --save-model",
            ),
            (
                is_unweighted && self.poststratify == Some(Poststratify::Events),
                "--poststratify events needs --survey or --cohort-weight, to put the other members on the registry's scale",
            ),
            (
                (1..saved.len()).any(|index| saved[..index].contains(&saved[index])),
                "two results would go to one file",
            ),
        ];
        for path in [&self.save_weights, &self.save_diagnostics].into_iter().flatten() {
            Output::to_file(path).format().map_err(wrong_usage)?;
        }
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(wrong_usage(fault.1)))
    }
}

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    args.check(console)?;
    let reader = Reader::new(args.read.clone(), console.notes().clone());
    let cohort = Cohort::read(&reader, args)?;
    let refuse = |cause| refusal(&cohort.name, &cause);
    let terms = Terms::new(&args.covariates, &cohort.frame).map_err(refuse)?;
    let profiles = args.profiles.as_ref().map(|path| Profiles::read(&reader, path, &terms)).transpose()?;
    let baseline = match (&args.registry_rates, args.baseline.as_deref()) {
        (Some(path), None | Some("par")) => registry::baseline(&reader, path)?,
        _ => Baseline::breslow(),
    };
    let registry = args
        .registry
        .as_ref()
        .map(|path| registry::Registry::read(&reader, path, args, &cohort))
        .transpose()?;

    let mut stages = vec![cohort.weighting.clone()];
    let mut survey = None;
    if let Some(path) = &args.survey {
        let propensity = Terms::new(args.propensity_terms(), &cohort.frame).map_err(refuse)?;
        let own = survey.insert(sample::Survey::read(&reader, path, args, &propensity)?);
        let weighted = stages[0].pseudoweights(
            &propensity,
            &cohort.frame,
            (&own.frame, &own.weights),
            own.design.clone(),
        );
        stages.push(weighted.map_err(|cause| refusal(&format!("{} and {}", cohort.name, own.name), &cause))?);
    }
    if let Some(own) = &registry {
        let adjusted = stages[stages.len() - 1].poststratify(
            cohort.follow_up.events(),
            &own.places,
            &own.poststrata,
            args.poststratify.unwrap_or_default(),
        );
        stages.push(adjusted.map_err(|cause| refusal(&own.name, &cause))?);
    }
    let fit = |(index, weighting): (usize, &Weighting)| {
        let fit = RiskFit::new(&terms, &cohort.frame, &cohort.follow_up, weighting)?;
        let draws_curves = console.output.has_charts() && profiles.is_some();
        if (args.save_model.is_some() || draws_curves) && index + 1 == stages.len() {
            fit.model_with_curve(&baseline, &args.at)
        } else {
            fit.model(&baseline, &args.at)
        }
    };
    let first_shown = if args.compare_weights { 0 } else { stages.len() - 1 };
    let models: Vec<RiskModel> =
        stages.iter().enumerate().skip(first_shown).map(fit).collect::<Result<_, _>>().map_err(refuse)?;

    let diagnostics = diagnostics::Diagnostics::new(&cohort, &stages, survey.as_ref(), registry.as_ref())
        .map_err(refuse)?;
    let mut table = estimates(&models, true, profiles.as_ref(), &args.at, args.level, console)?;
    diagnostics.add_notes(console.notes());
    diagnostics.tables().into_iter().for_each(|appendix| table.append(appendix));
    for path in [&console.output.output, &args.save_weights, &args.save_diagnostics, &args.save_model]
        .into_iter()
        .flatten()
    {
        Output::to_file(path).check_spares(&console.notes().inputs())?;
    }
    if let Some(path) = &args.save_weights {
        Output::to_file(path).write(&weights_table(&cohort, &stages))?;
    }
    if let Some(path) = &args.save_diagnostics {
        Output::to_file(path).write(&diagnostics.long_table())?;
    }
    if let (Some(path), Some(model)) = (&args.save_model, models.last()) {
        Output::to_file(path).write_text(&model.to_json())?;
    }
    let last = &models[models.len() - 1];
    Ok(console.finish(&table.with_report(|rows| {
        report(rows, last, profiles.as_ref(), &args.at, args.level, diagnostics.balance_chart())
    }))?)
}

fn weights_table<'a>(cohort: &'a Cohort, stages: &'a [Weighting]) -> ResultTable<'a> {
    let last = &stages[stages.len() - 1];
    let mut columns = vec![Column::new("row")];
    columns.extend(cohort.ids.as_ref().map(|_| Column::new("id")));
    columns.extend(last.kernel().map(|_| Column::new("kernel_weight")));
    columns.push(Column::new("weight"));
    ResultTable::new("Weights", columns, cohort.rows.len(), move |member, out| {
        out.push(f64::from(cohort.rows[member]).into());
        out.extend(
            cohort.ids.as_ref().map(|ids| Value::from(ids.levels[ids.codes[member] as usize].as_str())),
        );
        out.extend(last.kernel().map(|kernel| Value::from(kernel.weights()[member])));
        out.push(last.weights()[member].into());
    })
}
