//! `lmecc prove`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use lmecc_flow::Result;
use lmecc_flow::report_file::{ReportFile, Syntax};
use lmecc_proofs::{Demands, prove};

use crate::options::{CoreArgs, DesignArgs};
use crate::report::{Format, Verdict, busy, note};

const MAX_SECONDS: f64 = 1e7;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc prove -q 16 -l 1 --symmetric -k 16
  lmecc prove --design rtl --timeout 60 --json
  lmecc prove --design rtl --core encoder,decoder
  lmecc prove --design rtl --sva lmecc_props.sv")]
pub struct Args {
    #[command(flatten)]
    cores: CoreArgs,
    /// The limit for the whole run; a property that is still open then is unknown
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    timeout: Duration,
    /// Give the property `reference` all of --timeout, and fail unless it is proved
    #[arg(long)]
    require_reference: bool,
    /// Give the property `page_protocol` all of --timeout, however large the page
    #[arg(long)]
    require_pages: bool,
    /// Prove only that the XOR networks of sector cores equal their formulas, which works at any size
    #[arg(long, conflicts_with_all = ["cores", "require_reference", "require_pages"])]
    only_networks: bool,
    /// First write the properties as SystemVerilog assertions, bound to the cores
    #[arg(long, value_name = "FILE.sv")]
    sva: Option<PathBuf>,
    /// Let --sva replace a file that holds something else
    #[arg(long, requires = "sva")]
    force: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    design: DesignArgs,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let design = args.design.design()?;
    let cores = args.cores.of(&design)?;
    if let Some(path) = &args.sva {
        write_assertions(args, &design, path)?;
    }
    let working = busy("proving");
    let (time_limit, reference, pages) = (args.timeout, args.require_reference, args.require_pages);
    let report = prove(
        &design,
        &cores,
        Demands { time_limit, reference, pages, only_networks: args.only_networks },
    )?;
    drop(working);
    args.format.print(&report, || report.to_string())?;
    Ok(Verdict::passed_if(report.is_proved()))
}

fn write_assertions(args: &Args, design: &lmecc_hdl::Design, path: &Path) -> Result<()> {
    let Some(text) = lmecc_hdl::assertions(design) else {
        return Err(lmecc_model::Error::Invalid(
            "the assertions are about word cores, and this design has none; drop --sva".into(),
        )
        .into());
    };
    let text = design.options().hw.directive() + &text;
    let inputs = args.design.inputs();
    ReportFile::create(path, &inputs, lmecc_hdl::ASSERTIONS_MARK, Syntax::Verilog, args.force)?
        .commit_with(text)?;
    note(format_args!("Wrote {}", path.display()));
    Ok(())
}

fn seconds(text: &str) -> std::result::Result<Duration, String> {
    match text.parse() {
        Ok(seconds) if seconds > 0.0 && seconds <= MAX_SECONDS => {
            Ok(Duration::from_secs_f64(seconds))
        }
        _ => Err(format!("give a number of seconds above 0 and up to {MAX_SECONDS}, such as 120")),
    }
}
