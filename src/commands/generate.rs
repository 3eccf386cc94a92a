//! `lmecc gen`.

use std::path::PathBuf;

use lmecc_flow::Result;
use lmecc_flow::folder::write_design;

use crate::options::{DesignArgs, name_other_designs};
use crate::report::{Format, Verdict, warn};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc gen -q 16 -l 1 --symmetric -k 16 -o rtl
  lmecc gen -q 8 -l 1 -k 32 --mhz 120 --skid --name tlc -o tlc")]
pub struct Args {
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Replace files that were edited, or that lmecc did not write
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    design: DesignArgs,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let design = args.design.generate()?;
    let written = write_design(&design, &args.output, args.force)?;
    name_other_designs(&args.output);
    design.warnings().iter().for_each(warn);
    args.format.print(design.manifest(), || {
        let mut text = format!("Wrote {} to {}\n", written.join(", "), args.output.display());
        for core in design.cores() {
            let latency = design
                .latency(core.role)
                .map(|cycles| format!(", latency {cycles}"))
                .unwrap_or_default();
            text += &format!("  {}: {}{latency}\n", core.module, core.role.label());
        }
        let levels = design.code().stored_levels_sentence();
        text + &levels.unwrap_or_default()
    })?;
    Ok(Verdict::Passed)
}
