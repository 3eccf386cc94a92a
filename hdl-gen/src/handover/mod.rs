//! The files that let a generated folder work without lmecc.

mod bench;
mod block_diagram;
mod c_model;
mod cocotb;
mod data_sheet;
mod memory;
mod nand;
mod reference;
mod registers;
mod sector;
mod vectors;

use std::collections::HashSet;
use std::rc::Rc;

use serde_json::json;

use crate::design::Design;
use crate::interface::{Core, Direction, Port};
use crate::properties::assertions;
use crate::rtl::Module;
use crate::text::{render, wrapped};
pub(crate) use reference::references;

/// The clock of the SDC file, unless `--mhz` gives one.
const DEFAULT_MHZ: f64 = 100.0;

/// What matches the inputs of any core, but for the clock: a line for each core's own.
fn input_patterns(design: &Design) -> Vec<String> {
    let mut seen = HashSet::from(["clk"]);
    let line = |core: Core| {
        let inputs = core.ports.iter().filter(|port| port.direction == Direction::Input);
        let new = inputs.filter(|port| seen.insert(port.name));
        let pattern = |port: &Port| format!("{}*", port.name);
        wrapped(&new.map(pattern).collect::<Vec<_>>().join(" "))
    };
    design.cores().into_iter().flat_map(line).filter(|line| !line.is_empty()).collect()
}

/// Names and contents. `command` is the one that makes the design again.
pub(crate) fn files(design: &Design, cores: &[Rc<Module>], command: &str) -> Vec<(String, String)> {
    let (hw, manifest) = (&design.options().hw, design.manifest());
    let name = hw.name();
    let mut files = bench::files(design, command);
    let mhz = manifest.target_mhz.unwrap_or(DEFAULT_MHZ);
    let assertions = assertions(design).map(|text| (format!("{name}_assertions.sv"), text));
    let values = json!({
        "c_model": hw.c_model == Some(true),
        "name": name,
        "command": command,
        "manifest": manifest,
        "cores": design.cores(),
        "vectors": files.iter().map(|(file, _)| file).filter(|file| file.ends_with(".hex")).collect::<Vec<_>>(),
        "mhz": mhz.to_string(),
        "period": format!("{:.3}", 1e3 / mhz),
        "inputs": input_patterns(design),
        "async_reset": hw.reset().is_async(),
    });
    files.push((
        format!("{name}.core"),
        render(include_str!("../../templates/fusesoc.core.tera"), &values),
    ));
    files.push((
        format!("{name}.sdc"),
        render(include_str!("../../templates/constraints.sdc.tera"), &values),
    ));
    files.push((format!("{name}.md"), data_sheet::text(design, cores, command)));
    files.extend(assertions);
    files.extend(memory::files(design, command));
    files.extend(nand::files(design, command));
    if hw.cocotb == Some(true) {
        files.push(cocotb::file(design, command));
    }
    if hw.c_model == Some(true) {
        files.extend(c_model::files(design, command));
    }
    files
}
