//! A core on an FPGA: Yosys for its area, nextpnr for its clock.

use lmecc_hdl::Core;
use rayon::prelude::*;

use super::{Figures, Flow, Harness, Size, cell_counts, count, harness};
use crate::nextpnr::{self, Routed};
use crate::part::{Family, Part};
use crate::scratch::Scratch;
use crate::{Error, Result};

const SEEDS: [u32; 3] = [1, 2, 3];

pub(super) fn measure(
    flow: &Flow,
    part: Part,
    core: &Core,
    scratch: &Scratch,
    read_sources: &str,
) -> Result<Figures> {
    let (family, harness) = (part.family(), Harness::for_pins(core, part.pins()));
    // The step left out only renames nets, and on a large core takes longer than all the rest.
    let mut script = format!(
        "{read_sources}\n{} -top {} -run :check\nsetattr -mod -unset keep_hierarchy\nflatten\n\
         tee -q -o cells.json stat -json\n",
        family.synth_command(),
        core.module
    );
    if !flow.area_only {
        scratch.write("timing.harness.v", harness.verilog(core, Some(family)))?;
        script += &format!(
            "blackbox =A:whitebox\nread_verilog timing.harness.v\nhierarchy -check -top {}\n\
             flatten\ndelete t:$scopeinfo\nopt_clean\nwrite_json netlist.json\n",
            harness::MODULE
        );
    }
    let cells = cell_counts(&flow.yosys(scratch, &script)?, scratch, "cells.json")?;
    let starting = |prefix: &str| count(&cells, |cell| cell.starts_with(prefix));
    let (luts, ffs, block_rams) = match family {
        Family::Ice40 => (starting("SB_LUT4"), starting("SB_DFF"), starting("SB_RAM")),
        // A carry cell takes the place of two LUTs, and a distributed RAM that of six.
        Family::Ecp5 => (
            starting("LUT4") + 2 * starting("CCU2C") + 6 * starting("TRELLIS_DPR16X4"),
            starting("TRELLIS_FF"),
            starting("DP16KD") + starting("PDPW16KD"),
        ),
    };
    let mut figures =
        Figures::untimed(core, Size::Fpga { luts, block_rams, brams: block_rams }, ffs, cells);
    if flow.area_only {
        return Ok(figures);
    }

    figures.harness = Some(harness);
    let placements = SEEDS.par_iter().map(|&seed| place(flow, part, scratch, seed));
    match placements.collect::<Result<Vec<_>>>() {
        Ok(mut placements) => {
            figures.mhz_by_seed = placements.iter().map(|routed| routed.mhz).collect();
            placements.sort_by(|one, other| one.mhz.total_cmp(&other.mhz));
            let median = placements.swap_remove(SEEDS.len() / 2);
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

fn place(flow: &Flow, part: Part, scratch: &Scratch, seed: u32) -> Result<Routed> {
    let report = format!("report{seed}.json");
    let run = part.family().placer().run_in(scratch.path(), &format!("nextpnr{seed}.log"))?;
    let outcome = run
        .args([&part.device_flag(), "--package", part.package(), "--json", "netlist.json"])
        .args(["--seed", &seed.to_string(), "--timing-allow-fail", "--report", &report])
        .time_limit(flow.time_limit)
        .outcome()?;
    nextpnr::routed(&outcome, scratch, &report, part)
}
