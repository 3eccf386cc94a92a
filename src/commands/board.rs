//! `lmecc board`.

use std::path::{Path, PathBuf};

use lmecc_board::{Board, BoardName, Constraints, Job, Revision, Tested};
use lmecc_flow::Result;
use lmecc_flow::part::{Ecp5Size, Part};
use lmecc_flow::tool::path_argument;
use lmecc_model::refuse;
use serde_json::json;

use crate::options::{DesignArgs, ToolTimeout};
use crate::report::{self, Format, Verdict};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc board -q 16 -l 1 --symmetric -k 16 --board icebreaker -o selftest
  lmecc board --design rtl --board ulx3s --device 12k --revision 3.1.7 -o selftest
  lmecc board --design rtl --board icebreaker --constraints mine.pcf -o selftest")]
pub struct Args {
    /// The board; with --constraints, the one that has your board's FPGA
    #[arg(long, ignore_case = true)]
    board: BoardName,
    /// ulx3s: the size of its ECP5 (default 85k)
    #[arg(long, ignore_case = true)]
    device: Option<Ecp5Size>,
    /// ulx3s: the version printed on it, which decides the pin of wifi_gpio0 (default 3.0)
    #[arg(long, value_name = "VERSION", conflicts_with = "constraints")]
    revision: Option<Revision>,
    /// The pins and clock of your own board: PCF for iCE40, LPF for ECP5
    #[arg(long, value_name = "FILE")]
    constraints: Option<PathBuf>,
    /// The package of your own board's FPGA, as nextpnr names it
    #[arg(long, value_name = "NAME", requires = "constraints")]
    package: Option<String>,
    /// The cores to test (default: any NAND controller, or else any page cores)
    #[arg(long, value_name = "CORES", ignore_case = true)]
    test: Option<Tested>,
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Write the sources and the Makefile, and run no tool
    #[arg(long)]
    sources_only: bool,
    /// Replace files that were edited, or that lmecc board did not write
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    timeout: ToolTimeout,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    design: DesignArgs,
}

impl Args {
    fn own_board(&self, stock: &Board) -> Result<Option<Board>> {
        let Some(path) = &self.constraints else { return Ok(None) };
        let package = self.package.as_ref().unwrap_or(&stock.package);
        if package.is_empty() || !package.chars().all(|letter| letter.is_ascii_alphanumeric()) {
            refuse!("--package takes letters and digits, such as --package {}", stock.package);
        }
        let package = match stock.part {
            Part::Ecp5(_) => package.to_uppercase(),
            _ => package.to_lowercase(),
        };
        let constraints = Constraints::read(path, stock.part)?;
        if let [first, rest @ ..] = constraints.strangers() {
            let more =
                if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
            report::note(format_args!("note: the self-test has no port for {first:.40}{more}"));
        }
        Ok(Some(Board { package, constraints, ..*stock }))
    }

    /// What a ULX3S's owner must check.
    fn wifi_gpio0_note(&self, board: &Board) -> Option<String> {
        let note = match (board.constraints.wifi_gpio0(), &self.constraints) {
            (None, _) if self.board != BoardName::Ulx3s => return None,
            (None, _) => {
                "no pin is named wifi_gpio0; on a ULX3S, the ESP32 may then replace the bitstream"
            }
            (Some(pin), Some(_)) => &format!("wifi_gpio0 is held high on pin {pin:.20}"),
            (Some("F1"), None) => {
                "wifi_gpio0 is held high on pin F1, as on a ULX3S v3.1.6 or v3.1.7"
            }
            (Some(_), None) => {
                "wifi_gpio0 is held high on pin L2, as on a ULX3S up to v3.1.4; for a later one, \
                 give its --revision, such as 3.1.7"
            }
        };
        Some(format!("note: {note}"))
    }
}

pub fn run(args: &Args) -> Result<Verdict> {
    let stock_board = Board::stock(args.board, args.device, args.revision)?;
    let own_board = args.own_board(&stock_board)?;
    let board = own_board.as_ref().unwrap_or(&stock_board);
    let design = args.design.design()?;
    args.wifi_gpio0_note(board).into_iter().for_each(report::note);
    let tested = args.test.unwrap_or(Tested::of(&design));
    let job = Job {
        design: &design,
        tested,
        board,
        stock_board: own_board.is_some().then_some(&stock_board),
        folder: &args.output,
        force: args.force,
        sources_only: args.sources_only,
        time_limit: args.timeout.duration(),
    };
    let built = job.run(|step| report::note(format_args!("{step}...")))?;

    let bitstream = built.bitstream.map(|name| args.output.join(name).display().to_string());
    let program = bitstream.as_ref().map(|path| {
        let path = path_argument(Path::new(path));
        format!("{} {}", board.programmer, shlex::try_quote(&path).expect("a path has no NUL"))
    });
    let (clock_mhz, fingerprint) = (board.constraints.clock_mhz(), tested.fingerprint(&design));
    let modules: Vec<_> = tested.cores(&design).into_iter().map(|core| core.module).collect();
    let result = json!({
        "modules": modules,
        "bitstream": bitstream, "mhz": built.mhz, "clock_mhz": clock_mhz, "part": board.part.name(),
        "fingerprint": fingerprint, "program": program, "wifi_gpio0": board.constraints.wifi_gpio0(),
    });
    let heading = format!("The self-test of {}.\n", modules.join(" and "));
    args.format.print(&result, || heading + &match (&bitstream, &program, built.mhz) {
        (Some(bitstream), Some(program), Some(mhz)) => format!(
            "Wrote {bitstream} for an {}. It reaches {mhz:.1} MHz, and the clock is {clock_mhz} MHz.\n\
             Load it with: {program}\n\
             At 115200 baud it prints \"lmecc {fingerprint}\", its counts, and PASS or FAIL.",
            board.part.name()
        ),
        _ => format!("Wrote the sources and a Makefile to {}, and no bitstream.", args.output.display()),
    })?;
    built.failure.iter().for_each(|failure| report::note(format_args!("error: {failure}")));
    Ok(Verdict::passed_if(built.failure.is_none()))
}
