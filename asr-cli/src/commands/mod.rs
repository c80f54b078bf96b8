//! One module for each command.

mod compare;
mod completions;
mod disparity;
mod indirect;
mod population;
mod predict;
mod rates;
mod risk;
mod standards;
mod trend;

use asr_io::Console;

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one, for the length of the program")]
pub(crate) enum Command {
    Rates(rates::Args),
    Compare(compare::Args),
    Indirect(indirect::Args),
    Trend(trend::Args),
    Disparity(disparity::Args),
    Population(population::Args),
    Risk(risk::Args),
    Predict(predict::Args),
    Standards(standards::Args),
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(&self, console: &Console) -> anyhow::Result<()> {
        match self {
            Self::Rates(args) => rates::run(args, console),
            Self::Compare(args) => compare::run(args, console),
            Self::Indirect(args) => indirect::run(args, console),
            Self::Trend(args) => trend::run(args, console),
            Self::Disparity(args) => disparity::run(args, console),
            Self::Population(args) => population::run(args, console),
            Self::Risk(args) => risk::run(args, console),
            Self::Predict(args) => predict::run(args, console),
            Self::Standards(args) => standards::run(args, console),
            Self::Completions(args) => completions::run(args, console),
        }
    }
}
