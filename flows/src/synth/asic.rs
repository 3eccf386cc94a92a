//! A core in standard cells: Yosys and ABC for its area, OpenSTA for its clock.

use lmecc_hdl::{Core, Direction, Port, Role, Way};
use serde_json::json;

use super::library::{Library, MERGED};
use super::{Figures, Flow, Harness, Size, cell_counts, count, harness};
use crate::nextpnr::to_hundredths;
use crate::scratch::Scratch;
use crate::tool::{self, Outcome};
use crate::{Error, Result};

/// Printed by both tools' scripts once they run, and before they open the library.
const STARTED: &str = "lmecc: opening the library";
/// Far above any core's period. The period is this less the slack.
const CLOCK_NS: f64 = 1000.0;

/// Why a core has no figures.
enum Fault {
    /// A tool stopped, or gave no figure that can be trusted, after it came to the library.
    AfterOpening(Error),
    Other(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl Fault {
    fn of(outcome: &Outcome, error: Error) -> Self {
        let has_started = outcome.log.lines().any(|line| line == STARTED);
        if has_started && outcome.timed_out.is_none() {
            Self::AfterOpening(error)
        } else {
            Self::Other(error)
        }
    }
}

/// Finds the library's inverter, then takes a gate and a flip-flop through the whole flow. What
/// fails there is the library's fault.
pub(super) fn prepare(flow: &Flow, library: &Library) -> Result<()> {
    match probe(flow, library) {
        Ok(()) => Ok(()),
        Err(Fault::Other(error)) => Err(error),
        Err(Fault::AfterOpening(error)) => Err(library.unfit(&error.to_string()).into()),
    }
}

fn probe(flow: &Flow, library: &Library) -> std::result::Result<(), Fault> {
    let scratch = Scratch::new()?;
    library.link_into(&scratch)?;
    scratch.write("probe.v", include_str!("../../templates/probe.v"))?;
    let script = format!(
        "read_verilog probe.v\nhierarchy -top inverter\ntechmap\nlog {STARTED}\n\
         dfflibmap -liberty {MERGED}\nabc -liberty {MERGED}\ntee -q -o cells.json stat -json\n"
    );
    let yosys = flow.yosys(&scratch, &script)?;
    let inverter = cell_counts(&yosys, &scratch, "cells.json")
        .and_then(|cells| cells.into_keys().next().ok_or_else(|| yosys.failure()))
        .map_err(|error| Fault::of(&yosys, error))?;
    library.inverter.get_or_init(|| inverter);

    let port = |name, direction, width| Port { name, direction, width, meaning: String::new() };
    let ports = vec![
        port("clk", Direction::Input, 1),
        port("d", Direction::Input, 2),
        port("q", Direction::Output, 1),
    ];
    let core = Core { role: Role::Word(Way::Encode), module: "probe".into(), ports };
    let scratch = Scratch::new()?;
    scratch.write("probe.v", include_str!("../../templates/probe.v"))?;
    run(flow, library, &core, &scratch, "read_verilog probe.v").map(drop)
}

pub(super) fn measure(
    flow: &Flow,
    library: &Library,
    core: &Core,
    scratch: &Scratch,
    read_sources: &str,
) -> Result<Figures> {
    run(flow, library, core, scratch, read_sources)
        .map_err(|(Fault::AfterOpening(error) | Fault::Other(error))| error)
}

fn run(
    flow: &Flow,
    library: &Library,
    core: &Core,
    scratch: &Scratch,
    read_sources: &str,
) -> std::result::Result<Figures, Fault> {
    library.link_into(scratch)?;
    // ABC takes an input with no driving cell to be infinitely strong, and gives it no buffers.
    let inverter = library.inverter.get().expect("the flow was prepared");
    scratch.write("abc.constr", format!("set_driving_cell {inverter}\n"))?;
    scratch.write("timing.harness.v", Harness::Pins.verilog(core, None))?;
    let values = json!({
        "read_sources": read_sources, "module": core.module, "harness": harness::MODULE,
        "library": MERGED, "parts": library.parts(), "started": STARTED, "clock_ns": CLOCK_NS,
    });
    let script = lmecc_hdl::render(include_str!("../../templates/asic.ys.tera"), &values);
    let yosys = flow.yosys(scratch, &script)?;
    let mut figures = area(core, &yosys, scratch).map_err(|error| Fault::of(&yosys, error))?;
    if flow.area_only {
        return Ok(figures);
    }

    let script = lmecc_hdl::render(include_str!("../../templates/timing.tcl.tera"), &values);
    scratch.write("timing.tcl", script)?;
    let run = tool::OPENSTA.run_in(scratch.path(), "sta.log")?;
    let run = run.args(["-no_init", "-no_splash", "-exit", "timing.tcl"]);
    let sta = run.time_limit(flow.time_limit).outcome()?;
    let period = period_ns(&sta).ok_or_else(|| Fault::of(&sta, sta.failure()))?;
    (figures.mhz, figures.harness) = (Some(to_hundredths(1e3 / period)), Some(Harness::Pins));
    Ok(figures)
}

fn area(core: &Core, yosys: &Outcome, scratch: &Scratch) -> Result<Figures> {
    let cells = cell_counts(yosys, scratch, "cells.json")?;
    if let Some(cell) = cells.keys().find(|cell| cell.starts_with('$')) {
        return Err(Error::Tool(format!("yosys found no cell of the library for {cell}")));
    }
    let ffs = count(&cell_counts(yosys, scratch, "generic.json")?, |cell| cell.contains("DFF"));
    let report = scratch.read("area.txt")?;
    if let Some(line) = report.lines().find(|line| line.contains("is unknown!")) {
        return Err(Error::Tool(format!("yosys gave no whole area:\n  {}", line.trim())));
    }
    let total = report.lines().rfind(|line| line.contains("Chip area for"));
    let area = match total.and_then(|line| line.rsplit(' ').next()?.parse().ok()) {
        Some(area) => area,
        None if cells.is_empty() => 0.0,
        None => return Err(Error::Tool("yosys found no area for the library's cells".into())),
    };
    Ok(Figures::untimed(core, Size::Asic { area }, ffs, cells))
}

/// OpenSTA goes on after an error and exits with 0, so its words decide.
fn period_ns(sta: &Outcome) -> Option<f64> {
    let is_fault = |line: &str| line.starts_with("Error") || line.contains("black box");
    if sta.status != Some(0) || sta.log.lines().any(is_fault) {
        return None;
    }
    let slack = sta.log.lines().find_map(|line| line.strip_prefix("worst slack"))?;
    let period = CLOCK_NS - slack.split_whitespace().last()?.parse::<f64>().ok()?;
    (period.is_finite() && period > 1e-3).then_some(period)
}
