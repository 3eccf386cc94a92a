//! Figures as a table for a terminal.

use lmecc_hdl::{Role, aligned};

use super::{Figures, Flow, Share, Size, Target};

/// The part, a heading, and a line for each row.
pub fn table(flow: &Flow, rows: &[(Role, Figures)]) -> String {
    let unit = if matches!(flow.target, Target::Asic(_)) { "area" } else { "LUTs" };
    let heading = ["core", unit, "FFs", "MHz", "latency", "module"].map(String::from);
    let line = |(role, figures): &(Role, Figures)| {
        let (size, block_rams) = match figures.size {
            Size::Fpga { luts, block_rams, .. } => (luts.to_string(), block_rams),
            Size::Asic { area } => (format!("{area:.1}"), 0),
        };
        let mhz = figures.mhz.map_or("-".into(), |mhz| format!("{mhz:.1}"));
        let latency = figures.latency.map_or("-".into(), |cycles| cycles.to_string());
        let module = match block_rams {
            0 => figures.module.clone(),
            1 => format!("{}, with 1 block RAM", figures.module),
            _ => format!("{}, with {block_rams} block RAMs", figures.module),
        };
        [role.label(), size, figures.ffs.to_string(), mhz, latency, module]
    };
    let lines =
        aligned([heading].into_iter().chain(rows.iter().map(line)), |at| (1..5).contains(&at));
    format!("{}\n{}\n", flow.target.name(), lines.join("\n"))
}

/// The modules of each core that has several, and how they were counted.
pub fn shares_table(rows: &[(Role, Figures)]) -> String {
    let of_core = |(role, figures): &(Role, Figures)| {
        let heading = [format!("in the {}", role.label()), "LUTs".into(), "FFs".into()];
        let line = |Share { module, luts, ffs }: &Share| {
            [module.clone(), luts.to_string(), ffs.to_string()]
        };
        let lines = [heading].into_iter().chain(figures.modules.iter().map(line));
        format!("\n{}\n", aligned(lines, |at| at > 0).join("\n"))
    };
    let tables: String = rows.iter().filter(|row| row.1.modules.len() > 1).map(of_core).collect();
    if tables.is_empty() {
        return tables;
    }
    tables
        + "\nThese are shares of the flattened core. Unless its module keeps its hierarchy, a LUT\ncounts for that of the nearest flip-flop that it feeds.\n"
}
