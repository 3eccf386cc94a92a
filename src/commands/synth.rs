//! `lmecc synth`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use lmecc_flow::part::{Ecp5Size, Part};
use lmecc_flow::report_file::{ReportFile, Syntax};
use lmecc_flow::synth::{self, Event, Figures, Flow, Library, PLOT_MARK, Sweep, Target};
use lmecc_flow::{Result, tool};
use lmecc_hdl::{Core, Design, Role, Way};
use lmecc_model::refuse;
use serde_json::json;

use crate::options::{CoreArgs, DesignArgs, ToolTimeout};
use crate::report::{self, Format, Verdict};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc synth -q 16 -l 1 --symmetric -k 16
  lmecc synth --design rtl --target ecp5 --core decoder
  lmecc synth --design rtl --target asic --liberty cells.lib
  lmecc synth -q 16 -l 1 --symmetric -k 16 --sweep -o stages.svg")]
pub struct Args {
    /// What to build for
    #[arg(long, default_value = "hx8k", ignore_case = true)]
    target: TargetName,
    /// ecp5: the size of the part (default 85k)
    #[arg(long, ignore_case = true)]
    device: Option<Ecp5Size>,
    /// asic: the standard cells, as .lib or .lib.gz; repeat it for a library in several files
    #[arg(long, value_name = "FILE")]
    liberty: Vec<PathBuf>,
    /// asic: leave out the cells that match, such as 'lpflow_*'; repeat it for more
    #[arg(long, value_name = "PATTERN", requires = "liberty")]
    dont_use: Vec<String>,
    #[command(flatten)]
    cores: CoreArgs,
    /// Count cells and stop, which is much quicker
    #[arg(long)]
    area_only: bool,
    /// FPGAs: place and route this many times, and give the median clock
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=99))]
    seeds: u32,
    /// Measure each number of stages, and plot them (default: 0 to twice the latency)
    #[arg(long, value_name = "LO-HI", num_args = 0..=1, value_parser = stage_range, conflicts_with = "design")]
    sweep: Option<Option<RangeInclusive<u32>>>,
    /// The plot of --sweep (default sweep.svg)
    #[arg(short, long, value_name = "FILE.svg", requires = "sweep")]
    output: Option<PathBuf>,
    /// Let the plot replace a file that is not an earlier plot
    #[arg(long, requires = "sweep")]
    force: bool,
    #[command(flatten)]
    timeout: ToolTimeout,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    design: DesignArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum TargetName {
    Hx8k,
    Up5k,
    Ecp5,
    Asic,
}

impl Args {
    fn flow(&self) -> Result<Flow> {
        if self.device.is_some() && self.target != TargetName::Ecp5 {
            refuse!("--device is the size of an ECP5; add --target ecp5, or drop --device");
        }
        let target = match (self.target, &self.liberty[..]) {
            (TargetName::Asic, []) => {
                refuse!("--target asic needs the standard cells; add --liberty FILE.lib")
            }
            (TargetName::Asic, paths) => {
                // Before the files are read, which for a large library takes a while.
                if !self.area_only {
                    tool::OPENSTA.find()?;
                }
                Target::Asic(Library::open(paths, &self.dont_use)?)
            }
            (_, [_, ..]) => {
                refuse!("--liberty is for standard cells; add --target asic, or drop --liberty")
            }
            (TargetName::Hx8k, []) => Target::Fpga(Part::Hx8k),
            (TargetName::Up5k, []) => Target::Fpga(Part::Up5k),
            (TargetName::Ecp5, []) => Target::Fpga(Part::Ecp5(self.device.unwrap_or_default())),
        };
        let Self { area_only, seeds, .. } = *self;
        Ok(Flow { target, area_only, seeds, time_limit: self.timeout.duration() })
    }
}

fn stage_range(text: &str) -> std::result::Result<RangeInclusive<u32>, &'static str> {
    let ends = text.split_once('-').or(text.split_once(".."));
    let ends =
        ends.and_then(|(low, high)| Some((low.parse::<u16>().ok()?, high.parse::<u16>().ok()?)));
    let range = ends.map(|(low, high)| low.into()..=high.into()).filter(|range| !range.is_empty());
    range.ok_or("give the fewest and the most stages, such as 2-8")
}

