//! Refuses cores that are far too large for a part, before minutes go into their synthesis.

use lmecc_flow::part::Part;
use lmecc_hdl::Design;
use lmecc_model::{Result, refuse};

use crate::selftest::Tested;

/// Only nextpnr can say that cores fit. This passes all that might.
pub(super) fn check(subject @ (design, tested): (&Design, Tested), part: Part) -> Result<()> {
    let (flip_flops, block_ram) = part.storage();
    let (cores, sources) = (tested.cores(design), design.sources());
    let is_own = |file: &str| cores.iter().any(|core| file.starts_with(&core.module));
    let own = sources.iter().filter(|(file, _)| is_own(file));
    let registers: usize = own.flat_map(|(_, text)| text.lines().filter_map(register_bits)).sum();
    let ram: usize =
        cores.iter().filter_map(|core| design.manifest().ram_bits.get(core.role.key())).sum();
    // Synthesis drops a few registers, and the LUTs of an ECP5 can hold some RAM.
    let cause = if registers > flip_flops + flip_flops / 4 {
        format!("they declare {registers} flip-flops, and it has {flip_flops}")
    } else if ram > block_ram + 8 * flip_flops {
        format!("they need {ram} bits of RAM, and it has {block_ram}")
    } else {
        return Ok(());
    };
    refuse!("the cores do not fit the {}: {cause}{}", part.name(), advice(subject, part))
}

/// Follows the cause of a misfit.
pub(super) fn advice((design, tested): (&Design, Tested), part: Part) -> String {
    let is_largest = part == Part::Ecp5(Default::default());
    let choices = [
        (!is_largest, "--board ulx3s --device 85k"),
        (tested == Tested::Pages && design.word_cores().is_some(), "--test words"),
        (tested == Tested::Pages, "a smaller --bus-bytes and --lanes"),
        (tested == Tested::Nand, "--pace 2, or fewer --strengths"),
        (true, "a shorter word"),
    ];
    let choices: Vec<_> = choices.into_iter().filter(|it| it.0).map(|it| it.1).collect();
    format!("; try {}", choices.join(", or "))
}

/// Those that a line declares, as `gen` writes it. A RAM has none.
fn register_bits(line: &str) -> Option<usize> {
    let code = line.split("//").next()?.trim().trim_start_matches("output ");
    let rest = code.strip_prefix("reg ")?.trim_start();
    let names = rest.split(',').filter(|name| !name.is_empty()).count();
    let Some(ranged) = rest.strip_prefix('[') else { return Some(names) };
    let (range, name) = ranged.split_once(']')?;
    let (high, low) = range.split_once(':')?;
    let bits = high.parse::<u32>().ok()?.abs_diff(low.parse().ok()?) as usize + 1;
    (!name.contains('[')).then_some(bits * names)
}
