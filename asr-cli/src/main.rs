//! The `asr` command line: options in, one library call, a table out.

mod commands;
mod design;
mod estimation;
mod report;
mod risk_estimates;
mod values;

use std::process::ExitCode;

use asr_io::Console;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use crate::commands::Command;

/// Disease rates that hold up: age-standardized rates with honest intervals, from the file you already have.
#[derive(Parser)]
#[command(name = "asr", version, max_term_width = 110, after_help = "Example:\n  asr rates export.txt")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: Console,
}

/// Options that cannot go together, which ends the program with status 2.
fn wrong_usage(problem: impl std::fmt::Display) -> anyhow::Error {
    Cli::command().error(ErrorKind::ArgumentConflict, problem).into()
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    cli.console.run(|| cli.command.run(&cli.console))
}
