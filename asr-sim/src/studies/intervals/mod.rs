mod random_weights;
mod states;
mod tongue_cancer;

use asr_intervals::{Interval, Method};

use super::within;
use crate::figure::Figures;
use crate::runner::Runner;

/// Tiwari et al., table 1 and figures 1 to 5: the coverage of intervals for rates and ratios
#[derive(clap::Args)]
pub(crate) struct Settings {
    /// The number of sets of random weights
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u32).range(2..=100_000))]
    designs: u32,
    /// The events expected under each set
    #[arg(long, value_name = "N", default_value_t = 20.0, value_parser = within(0.01..=1e5))]
    events: f64,
}

pub(super) fn run(settings: &Settings, runner: Runner) -> anyhow::Result<Figures> {
    let mut figures = Figures::new("intervals");
    random_weights::run(settings, runner, &mut figures)?;
    states::run(runner, &mut figures)?;
    Ok(figures)
}

/// The paper gives its normal family the continuity correction throughout.
fn as_in_the_paper(method: Method) -> Interval {
    Interval::new(method).continuity(true).unwrap_or(Interval::new(method))
}
