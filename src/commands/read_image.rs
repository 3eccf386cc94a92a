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
use crate::spare::SpareOutput;

/// The bad pages that are named on stderr. `--json` has them all.
const MOST_NAMED: usize = 50;
const SPOOL: &str = "the temporary list of pages";

#[derive(clap::Args)]
#[command(after_help = "\
An erased page reads as 0xFF. A bad page is written as it decoded, and an uncorrectable sector
as it was read. Both are named by their numbers, counted from 0; the exit status is then 1.

Examples:
  lmecc read-image -q 16 -l 1 --symmetric -k 16 --page-bytes 4096 dump.img -o dump.bin
  lmecc read-image --nand 2048+64 -t 4 --block-pages 64 --skip-bad chip.raw -o rootfs.ubi
  lmecc read-image --config flash.toml dump.img -o dump.bin --json
  lmecc read-image --design rtl --format hex array.hex -o dump.bin")]
pub struct Args {
    /// The cells, as read from the memory; - is standard input
    image: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// With --nand: also write the free bytes, or the meta bytes, of each page in turn to this file
    #[arg(long, value_name = "FILE")]
    spare: Option<PathBuf>,
    #[command(flatten)]
    report: Format,
    #[command(flatten)]
    stored: ImageArgs,
}

/// What is found of one page.
struct Found {
    report: Report,
    clues: Clues,
    spare: Vec<u8>,
    /// It holds the marker of a bad block, if it is a page that can.
    has_marker: bool,
}

/// A page under `pages`.
#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    marked: Option<bool>,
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
    /// With `--block-pages`: the numbers of the marked blocks, and how many pages those have.
    #[serde(skip_serializing_if = "Option::is_none")]
    bad_blocks: Option<Vec<u64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    marked_pages: Option<u64>,
    /// With `--nand`: the bytes after the last whole page.
    #[serde(skip_serializing_if = "Option::is_none")]
    trailing_bytes: Option<u64>,
    /// Some bad page has a marker.
    #[serde(skip)]
    saw_marker: bool,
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
    let inputs = (&*args.image, None);
    let mut transfer =
        Transfer::new(Direction::ToBytes, &args.stored, inputs, &args.output, &args.report)?;
    let spare = args.spare.as_ref().map(|name| transfer.spare_output(name, &args.report));
    let mut spare = spare.transpose()?;
    let (block_pages, skips_bad) = (transfer.block_pages, transfer.skips_bad);
    let (page, fills_stdout) = (transfer.page.clone(), transfer.fills_stdout);
    let (first_page, stride) = (transfer.first_page, transfer.stride());
    let mut summary = Summary {
        fingerprint: transfer.fingerprint.clone(),
        first_page: first_page.into(),
        bad_blocks: block_pages.map(|_| Vec::new()),
        marked_pages: block_pages.map(|_| 0),
        ..Summary::default()
    };
    let examiner = Examiner::new(&page, first_page, stride.unwrap_or(0));
    let mut evidence = Evidence::default();
    // The list waits on disk, so that memory stays constant and a refusal prints no half object.
    let spool = args.report.json.then(tempfile::tempfile).transpose().map_err(Error::io(SPOOL))?;
    let mut spool = spool.map(BufWriter::new);
    let record = |pages: &[Found]| {
        let marked = block_pages.map(|block_pages| summary.add_block(pages, block_pages));
        let is_kept = !(skips_bad && marked == Some(true));
        for found in pages {
            if let Some(spool) = &mut spool {
                let separator = if summary.page_count == 0 { "\n    " } else { ",\n    " };
                spool.write_all(separator.as_bytes()).map_err(Error::io(SPOOL))?;
                serde_json::to_writer(spool, &Entry { report: &found.report, marked })
                    .map_err(io::Error::from)
                    .map_err(Error::io(SPOOL))?;
            }
            if marked != Some(true) {
                summary.add(found);
            }
            summary.page_count += 1;
            evidence.add(&found.clues);
            spare.iter_mut().filter(|_| is_kept).try_for_each(|file| file.write(&found.spare))?;
        }
        Ok(is_kept)
    };
    transfer.run(|page, stored, _, data| Ok(Found::new(page, &examiner, stored, data)), record)?;
    let doubt = evidence
        .verdict(&page, stride)
        .map_err(|cause| Error::Invalid(transfer.of_input(cause)))?;
    doubt.map(|doubt| transfer.of_input(doubt)).iter().for_each(report::warn);
    let cut = transfer.cut_bytes;
    summary.trailing_bytes = page.nand().map(|_| cut);
    let is_cut_short = (cut > 0).then(|| {
        transfer.of_input(format_args!(
            "it ends within a page, so its last {} are left out, and only the {} before them are read; is it \
             cut short, or from a chip with another page?",
            counted(cut, "byte"),
            counted(summary.page_count, "whole page")
        ))
    });
    let spare = spare.map(SpareOutput::flushed).transpose()?;
    transfer.commit()?;
    spare.map_or(Ok(()), |file| file.commit())?;

    summary.name_bad_pages(&page);
    is_cut_short.iter().for_each(report::note);
    match spool {
        Some(spool) => summary.print_json(spool)?,
        None if fills_stdout => report::note(summary.text(args)),
        None => args.report.print(&summary, || summary.text(args))?,
    }
    Ok(Verdict::passed_if(summary.bad_pages == 0 && cut == 0))
}

