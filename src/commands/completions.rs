//! `lmecc completions`.

use std::io::{self, Write};

use clap::CommandFactory;
use lmecc_flow::Result;

use crate::report::{Verdict, stdout_result};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc completions bash > ~/.local/share/bash-completion/completions/lmecc")]
pub struct Args {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

pub fn run(args: &Args) -> Result<Verdict> {
    // The generator panics if it cannot write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "lmecc", &mut script);
    stdout_result(io::stdout().write_all(&script))?;
    Ok(Verdict::Passed)
}
