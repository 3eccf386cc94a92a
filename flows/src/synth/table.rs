//! Figures as a table for a terminal.

use lmecc_hdl::Role;

use super::{Figures, Flow, Size, Target};

/// The part, a heading, and a line for each row.
pub fn table(flow: &Flow, rows: &[(Role, Figures)]) -> String {
    let unit = if matches!(flow.target, Target::Asic(_)) { "area" } else { "LUTs" };
    let line = |[core, size, ffs, mhz, latency]: [&str; 5]| {
        format!("{core:<12}{size:>10}{ffs:>8}{mhz:>9}{latency:>9}")
    };
    let mut text = format!(
        "{}\n{}  module\n",
        flow.target.name(),
        line(["core", unit, "FFs", "MHz", "latency"])
    );
    for (role, figures) in rows {
        let (size, block_rams) = match figures.size {
            Size::Fpga { luts, block_rams, .. } => (luts.to_string(), block_rams),
            Size::Asic { area } => (format!("{area:.1}"), 0),
        };
        let mhz = figures.mhz.map_or("-".into(), |mhz| format!("{mhz:.1}"));
        let latency = figures.latency.map_or("-".into(), |cycles| cycles.to_string());
        text += &line([&role.label(), &size, &figures.ffs.to_string(), &mhz, &latency]);
        text += &format!("  {}", figures.module);
        text += &match block_rams {
            0 => "\n".into(),
            1 => ", with 1 block RAM\n".into(),
            _ => format!(", with {block_rams} block RAMs\n"),
        };
    }
    text
}