impl Found {
    fn new(page: &PageFormat, examiner: &Examiner, stored: &[u8], data: &mut [u8]) -> Self {
        let reading = page.reading(&stored[..page.stored_bytes()]);
        let clues = examiner.clues(stored, &reading);
        let Some(nand) = page.nand() else {
            let report = reading.deliver(data);
            return Self { report, clues, spare: Vec::new(), has_marker: false };
        };
        let mut bytes = vec![0; page.page_bytes()];
        let report = reading.deliver(&mut bytes);
        // No code protects the marker, and one wrong bit there must not cost a block of good data.
        let holds_data = !report.status.erased && !report.status.is_bad();
        let zeros: u32 = stored[nand.marker()].iter().map(|byte| byte.count_zeros()).sum();
        let spare = nand.take_apart(&bytes, stored, data);
        Self { report, clues, spare, has_marker: zeros > u32::from(holds_data) }
    }
}

impl Summary {
    /// Says whether the next block is marked. Makers put the marker in its first, second or last page.
    fn add_block(&mut self, pages: &[Found], block_pages: usize) -> bool {
        let has_marker = |at: usize| pages.get(at).is_some_and(|page| page.has_marker);
        let is_marked = [0, 1, block_pages - 1].into_iter().any(has_marker);
        if is_marked {
            let number = (self.first_page + self.page_count) / block_pages as u64;
            self.bad_blocks.get_or_insert_default().push(number);
            *self.marked_pages.get_or_insert(0) += pages.len() as u64;
        }
        is_marked
    }

    fn add(&mut self, Found { report, has_marker, .. }: &Found) {
        let (status, number) = (report.status, self.first_page + self.page_count);
        if status.erased {
            self.erased_pages += 1;
        } else if status.is_bad() {
            self.bad_pages += 1;
            self.saw_marker |= has_marker;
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
    }

    fn name_bad_pages(&self, page: &PageFormat) {
        self.first_bad.iter().for_each(report::note);
        let unnamed = self.bad_pages - self.first_bad.len() as u64;
        if unnamed > 0 {
            report::note(format_args!("... and {unnamed} more, which --json lists"));
        }
        if self.saw_marker && self.bad_blocks.is_none() {
            report::note(
                "Some bad page has a bad-block marker. With --block-pages, marked blocks are set aside.",
            );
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
        let blocks = match self.bad_blocks.as_deref() {
            None => String::new(),
            Some([]) => "\nNo block is marked bad.".into(),
            Some(blocks) => format!(
                "\n{} more are in {} marked bad: {}{}.",
                self.marked_pages.unwrap_or(0),
                counted(blocks.len() as u64, "block"),
                Vec::from_iter(blocks.iter().take(MOST_NAMED).map(u64::to_string)).join(", "),
                if blocks.len() > MOST_NAMED { ", and others that --json lists" } else { "" }
            ),
        };
        format!(
            "Read {} into {}: {good_pages} good, {erased_pages} erased, {bad_pages} bad.{blocks}\n{drift}",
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
