//! `lmecc man`.

use std::io;

use clap::CommandFactory;
use lmecc_flow::Result;
use lmecc_model::refuse;

use crate::report::{Verdict, stdout_result};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc man > lmecc.1
  lmecc man gen > lmecc-gen.1")]
pub struct Args {
    /// The command whose page to print (default: that of lmecc itself)
    command: Option<String>,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let mut program = crate::Cli::command().disable_help_subcommand(true);
    program.build();
    let page = match &args.command {
        None => &program,
        Some(name) => match program.find_subcommand(name) {
            Some(command) => command,
            None => refuse!("there is no command {name:?}; lmecc --help lists them"),
        },
    };
    stdout_result(clap_mangen::Man::new(page.clone()).render(&mut io::stdout()))?;
    Ok(Verdict::Passed)
}
