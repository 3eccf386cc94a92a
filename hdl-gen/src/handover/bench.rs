//! A self-checking Verilog bench for every core, and its vectors.

use serde_json::{Value, json};

use super::vectors::{self, Beat};
use crate::verilog::range;
use crate::{Core, Design, Direction, Port, render};

/// The bench, and two files of vectors for each core.
pub(super) fn files(design: &Design, command: &str) -> Vec<(String, String)> {
    let hw = &design.options().hw;
    let (mut files, mut cores) = (Vec::new(), Vec::new());
    for core in design.cores() {
        let traffic = vectors::traffic(design, &core);
        let (inputs, outputs) =
            (payload(&core, Direction::Input), payload(&core, Direction::Output));
        files.push((format!("{}_in.hex", core.module), hex_file(&inputs, &traffic.sent, false)));
        files.push((
            format!("{}_out.hex", core.module),
            hex_file(&outputs, &traffic.expected, true),
        ));
        let side = |ports: &[&Port], beats: &[Beat]| {
            let names: Vec<_> = ports.iter().map(|port| port.name).collect();
            json!({ "ports": names, "bits": ports.iter().map(|port| port.width).sum::<u32>(), "beats": beats.len() })
        };
        cores.push(json!({
            "module": core.module,
            "role": core.role.key(),
            "handshake": handshake(&core),
            "wires": core.ports.iter().filter(|port| !is_clock_or_reset(port)).map(|port| format!("{}{}", range(port.width), port.name)).collect::<Vec<_>>(),
            "ports": core.ports.iter().map(|port| port.name).collect::<Vec<_>>(),
            "sent": side(&inputs, &traffic.sent),
            "expected": side(&outputs, &traffic.expected),
        }));
    }
    let values = json!({
        "name": hw.name(),
        "command": command,
        "cores": cores,
        "reset_port": hw.reset().port(),
        "reset_low": hw.reset().is_low(),
    });
    files.push((
        format!("{}_tb.v", hw.name()),
        render(include_str!("../../templates/bench.v.tera"), &values),
    ));
    files
}

fn is_clock_or_reset(port: &Port) -> bool {
    ["clk", "rst", "rst_n"].contains(&port.name)
}

/// The ports of the handshake on the input side, then on the output side.
fn handshake_ports(core: &Core) -> [&'static str; 4] {
    match core.latency {
        Some(_) => ["in_valid", "in_ready", "out_valid", "out_ready"],
        None => ["s_axis_tvalid", "s_axis_tready", "m_axis_tvalid", "m_axis_tready"],
    }
}

fn handshake(core: &Core) -> Value {
    let [in_valid, in_ready, out_valid, out_ready] = handshake_ports(core);
    json!({ "in_valid": in_valid, "in_ready": in_ready, "out_valid": out_valid, "out_ready": out_ready })
}

/// The ports that a transfer carries.
fn payload(core: &Core, direction: Direction) -> Vec<&Port> {
    let carries =
        |port: &&Port| !is_clock_or_reset(port) && !handshake_ports(core).contains(&port.name);
    core.ports.iter().filter(|port| port.direction == direction).filter(carries).collect()
}

/// A line for each beat: a 1 that shows the file was read, the ports, and perhaps a mask of the
/// bits that matter.
fn hex_file(ports: &[&Port], beats: &[Beat], with_mask: bool) -> String {
    let names: Vec<_> = ports.iter().map(|port| port.name).collect();
    let mask = if with_mask { ", then a mask of the bits that matter" } else { "" };
    let mut text = format!("// Each line: 1, then {{{}}}{mask}.\n", names.join(", "));
    for beat in beats {
        let mut wires: Vec<Option<bool>> = Vec::new();
        for port in ports {
            let given = beat.iter().find(|(name, _)| *name == port.name);
            let fields = given.map_or(&[None][..], |(_, fields)| fields);
            for field in fields {
                let places = (0..port.width / fields.len() as u32).rev();
                wires.extend(places.map(|place| field.map(|number| number >> place & 1 == 1)));
            }
        }
        let levels = wires.iter().map(|&wire| wire == Some(true));
        let matters = wires.iter().map(Option::is_some).filter(|_| with_mask);
        let bits: Vec<_> = [true].into_iter().chain(levels).chain(matters).collect();
        let digit = |nibble: &[bool]| {
            char::from_digit(nibble.iter().fold(0, |high, &bit| high << 1 | u32::from(bit)), 16)
        };
        text.extend(bits.rchunks(4).rev().filter_map(digit).chain(['\n']));
    }
    text
}
