//! `lmecc synth`.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use lmecc_flow::Result;
use lmecc_flow::part::{Ecp5Size, Part};
use lmecc_flow::synth::{Figures, Flow, Library, Size, Target};
use lmecc_hdl::{Core, Design, Role};
use lmecc_model::refuse;
use serde_json::json;

use crate::options::DesignArgs;
use crate::report::{self, Format, Verdict};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lmecc synth -q 16 -l 1 --symmetric -k 16
  lmecc synth --design rtl --target ecp5 --core decoder
  lmecc synth --design rtl --target asic --liberty cells.lib")]
pub struct Args {
    /// What to build for
    #[arg(long, default_value = "hx8k", ignore_case = true)]
    target: TargetName,
    /// ecp5: the size of the part (default 85k)
    #[arg(long, ignore_case = true)]
    device: Option<Ecp5Size>,
    /// asic: the standard cells
    #[arg(long, value_name = "FILE")]
    liberty: Option<PathBuf>,
    /// Measure this core alone; repeat it for more (default: all)
    #[arg(long = "core", value_name = "CORE", value_delimiter = ',')]
    cores: Vec<CoreName>,
    /// Count cells and stop, which is much quicker
    #[arg(long)]
    area_only: bool,
    /// Give up on a tool that runs this long
    #[arg(long, value_name = "SECONDS", default_value_t = 3600, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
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

#[derive(Clone, Copy, ValueEnum)]
enum CoreName {
    Encoder,
    Decoder,
    PageWriter,
    PageReader,
}

impl CoreName {
    fn role(self) -> Role {
        match self {
            Self::Encoder => Role::Encoder,
            Self::Decoder => Role::Decoder,
            Self::PageWriter => Role::PageWriter,
            Self::PageReader => Role::PageReader,
        }
    }
}

impl Args {
    fn flow(&self) -> Result<Flow> {
        if self.device.is_some() && self.target != TargetName::Ecp5 {
            refuse!("--device is the size of an ECP5; add --target ecp5, or drop --device");
        }
        let target = match (self.target, &self.liberty) {
            (TargetName::Asic, Some(path)) => Target::Asic(Library::open(path)?),
            (TargetName::Asic, None) => {
                refuse!("--target asic needs the standard cells; add --liberty FILE.lib")
            }
            (_, Some(_)) => {
                refuse!("--liberty is for standard cells; add --target asic, or drop --liberty")
            }
            (TargetName::Hx8k, None) => Target::Fpga(Part::Hx8k),
            (TargetName::Up5k, None) => Target::Fpga(Part::Up5k),
            (TargetName::Ecp5, None) => Target::Fpga(Part::Ecp5(self.device.unwrap_or_default())),
        };
        let time_limit = Duration::from_secs(self.timeout.into());
        Ok(Flow { target, area_only: self.area_only, time_limit })
    }

    fn chosen_cores(&self, design: &Design) -> Result<Vec<Core>> {
        let roles: Vec<_> = self.cores.iter().map(|name| name.role()).collect();
        let mut cores = design.cores();
        if let Some(&role) = roles.iter().find(|&&role| cores.iter().all(|core| core.role != role)) {
            refuse!("this design has no {}; page cores come with --page-bytes", label(role));
        }
        cores.retain(|core| roles.is_empty() || roles.contains(&core.role));
        Ok(cores)
    }
}

pub fn run(args: &Args) -> Result<Verdict> {
    let flow = args.flow()?;
    let design = args.design.design()?;
    let cores = args.chosen_cores(&design)?;
    flow.check()?;
    let bar = report::progress(cores.len() as u64, "cores");
    bar.tick();
    let figures = flow.measure(&design, &cores, || bar.inc(1))?;
    drop(bar);

    let rows: Vec<_> = cores.iter().map(|core| core.role).zip(&figures).collect();
    let target_mhz = design.manifest().target_mhz;
    let failures: Vec<_> =
        rows.iter().filter_map(|&(role, figures)| failure(role, figures, target_mhz)).collect();
    let mut result = json!({ "target": args.target, "part": flow.target.name() });
    for (role, figures) in &rows {
        result[role.key()] = json!(figures);
    }
    (result["target_mhz"], result["failures"]) = (json!(target_mhz), json!(failures));
    args.format.print(&result, || table(&flow, &rows))?;
    failures.iter().for_each(|failure| report::note(format_args!("error: {failure}")));
    Ok(Verdict::passed_if(failures.is_empty()))
}

fn failure(role: Role, figures: &Figures, target_mhz: Option<f64>) -> Option<String> {
    let slow = figures.mhz.zip(target_mhz).filter(|(mhz, target)| mhz < target);
    let slow = slow.map(|(mhz, target)| {
        format!("misses timing: it reaches {mhz} MHz, and --mhz asked for {target}")
    });
    Some(format!("the {} {}", label(role), figures.misfit.clone().or(slow)?))
}

fn label(role: Role) -> String {
    role.key().replace('_', " ")
}

fn table(flow: &Flow, rows: &[(Role, &Figures)]) -> String {
    let unit = if matches!(flow.target, Target::Asic(_)) { "area" } else { "LUTs" };
    let line = |[core, size, ffs, mhz, latency]: [&str; 5]| {
        format!("{core:<12}{size:>10}{ffs:>8}{mhz:>9}{latency:>9}")
    };
    let mut text = format!("{}\n{}\n", flow.target.name(), line(["core", unit, "FFs", "MHz", "latency"]));
    for (role, figures) in rows {
        let (size, block_rams) = match figures.size {
            Size::Fpga { luts, block_rams } => (luts.to_string(), block_rams),
            Size::Asic { area } => (format!("{area:.1}"), 0),
        };
        let mhz = figures.mhz.map_or("-".into(), |mhz| format!("{mhz:.1}"));
        let latency = figures.latency.map_or("-".into(), |cycles| cycles.to_string());
        text += &line([&label(*role), &size, &figures.ffs.to_string(), &mhz, &latency]);
        text += &match block_rams {
            0 => "\n".into(),
            1 => "  and 1 block RAM\n".into(),
            _ => format!("  and {block_rams} block RAMs\n"),
        };
    }
    text
}
