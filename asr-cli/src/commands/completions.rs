use asr_io::Console;
use clap::CommandFactory;

/// A script that completes asr's commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  asr completions bash > ~/.local/share/bash-completion/completions/asr")]
pub(crate) struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub(super) fn run(args: &Args, console: &Console) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "asr", &mut script);
    Ok(console.output.write_text(&String::from_utf8(script)?)?)
}
