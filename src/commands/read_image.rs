//! `lmecc read-image`.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::PathBuf;

use lmecc_flow::Result;
use lmecc_model::Error;
use lmecc_model::page::{PageFormat, PageStatus};
use serde::Serialize;

use crate::image::{Direction, Transfer, counted};
use crate::options::ImageArgs;
use crate::report::{self, Format, Verdict};

/// The bad pages that are named on stderr. `--json` has them all.
const MOST_NAMED: usize = 50;
const SPOOL: &str = "the temporary list of pages";

#[derive(clap::Args)]
#[command(after_help = "\
An erased page reads as 0xFF. A bad page is written as it decoded, and named by its number, counted
from 0; the exit status is then 1.

Examples:
  lmecc read-image -q 16 -l 1 --symmetric -k 16 --page-bytes 4096 dump.img -o dump.bin
  lmecc read-image --config flash.toml dump.img -o dump.bin --json
  lmecc read-image --design rtl --format hex array.hex -o dump.bin")]
pub struct Args {
    /// The cells, as read from the memory; - is standard input
    image: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    report: Format,
    #[command(flatten)]
    stored: ImageArgs,
}

#[derive(Default, Serialize)]
struct Summary {
    fingerprint: String,
    page_count: u64,
    good_pages: u64,
    erased_pages: u64,
    bad_pages: u64,
    cells_up: u64,
    cells_down: u64,
    #[serde(skip)]
    first_bad: Vec<(u64, PageStatus)>,
    /// The number of the page in which most cells drifted, and how many did.
    #[serde(skip)]
    most_drifted: (u64, u32),
}

pub fn run(args: &Args) -> Result<Verdict> {
    let transfer =
        Transfer::new(Direction::ToBytes, &args.stored, &args.image, &args.output, &args.report)?;
    let (page, fills_stdout) = (transfer.page.clone(), transfer.fills_stdout);
    let mut summary = Summary { fingerprint: page.fingerprint(), ..Summary::default() };
    // The list waits on disk, so that memory stays constant and a refusal prints no half object.
    let spool = args.report.json.then(tempfile::tempfile).transpose().map_err(Error::io(SPOOL))?;
    let mut spool = spool.map(BufWriter::new);
    let record = |status: PageStatus| {
        if let Some(spool) = &mut spool {
            let separator = if summary.page_count == 0 { "\n    " } else { ",\n    " };
            spool.write_all(separator.as_bytes()).map_err(Error::io(SPOOL))?;
            serde_json::to_writer(spool, &status)
                .map_err(io::Error::from)
                .map_err(Error::io(SPOOL))?;
        }
        summary.add(status);
        Ok(())
    };
    transfer.run(PageFormat::read_into, record)?;

    summary.name_bad_pages();
    match spool {
        Some(spool) => summary.print_json(spool)?,
        None if fills_stdout => report::note(summary.text(args)),
        None => args.report.print(&summary, || summary.text(args))?,
    }
    Ok(Verdict::passed_if(summary.bad_pages == 0))
}

impl Summary {
    fn add(&mut self, status: PageStatus) {
        if status.erased {
            self.erased_pages += 1;
        } else if status.is_bad() {
            self.bad_pages += 1;
            if self.first_bad.len() < MOST_NAMED {
                self.first_bad.push((self.page_count, status));
            }
        } else {
            self.good_pages += 1;
        }
        self.cells_up += u64::from(status.cells_up);
        self.cells_down += u64::from(status.cells_down);
        if status.cells_up + status.cells_down > self.most_drifted.1 {
            self.most_drifted = (self.page_count, status.cells_up + status.cells_down);
        }
        self.page_count += 1;
    }

    fn name_bad_pages(&self) {
        for (number, status) in &self.first_bad {
            let cause = match (status.uncorrectable, status.crc_error) {
                (true, true) => "a word is uncorrectable, and the CRC differs",
                (true, false) => "a word is uncorrectable",
                (false, _) => "the CRC differs",
            };
            report::note(format_args!("page {number} is bad: {cause}"));
        }
        let unnamed = self.bad_pages - self.first_bad.len() as u64;
        if unnamed > 0 {
            report::note(format_args!("... and {unnamed} more, which --json lists"));
        }
        if self.bad_pages > 1 && self.good_pages == 0 {
            report::note(format_args!(
                "No page is good. Was the image written with these options, of fingerprint {}?",
                self.fingerprint
            ));
        }
    }

    fn text(&self, args: &Args) -> String {
        let Self { good_pages, erased_pages, bad_pages, cells_up, cells_down, .. } = self;
        let drift = match self.most_drifted {
            (_, 0) => "No cell was corrected.".into(),
            (number, cells) => format!(
                "Corrected {} read too high and {cells_down} too low; the most, {cells}, in page {number}.",
                counted(*cells_up, "cell")
            ),
        };
        format!(
            "Read {} into {}: {good_pages} good, {erased_pages} erased, {bad_pages} bad.\n{drift}",
            counted(self.page_count, "page"),
            args.output.display()
        )
    }

    fn print_json(&self, spool: BufWriter<File>) -> Result<()> {
        let mut list = spool.into_inner().map_err(|error| Error::io(SPOOL)(error.into_error()))?;
        list.rewind().map_err(Error::io(SPOOL))?;
        let totals = format!("{:#}", serde_json::json!(self));
        let mut stdout = io::stdout().lock();
        let mut print = || {
            write!(stdout, "{},\n  \"pages\": [", totals.trim_end_matches(['}', '\n']))?;
            io::copy(&mut list, &mut stdout)?;
            writeln!(stdout, "\n  ]\n}}")
        };
        report::stdout_result(print())
    }
}
