//! `lmecc levels`.

use std::path::{Path, PathBuf};

use lmecc_explore::levels::{CHANNEL_MARK, HTML_MARK, Report, Request};
use lmecc_flow::Result;
use lmecc_flow::report_file::{ReportFile, Syntax};
use lmecc_hdl::Options;
use lmecc_model::read::analog::ReadBacks;
use lmecc_model::read::lines::Lines;
use lmecc_model::read::table::{Column, Worst};
use lmecc_model::refuse;
use lmecc_model::study::Study;
use lmecc_model::switch::Switch;

use crate::ranking::{HtmlArgs, TargetArgs};
use crate::report::{self, Format, Verdict};

#[derive(clap::Args)]
#[command(after_help = "\
A column named `count` says how often its row happened.

Examples:
  lmecc levels examples/analog/rram-chip1.csv --target target --read read --html levels.html
  lmecc levels chip1.csv --target tmin --read adc -q 8 --judge chip2.csv -o channel.csv
  lmecc levels relaxation.tsv --target 5 --read 4 --bins 64
  lmecc levels ages.csv --target target --read read --worst seconds --json > plan.json
  lmecc levels new-lot.csv --target target --read read --plan plan.json")]
pub struct Args {
    /// A table with a row for each read; - is standard input
    file: PathBuf,
    /// What was aimed at: a column's name, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    target: Option<String>,
    /// What came back, in any unit: a column's name, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    read: Option<String>,
    /// For targets that are not a few settings: group them into this many, by quantile
    #[arg(long, value_name = "N")]
    bins: Option<u32>,
    /// The number of levels (default: each from 2 to 16 that the data allows)
    #[arg(short = 'q', long, value_name = "N")]
    levels: Option<u32>,
    /// Find the fewest misreads on FILE itself, though that holds less well on other cells
    #[arg(long, switch())]
    exact: Option<bool>,
    /// Also rate each plan on these reads, and choose its code on them
    #[arg(long, value_name = "FILE")]
    judge: Option<PathBuf>,
    /// Rate the plans and codes of an earlier --json report on FILE, and choose nothing
    #[arg(long, value_name = "REPORT.json")]
    plan: Option<String>,
    /// With -q: write the plan's counts, or those of --judge, as a channel file
    #[arg(short, long, value_name = "CHANNEL")]
    output: Option<PathBuf>,
    /// A TOML file of options under their long names; a flag beats the file
    #[arg(long, value_name = "FILE.toml")]
    config: Option<PathBuf>,
    #[command(flatten)]
    page: HtmlArgs,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    targets: TargetArgs,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let options = args.options()?;
    let request = Request::new(&options, args.judge.is_some(), None, args.targets.seed)?;
    if args.output.is_some() && options.code.levels.is_none() {
        refuse!("-o writes the counts of one plan; say which with -q, such as -q 8");
    }
    let absolute = |path: &Option<PathBuf>| std::path::absolute(path.as_ref()?).ok();
    if args.output.is_some() && absolute(&args.output) == absolute(&args.page.html) {
        refuse!("-o and --html name the same file; choose another name for one");
    }
    let plan = options.study.plan.as_ref().map(PathBuf::from);
    let files = [&args.file].into_iter().chain(&args.judge).chain(&args.config).chain(&plan);
    let inputs: Vec<_> = files.map(|path| source(path).to_owned()).collect();
    let html = args.page.create(&inputs, HTML_MARK)?;
    let create = |path: &PathBuf| {
        ReportFile::create(path, &inputs, CHANNEL_MARK, Syntax::Csv, args.page.force)
    };
    let channel = args.output.as_ref().map(create).transpose()?;

    let busy = report::busy("choosing levels");
    let Study { target, read, worst, .. } = &options.study;
    let parse = |lines| {
        ReadBacks::parse(lines, target.as_ref(), read.as_ref(), Worst::new(worst.as_deref()))
    };
    let open = |path: &PathBuf| Lines::open(source(path));
    let (data, judge) = (open(&args.file)?, args.judge.as_ref().map(open).transpose()?);
    let plans = Report::new(request, parse(data)?, || judge.map(parse).transpose())?;
    drop(busy);

    plans.warnings().iter().for_each(report::warn);
    html.map(|file| file.commit_with(plans.html())).transpose()?;
    channel.map(|file| file.commit_with(plans.channel_file())).transpose()?;
    args.format.print(&plans, || plans.text())?;
    Ok(Verdict::Passed)
}

impl Args {
    fn options(&self) -> Result<Options> {
        let mut file = self.config.as_deref().map(Options::read).transpose()?.unwrap_or_default();
        let folder = self.config.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        file.study.plan = file.study.plan.map(|plan| folder.join(plan).display().to_string());
        let mut flags = self.targets.flags(Study {
            target: self.target.clone().map(Column::Name),
            read: self.read.clone().map(Column::Name),
            bins: self.bins,
            exact: self.exact,
            plan: self.plan.clone(),
            ..Study::default()
        });
        flags.code.levels = self.levels;
        Ok(file.overlaid(&flags))
    }
}

fn source(path: &Path) -> &Path {
    if path == Path::new("-") { Path::new("/dev/stdin") } else { path }
}
