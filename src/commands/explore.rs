//! `lmecc explore`.

use std::path::{Path, PathBuf};

use lmecc_explore::{HTML_MARK, Request, Sample};
use lmecc_flow::Result;
use lmecc_flow::report_file::{ReportFile, Syntax};
use lmecc_model::CodeOptions;
use lmecc_model::channel::{Channel, Side};

use crate::options::CodeArgs;
use crate::report::{self, Format, Verdict};
use crate::rows::WithRows;

#[derive(clap::Args)]
#[command(after_help = "\
The code options are not needed. Give them to rate a code of your own beside the others.

Examples:
  lmecc explore --channel examples/channels/rram-q8-relaxed.csv
  lmecc explore --channel reads.csv --target-failure 1e-9 --html report.html
  lmecc explore --channel confusion.txt --rows read
  lmecc explore --channel chip-a.csv --judge chip-b.csv
  lmecc explore --channel reads.csv -l 1 --symmetric -k 16")]
pub struct Args {
    /// Measured errors: a matrix of counts or probabilities, or a written,read log
    #[arg(long, value_name = "FILE")]
    channel: PathBuf,
    /// The chance of failure that a word may have
    #[arg(long, value_name = "P", default_value = "1e-6", allow_negative_numbers = true)]
    target_failure: f64,
    /// Fit the codes to --channel, but rate them on this file
    #[arg(long, value_name = "FILE")]
    judge: Option<PathBuf>,
    /// The data bits of a word; the first length is preferred
    #[arg(long, value_name = "BITS,...", value_delimiter = ',', default_value = "64,32,128")]
    word_bits: Vec<u32>,
    /// The page for page failure and for long BCH
    #[arg(long, value_name = "N", default_value_t = 1024)]
    page_bytes: u32,
    /// The reads of each level behind a file of probabilities, for the 95% bound
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=10_000_000_000_000))]
    reads_per_level: Option<u64>,
    /// The seed of the simulations
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Also write the report, with charts, as one web page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Let --html replace a file that is not an earlier report
    #[arg(long, requires = "html")]
    force: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    code: WithRows<CodeArgs>,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let mut inputs = args.code.inputs();
    inputs.extend([&args.channel].into_iter().chain(&args.judge).cloned());
    let html = args
        .html
        .as_ref()
        .map(|path| ReportFile::create(path, &inputs, HTML_MARK, Syntax::Xml, args.force));
    let html = html.transpose()?;

    let options = args.code.options()?;
    let rows = args.code.side.or(options.channel_rows);
    // The bound comes from the file that rates the codes, so the number of reads is that file's.
    let fit = sample(&args.channel, rows, args.reads_per_level.filter(|_| args.judge.is_none()))?;
    let judge =
        args.judge.as_ref().map(|path| sample(path, rows, args.reads_per_level)).transpose()?;
    let request = Request {
        fit,
        judge,
        target: args.target_failure,
        word_bits: args.word_bits.clone(),
        page_bytes: args.page_bytes,
        seed: args.seed,
        own_code: Some(options.code).filter(|code| *code != CodeOptions::default()),
    };
    let ranking = request.explore()?;
    if let Some(file) = html {
        file.commit_with(ranking.html())?;
    }
    args.format.print(&ranking, || ranking.text())?;
    Ok(Verdict::Passed)
}

fn sample(path: &Path, rows: Option<Side>, reads_per_level: Option<u64>) -> Result<Sample> {
    let channel = Channel::read_with_rows(path, rows)?;
    for note in channel.notes() {
        report::note(format_args!("note: {}: {note}", path.display()));
    }
    Ok(Sample::new(&path.display().to_string(), &channel, reads_per_level)?)
}
