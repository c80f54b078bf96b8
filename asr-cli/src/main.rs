//! The `asr` command line: options in, one library call, a table out.

mod commands;
mod design;
mod estimation;
mod risk_report;
mod values;

use std::io::Write;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use asr_io::{Notes, Output, ResultTable};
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
    output: Output,
    /// Use at most this many threads; the results do not depend on it [default: all cores]
    #[arg(long, value_name = "N", global = true)]
    threads: Option<NonZeroUsize>,
    /// Do not print notes on what was guessed, pooled or left out
    #[arg(short, long, global = true)]
    quiet: bool,
}

/// What every command needs in order to report.
struct Context {
    output: Output,
    notes: Notes,
    quiet: bool,
}

impl Context {
    /// Prints the notes and then the result.
    fn finish(&self, table: &ResultTable<'_>) -> anyhow::Result<()> {
        self.output.check_spares(&self.notes.inputs())?;
        for note in self.notes.all().iter().filter(|_| !self.quiet) {
            say(format_args!("note: {note}"));
        }
        Ok(self.output.write(table)?)
    }
}

/// Options that cannot go together, which ends the program with status 2.
fn wrong_usage(problem: impl std::fmt::Display) -> anyhow::Error {
    Cli::command().error(ErrorKind::ArgumentConflict, problem).into()
}

/// Unlike `eprintln!`, does not panic when standard error is closed.
fn say(message: std::fmt::Arguments<'_>) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

fn run(cli: Cli) -> anyhow::Result<()> {
    cli.output.format().map_err(wrong_usage)?;
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.get().min(256)).build_global()?;
    }
    cli.command.run(&Context { output: cli.output, notes: Notes::default(), quiet: cli.quiet })
}

fn main() -> ExitCode {
    let Err(error) = run(Cli::parse()) else { return ExitCode::SUCCESS };
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        usage.exit();
    }
    if error.downcast_ref::<asr_io::Error>().is_some_and(asr_io::Error::is_closed_pipe) {
        return ExitCode::SUCCESS;
    }
    say(format_args!("error: {error:#}"));
    ExitCode::FAILURE
}
