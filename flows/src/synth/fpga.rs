//! A core on an FPGA: Yosys for its area, nextpnr for its clock.

use lmecc_hdl::{Core, Design};
use rayon::prelude::*;

use super::usage::Usage;
use super::{Event, Figures, Flow, Harness, Size, cell_counts, harness, shares};
use crate::nextpnr::{self, Routed};
use crate::part::Part;
use crate::scratch::Scratch;
use crate::{Error, Result};

pub(super) fn measure(
    flow: &Flow,
    part: Part,
    (design, core): (&Design, &Core),
    scratch: &Scratch,
    read_sources: &str,
    tell: &(impl Fn(Event) + Sync),
) -> Result<Figures> {
    let (family, harness) = (part.family(), Harness::for_pins(core, part.pins()));
    let (top, synth, tidy) = (&core.module, family.synth_command(), family.tidy_command());
    // The step left out only renames nets, and on a large core takes longer than all the rest.
    let mut script = format!(
        "{read_sources}\n{synth} -top {top} -run :check\nsetattr -mod -unset keep_hierarchy\n\
         flatten\n{tidy}tee -q -o cells.json stat -json\njson -o core.json {top}\n"
    );
    if !flow.area_only {
        scratch.write("timing.harness.v", harness.verilog(core, Some(family)))?;
        script += &format!(
            "blackbox =A:whitebox\nread_verilog timing.harness.v\nhierarchy -check -top {}\n\
             flatten\ndelete t:$scopeinfo\nopt_clean\nwrite_json netlist.json\n",
            harness::MODULE
        );
    }
    let yosys = flow.yosys(scratch, &script)?;
    let cells = cell_counts(&yosys, scratch, "cells.json")?;
    let Usage { luts, ffs, block_rams } = Usage::of(&cells, family);
    let mut figures =
        Figures::untimed(core, Size::Fpga { luts, block_rams, brams: block_rams }, ffs, cells);
    figures.modules = shares::of(&scratch.read("core.json")?, top, &design.sources(), family)
        .ok_or_else(|| yosys.failure())?;
    if flow.area_only {
        return Ok(figures);
    }

    figures.harness = Some(harness);
    let placements = (1..=flow.seeds).into_par_iter().map(|seed| {
        let tell = |stage: &str| tell(Event::Step(&format!("{top}, seed {seed}: {stage}")));
        place(flow, part, scratch, seed, tell)
    });
    match placements.collect::<Result<Vec<_>>>() {
        Ok(mut placements) => {
            figures.mhz_by_seed = placements.iter().map(|routed| routed.mhz).collect();
            placements.sort_by(|one, other| one.mhz.total_cmp(&other.mhz));
            let median = placements.swap_remove((placements.len() - 1) / 2);
            (figures.mhz, figures.slowest_path) = (Some(median.mhz), median.slowest_path);
        }
        Err(Error::Check(cause)) => {
            let added = harness.flip_flops(core);
            figures.misfit =
                Some(format!("{cause} (that counts {added} flip-flops added to time its ports)"));
        }
        Err(error) => return Err(error),
    }
    Ok(figures)
}

fn place(
    flow: &Flow,
    part: Part,
    scratch: &Scratch,
    seed: u32,
    tell: impl Fn(&str),
) -> Result<Routed> {
    let (report, mut is_slow) = (format!("report{seed}.json"), false);
    let run = part.family().placer().run_in(scratch.path(), &format!("nextpnr{seed}.log"))?;
    let outcome = run
        .args([&part.device_flag(), "--package", part.package(), "--json", "netlist.json"])
        .args(["--seed", &seed.to_string(), "--timing-allow-fail", "--report", &report])
        .time_limit(flow.time_limit)
        .watched(|log| {
            is_slow = true;
            tell(&nextpnr::stage(log));
        })?;
    let routed = nextpnr::routed(&outcome, scratch, &report, part)?;
    // Another seed may yet run out of time, and take this figure with it.
    if is_slow {
        tell(&format!("routed at {} MHz", routed.mhz));
    }
    Ok(routed)
}