pub fn run(args: &Args) -> Result<Verdict> {
    let flow = args.flow()?;
    let design = args.design.design()?;
    let cores = args.cores.of(&design)?;
    let mut result = json!({ "target": args.target, "part": flow.target.name() });
    if let Target::Asic(library) = &flow.target {
        result["dont_use"] = json!(library.left_out());
        if let cells @ [first, ..] = library.left_out() {
            let count = cells.len();
            report::note(format_args!("note: cells left out: {count}, such as {first}"));
        }
    }
    let (rows, target_mhz, footer) = match &args.sweep {
        None => {
            let rows = measure(&flow, &design, &cores)?;
            rows.iter().for_each(|(role, figures)| result[role.key()] = json!(figures));
            let shares = synth::shares_table(&rows);
            (rows, design.manifest().target_mhz, shares)
        }
        Some(range) => {
            let path = args.output.as_deref().unwrap_or(Path::new("sweep.svg"));
            let rows = sweep(args, &flow, &design, range.clone(), path)?;
            for points in rows.chunk_by(|one, other| one.0 == other.0) {
                let figures: Vec<_> = points.iter().map(|(_, figures)| figures).collect();
                result["sweep"][points[0].0.key()] = json!(figures);
            }
            result["plot"] = json!(path.display().to_string());
            (rows, None, format!("Wrote {}", path.display()))
        }
    };

    let failures: Vec<_> =
        rows.iter().filter_map(|(role, figures)| failure(*role, figures, target_mhz)).collect();
    (result["target_mhz"], result["failures"]) = (json!(target_mhz), json!(failures));
    args.format.print(&result, || synth::table(&flow, &rows) + &footer)?;
    failures.iter().for_each(|failure| report::note(format_args!("error: {failure}")));
    Ok(Verdict::passed_if(failures.is_empty()))
}

fn measure(flow: &Flow, design: &Design, cores: &[Core]) -> Result<Vec<(Role, Figures)>> {
    flow.prepare()?;
    let figures = flow.measure(design, cores, progress(cores.len()))?;
    Ok(cores.iter().map(|core| core.role).zip(figures).collect())
}

fn sweep(
    args: &Args,
    flow: &Flow,
    design: &Design,
    range: Option<RangeInclusive<u32>>,
    plot: &Path,
) -> Result<Vec<(Role, Figures)>> {
    let word_cores = [Role::Word(Way::Encode), Role::Word(Way::Decode)];
    let asked = args.cores.named();
    if asked.iter().any(|role| !word_cores.contains(role)) {
        refuse!(
            "--sweep varies the stages of the word cores; use --core encoder or --core decoder"
        );
    }
    let sweep = Sweep::plan(design, if asked.is_empty() { &word_cores } else { &asked }, range)?;
    let mut inputs = args.design.inputs();
    inputs.extend(args.liberty.clone());
    let file = ReportFile::create(plot, &inputs, PLOT_MARK, Syntax::Xml, args.force)?;
    flow.prepare()?;
    let rows = sweep.measure(flow, progress(sweep.points()))?;
    let code = design.code();
    let (family, q, k, part) = (code.family(), code.q(), code.k(), flow.target.name());
    file.commit_with(synth::plot(&format!("{family}, q={q}, k={k}, on {part}"), &rows))?;
    Ok(rows)
}

fn progress(cores: usize) -> impl Fn(Event) + Sync {
    let bar = report::progress(cores as u64, "cores");
    bar.tick();
    move |event| match event {
        Event::Step(step) => bar.suspend(|| report::note(step)),
        Event::Measured => bar.inc(1),
    }
}

fn failure(role: Role, figures: &Figures, target_mhz: Option<f64>) -> Option<String> {
    let slow = figures.mhz.zip(target_mhz).filter(|(mhz, target)| mhz < target);
    let slow = slow.map(|(mhz, target)| {
        format!("misses timing: it reaches {mhz} MHz, and --mhz asked for {target}")
    });
    Some(format!("the {} {}", role.label(), figures.misfit.clone().or(slow)?))
}
