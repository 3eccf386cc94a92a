//! `lmecc explore`.

use std::path::{Path, PathBuf};

use lmecc_explore::{HTML_MARK, NandReport, Report, Request};
use lmecc_flow::Result;
use lmecc_model::channel::{Channel, Side};
use lmecc_model::page::Layout;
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
  lmecc explore --nand 2048+64 --rber 1e-4")]
pub struct Args {
    /// Measured errors: a matrix of counts or probabilities, or a written,read log
    #[arg(long, value_name = "FILE")]
    channel: Option<PathBuf>,
    /// With -q or --nand, in place of --channel: moves of one level, at this raw bit error rate under a Gray map
    #[arg(long, value_name = "P", conflicts_with = "channel", allow_negative_numbers = true)]
    rber: Option<f64>,
    /// Fit the codes to --channel, but rate them on this file
    #[arg(long, value_name = "FILE")]
    judge: Option<PathBuf>,
    /// The reads of each level behind a file of probabilities, for the 95% bound
    #[arg(long, value_name = "N")]
    reads_per_level: Option<u64>,
    /// With --rber: say which -t fits the page of this NAND chip, such as 2048+64, and what it loses
    #[arg(long, value_name = "DATA+SPARE", help_heading = "NAND")]
    nand: Option<String>,
    /// Where that page keeps its ECC bytes (default linux)
    #[arg(long, help_heading = "NAND")]
    layout: Option<Layout>,
    /// The data that each of its sectors holds: 512 (default), 1024 or 2048
    #[arg(long, value_name = "N", help_heading = "NAND")]
    sector_bytes: Option<u32>,
    /// With --layout sectors: bytes of your own that each sector protects too (default 0)
    #[arg(long, value_name = "N", help_heading = "NAND")]
    meta_bytes: Option<u32>,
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

    let mut flags = args.targets.flags(Study { rber: args.rber, ..Study::default() });
    (flags.page.nand, flags.page.layout) = (args.nand.clone(), args.layout);
    (flags.page.sector_bytes, flags.page.meta_bytes) = (args.sector_bytes, args.meta_bytes);
    let options = args.code.options_with(flags)?;
    let of_channels = [
        ("channel", args.channel.is_some()),
        ("judge", args.judge.is_some()),
        ("reads-per-level", args.reads_per_level.is_some()),
        ("html", html.is_some()),
    ];
    let other_flag = of_channels.iter().find(|it| it.1).map(|it| it.0);
    if let Some(report) = NandReport::new(&options, other_flag)? {
        args.format.print(&report, || report.text())?;
        return Ok(Verdict::Passed);
    }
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
