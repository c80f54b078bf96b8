use std::path::PathBuf;

use asr_intervals::Level;
use asr_io::{Console, ReadOptions, Reader};
use asr_risk::RiskModel;

use crate::risk_estimates::{Profiles, estimates, refusal, report};
use crate::values::time;
use crate::wrong_usage;

/// Pure risks from a model that `asr risk --save-model` wrote
#[derive(clap::Args)]
#[command(after_help = "Example:\n  asr predict model.json --profiles people.csv --at 5,10")]
pub(crate) struct Args {
    /// The saved model; - is standard input
    model: PathBuf,
    /// Give the risk of each row of this table, under its id
    #[arg(long, value_name = "FILE")]
    profiles: PathBuf,
    /// The times by which to give risks [default: those that the model was saved with]
    #[arg(long, value_name = "5,10", value_delimiter = ',', value_parser = time)]
    at: Vec<f64>,
    /// The confidence level
    #[arg(long, default_value = "0.95")]
    level: Level,
    #[command(flatten)]
    read: ReadOptions,
}

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    let reader = Reader::new(args.read.clone(), console.notes().clone());
    let model = RiskModel::from_json(&reader.text(&args.model)?)
        .map_err(|cause| refusal(&args.model.display().to_string(), &cause))?;
    let times = if args.at.is_empty() { model.times() } else { &args.at };
    if times.is_empty() {
        return Err(wrong_usage("the model was saved without times, so --at is needed"));
    }
    let profiles = Profiles::read(&reader, &args.profiles, model.terms())?;
    let table = estimates(std::slice::from_ref(&model), false, Some(&profiles), times, args.level, console)?;
    Ok(console
        .finish(&table.with_report(|rows| report(rows, &model, Some(&profiles), times, args.level, None)))?)
}
