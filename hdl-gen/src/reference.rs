//! What every reference module does around its family's own arithmetic.

use lmecc_model::Code;
use serde_json::json;

use crate::circuits::reference::section;
use crate::circuits::reference_part;
use crate::interface::{Direction, Port, Way, word_ports};
use crate::options::HwOptions;
use crate::text::range;

/// The module `name`, which has the data and flag ports of a word core.
pub(crate) fn module(code: &Code, hw: &HwOptions, way: Way, name: &str) -> String {
    let mut ports = word_ports(code, way, 0, &HwOptions { user_bits: None, ..hw.clone() });
    ports.retain(Port::carries_a_word);
    let declared = |(at, port): (usize, &Port)| {
        let kind = if port.direction == Direction::Input { "input  wire" } else { "output reg " };
        let is_cells = port.name.ends_with("_data") || port.name == "out_codeword";
        let range = if is_cells { format!("[{}:0] ", port.width - 1) } else { range(port.width) };
        let name = format!("{}{}", port.name, if at + 1 < ports.len() { "," } else { "" });
        format!("{kind} {range:9}{name:19}// {}", port.meaning)
    };
    let positions = code.scheme().data_positions();
    let data = match &positions {
        None => "data[i]",
        Some(positions) if positions.iter().copied().eq(0..code.k()) => "level[i]",
        Some(_) => "level[data_at(i)]",
    };
    let values = json!({
        "module": name, "ports": ports.iter().enumerate().map(declared).collect::<Vec<_>>(),
        "q": code.q(), "k": code.k(), "n": code.n(), "data_levels": code.data_levels(),
        "cell_bits": code.cell_bits(), "data_bits": code.data_bits(), "scrub": hw.scrub(),
        "systematic": positions.is_some(), "data": data,
        "family": reference_part(code, way),
    });
    section(include_str!("../templates/reference/frame.v.tera"), way, values)
}
