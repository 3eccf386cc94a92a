//! The `lmecc` command. Each subcommand is one file in `commands`.

mod commands;
mod image;
mod options;
mod ranking;
mod report;
mod rows;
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

/// A later flag beats an earlier one, which for a file is easily taken to mean that both are read.
fn warn_of_dropped_inputs() {
    for flag in ["--config", "--design", "--channel", "--judge", "--constraints"] {
        let is_it =
            |word: &std::ffi::OsString| word.to_string_lossy().split('=').next() == Some(flag);
        if std::env::args_os().filter(is_it).count() > 1 {
            report::warn(format_args!("{flag} is given more than once, and only the last counts"));
        }
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    warn_of_dropped_inputs();
    match cli.command.run() {
        Ok(report::Verdict::Passed) => ExitCode::SUCCESS,
        Ok(report::Verdict::Failed) => ExitCode::FAILURE,
        Err(error) => {
            report::note(format_args!("error: {error}"));
            ExitCode::from(error.exit_status())
        }
    }
}
