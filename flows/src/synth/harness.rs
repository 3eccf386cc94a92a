//! The top level that puts a register on every port of a core, so that every path is timed.

use lmecc_hdl::{Core, Direction};
use serde::Serialize;
use serde_json::json;

use crate::part::Family;

/// No core can have this name, whatever its prefix.
pub(super) const MODULE: &str = "timing_harness";
/// Outputs that one LUT folds into the chain; its fourth input is the link before it.
const FOLDED_PER_LINK: u32 = 3;

/// How the registers on a core's ports reach the outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Harness {
    /// Each has a pin.
    Pins,
    /// The inputs shift in from one pin, and the outputs fold into a chain that ends on another.
    Chain,
}

impl Harness {
    pub(super) fn for_pins(core: &Core, pins: u32) -> Self {
        let needed = 1 + bits(core, Direction::Input) + bits(core, Direction::Output);
        if needed <= pins { Self::Pins } else { Self::Chain }
    }

    pub(super) fn flip_flops(self, core: &Core) -> u32 {
        let links = if self == Self::Chain { links(core) } else { 0 };
        bits(core, Direction::Input) + bits(core, Direction::Output) + links
    }

    /// In the cells of `family`, so that it joins a finished netlist and changes nothing in it.
    /// With no family, its registers are plain Verilog.
    pub(super) fn verilog(self, core: &Core, family: Option<Family>) -> String {
        let (mut fed, mut taken) = (0, 0);
        let connect = |port: &lmecc_hdl::Port| {
            let (bus, used) = match port.direction {
                _ if port.name == "clk" => return ".clk(clk)".to_owned(),
                Direction::Input => ("port_in", &mut fed),
                Direction::Output => ("port_out", &mut taken),
            };
            *used += port.width;
            format!(".{}({bus}[{}:{}])", port.name, *used - 1, *used - port.width)
        };
        let values = json!({
            "harness": MODULE,
            "module": core.module,
            "connections": core.ports.iter().map(connect).collect::<Vec<_>>(),
            "inputs": bits(core, Direction::Input),
            "outputs": bits(core, Direction::Output),
            "chain": self == Self::Chain,
            "links": links(core),
            "family": family.map_or(json!("none"), |family| json!(family)),
        });
        lmecc_hdl::render(include_str!("../../templates/harness.v.tera"), &values)
    }
}

fn bits(core: &Core, direction: Direction) -> u32 {
    let ports = core.ports.iter().filter(|port| port.direction == direction && port.name != "clk");
    ports.map(|port| port.width).sum()
}

fn links(core: &Core) -> u32 {
    bits(core, Direction::Output).div_ceil(FOLDED_PER_LINK)
}
