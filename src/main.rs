//! The `lmecc` command. Each subcommand is one file in `commands`.

mod arguments;
mod commands;
mod image;
mod options;
mod ranking;
mod report;
mod rows;
mod spare;
mod words;

use std::process::ExitCode;

use clap::Parser;

/// Generates limited-magnitude error-correcting hardware for multi-level memory
#[derive(Parser)]
#[command(name = "lmecc", version, after_help = AFTER_HELP, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const AFTER_HELP: &str = "\
Examples:
  lmecc info -q 16 -l 1 --symmetric -k 16
  lmecc gen -q 16 -l 1 --symmetric -k 16 -o rtl
  lmecc cosim --design rtl
  lmecc synth --design rtl

Exit status: 0 done; 1 a check failed; 2 bad options or input; 3 an outside tool is missing, too old or broke.";

fn main() -> ExitCode {
    match arguments::parse::<Cli>().command.run() {
        Ok(report::Verdict::Passed) => ExitCode::SUCCESS,
        Ok(report::Verdict::Failed) => ExitCode::FAILURE,
        Err(error) => {
            report::note(format_args!("error: {error}"));
            ExitCode::from(error.exit_status())
        }
    }
}
