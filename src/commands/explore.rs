//! `lmecc explore`.

use std::path::{Path, PathBuf};

use lmecc_explore::{HTML_MARK, Report, Request};
use lmecc_flow::Result;
use lmecc_model::channel::{Channel, Side};
use lmecc_model::read::{lines::Lines, table::Worst};
use lmecc_model::study::Study;

use crate::options::CodeArgs;
use crate::ranking::{HtmlArgs, TargetArgs};
use crate::report::{self, Format, Verdict};
use crate::rows::WithRows;

#[derive(clap::Args)]
#[command(after_help = "\
The code options are not needed. Give them to rate a code of your own beside the others.

Examples:
  lmecc explore --channel examples/channels/rram-q8-relaxed.csv
  lmecc explore --channel reads.csv --target-failure 1e-9 --html report.html
  lmecc explore --channel confusion.txt --rows read --stuck 1e-4
  lmecc explore --channel log.csv --worst age,chip --margin 2
  lmecc explore --channel chip-a.csv --judge chip-b.csv
  lmecc explore --channel reads.csv -l 1 --symmetric -k 16
  lmecc explore --rber 3.5e-3 -q 8 --page-bytes 16384 --min-bits-per-cell 2.67")]
pub struct Args {
    /// Measured errors: a matrix of counts or probabilities, or a written,read log
    #[arg(long, value_name = "FILE")]
    channel: Option<PathBuf>,
    /// With -q, in place of --channel: moves of one level, at this raw bit error rate under a Gray map
    #[arg(long, value_name = "P", conflicts_with = "channel", allow_negative_numbers = true)]
    rber: Option<f64>,
    /// Fit the codes to --channel, but rate them on this file
    #[arg(long, value_name = "FILE")]
    judge: Option<PathBuf>,
    /// The reads of each level behind a file of probabilities, for the 95% bound
    #[arg(long, value_name = "N")]
    reads_per_level: Option<u64>,
    #[command(flatten)]
    page: HtmlArgs,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    targets: TargetArgs,
    #[command(flatten)]
    code: WithRows<CodeArgs>,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let mut inputs = args.code.inputs();
    inputs.extend(args.channel.iter().chain(&args.judge).cloned());
    let html = args.page.create(&inputs, HTML_MARK)?;

    let flags = args.targets.flags(Study { rber: args.rber, ..Study::default() });
    let options = args.code.options_with(flags)?;
    let rows = args.code.side.or(options.channel_rows);
    let worst = Worst::new(options.study.worst.as_deref());
    let read =
        |path: &Option<PathBuf>| path.as_ref().map(|path| channel(path, rows, worst)).transpose();
    let (fit, judge) = (read(&args.channel)?, read(&args.judge)?);
    let request =
        Request::of_channels(fit, judge, args.reads_per_level, &options, args.targets.seed)?;
    let ranking = Report::new(request)?;
    if let Some(file) = html {
        file.commit_with(ranking.html())?;
    }
    args.format.print(&ranking, || ranking.text())?;
    Ok(Verdict::Passed)
}

fn channel(path: &Path, rows: Option<Side>, worst: Worst) -> Result<(String, Channel)> {
    let channel = Channel::parse_groups(Lines::open(path)?, rows, worst)?;
    for note in channel.notes() {
        report::note(format_args!("note: {}: {note}", path.display()));
    }
    Ok((path.display().to_string(), channel))
}
