//! One module for each command.

mod compare;
mod disparity;
mod indirect;
mod population;
mod predict;
mod rates;
mod risk;
mod standards;
mod trend;

use crate::Context;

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
}

impl Command {
    pub(crate) fn run(&self, context: &Context) -> anyhow::Result<()> {
        match self {
            Self::Rates(args) => rates::run(args, context),
            Self::Compare(args) => compare::run(args, context),
            Self::Indirect(args) => indirect::run(args, context),
            Self::Trend(args) => trend::run(args, context),
            Self::Disparity(args) => disparity::run(args, context),
            Self::Population(args) => population::run(args, context),
            Self::Risk(args) => risk::run(args, context),
            Self::Predict(args) => predict::run(args, context),
            Self::Standards(args) => standards::run(args, context),
        }
    }
}
