//! `lmecc read-image`.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::PathBuf;

use lmecc_flow::Result;
use lmecc_model::Error;
use lmecc_model::page::{Clues, Evidence, Examiner, PageFormat, Report};
use serde::Serialize;

use crate::image::{Direction, Transfer, counted};
use crate::options::ImageArgs;
use crate::report::{self, Format, Verdict};

/// The bad pages that are named on stderr. `--json` has them all.
const MOST_NAMED: usize = 50;
const SPOOL: &str = "the temporary list of pages";

#[derive(clap::Args)]
#[command(after_help = "\
An erased page reads as 0xFF. A bad page is written as it decoded, and an uncorrectable sector
as it was read. Both are named by their numbers, counted from 0; the exit status is then 1.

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
    first_page: u64,
    /// What is said of each.
    #[serde(skip)]
    first_bad: Vec<String>,
    /// The number of the page in which most cells drifted, and how many did.
    #[serde(skip)]
    most_drifted: (u64, u32),
}

pub fn run(args: &Args) -> Result<Verdict> {
    let mut transfer =
        Transfer::new(Direction::ToBytes, &args.stored, &args.image, &args.output, &args.report)?;
    let (page, fills_stdout) = (transfer.page.clone(), transfer.fills_stdout);
    let (first_page, stride) = (transfer.first_page, transfer.stride());
    let mut summary = Summary {
        fingerprint: transfer.fingerprint.clone(),
        first_page: first_page.into(),
        ..Summary::default()
    };
    let examiner = Examiner::new(&page, first_page, stride.unwrap_or(0));
    let mut evidence = Evidence::default();
    // The list waits on disk, so that memory stays constant and a refusal prints no half object.
    let spool = args.report.json.then(tempfile::tempfile).transpose().map_err(Error::io(SPOOL))?;
    let mut spool = spool.map(BufWriter::new);
    let record = |(report, clues): (Report, Clues)| {
        if let Some(spool) = &mut spool {
            let separator = if summary.page_count == 0 { "\n    " } else { ",\n    " };
            spool.write_all(separator.as_bytes()).map_err(Error::io(SPOOL))?;
            serde_json::to_writer(spool, &report)
                .map_err(io::Error::from)
                .map_err(Error::io(SPOOL))?;
        }
        summary.add(&report);
        evidence.add(clues);
        Ok(())
    };
    let read = |page: &PageFormat, stored: &[u8], bytes: &mut [u8]| {
        let reading = page.reading(&stored[..page.stored_bytes()]);
        Ok((reading.deliver(bytes), examiner.clues(stored, &reading)))
    };
    transfer.run(read, record)?;
    let doubt = evidence
        .verdict(&page, stride)
        .map_err(|cause| Error::Invalid(transfer.of_input(cause)))?;
    doubt.map(|doubt| transfer.of_input(doubt)).iter().for_each(report::warn);
    transfer.commit()?;

    summary.name_bad_pages(&page);
    match spool {
        Some(spool) => summary.print_json(spool)?,
        None if fills_stdout => report::note(summary.text(args)),
        None => args.report.print(&summary, || summary.text(args))?,
    }
    Ok(Verdict::passed_if(summary.bad_pages == 0))
}

impl Summary {
    fn add(&mut self, report: &Report) {
        let (status, number) = (report.status, self.first_page + self.page_count);
        if status.erased {
            self.erased_pages += 1;
        } else if status.is_bad() {
            self.bad_pages += 1;
            if self.first_bad.len() < MOST_NAMED {
                self.first_bad.push(format!("page {number} is bad: {}", cause(report)));
            }
        } else {
            self.good_pages += 1;
        }
        self.cells_up += u64::from(status.cells_up);
        self.cells_down += u64::from(status.cells_down);
        if status.cells_up + status.cells_down > self.most_drifted.1 {
            self.most_drifted = (number, status.cells_up + status.cells_down);
        }
        self.page_count += 1;
    }

    fn name_bad_pages(&self, page: &PageFormat) {
        self.first_bad.iter().for_each(report::note);
        let unnamed = self.bad_pages - self.first_bad.len() as u64;
        if unnamed > 0 {
            report::note(format_args!("... and {unnamed} more, which --json lists"));
        }
        if self.bad_pages > 1 && self.good_pages == 0 {
            report::note(format_args!(
                "No page is good. Was the image written with these options, of fingerprint {}{}?",
                self.fingerprint,
                if page.heeds_numbers() {
                    format!(", and --first-page {}", self.first_page)
                } else {
                    "".into()
                }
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

/// Why a page is bad.
fn cause(report: &Report) -> String {
    let lost: Vec<_> = report.lost_sectors().iter().map(usize::to_string).collect();
    let words = match &lost[..] {
        [] => "a word is".into(),
        [only] => format!("sector {only} is"),
        [most @ .., last] if most.len() < MOST_NAMED => {
            format!("sectors {} and {last} are", most.join(", "))
        }
        [first, ..] => format!("{} sectors, from sector {first} on, are", lost.len()),
    };
    match (report.status.uncorrectable, report.status.crc_error) {
        (true, true) => format!("{words} uncorrectable, and the CRC differs"),
        (true, false) => format!("{words} uncorrectable"),
        (false, _) => "the CRC differs".into(),
    }
}
