//! Verilog-2005 that a person can review. Rust writes the expressions, and templates lay them out.

mod body;
mod ports;
mod signals;
mod tables;

use lmecc_model::Code;
use serde::Serialize;
use serde_json::json;

use crate::design::word_ports;
use crate::pipeline::Schedule;
use crate::word_core::WordCore;
use crate::{HwOptions, Port, Role};
pub(crate) use ports::{Declaration, declare};

/// Comments are wrapped to this many columns of text.
const COMMENT_COLUMNS: usize = 96;

/// Fills in a Tera template. Nothing is escaped: the caller's text must be fit for the language.
///
/// # Panics
/// If the template is faulty or lacks a value. Templates are part of the program, so that is a bug.
pub fn render(template: &str, values: &impl Serialize) -> String {
    let context = tera::Context::from_serialize(values).expect("template values are a JSON object");
    tera::Tera::one_off(template, &context, false)
        .unwrap_or_else(|error| panic!("a template failed: {error:?}"))
}

/// A paragraph as the lines of a comment.
pub fn wrapped(text: &str) -> Vec<String> {
    textwrap::wrap(text, COMMENT_COLUMNS).into_iter().map(String::from).collect()
}

/// The range in a declaration, with its trailing space; nothing for one bit.
pub(crate) fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

/// The slices of the stored word `signal` that hold the data cells, first to last; none unless the
/// code is systematic.
pub fn data_slices(code: &Code, signal: &str) -> Vec<String> {
    let positions = code.scheme().data_positions().unwrap_or_default();
    let bits_from = |cell: usize| (code.n() - cell) * code.cell_bits() as usize;
    let slice = |run: &[usize]| {
        format!("{signal}[{}:{}]", bits_from(run[0]) - 1, bits_from(run[0] + run.len()))
    };
    positions.chunk_by(|at, next| at + 1 == *next).map(slice).collect()
}

/// The bits of a counter from 0 to `most`: at least one.
pub fn count_bits(most: usize) -> usize {
    most.max(1).ilog2() as usize + 1
}

pub(crate) fn word_module(
    core: &WordCore,
    schedule: &Schedule,
    module: &str,
    code: &Code,
    hw: &HwOptions,
    command: &str,
) -> String {
    let ports = word_ports(code, core.role, core.latency, hw, core.extras);
    let declaration = |port: &Port| {
        let is_payload = port.name == "out_user"
            || core.netlist.outputs.iter().any(|output| output.port == port.name);
        Declaration {
            is_register: is_payload && core.latency > 0,
            ..Declaration::wire(port.clone())
        }
    };
    let in_data_width =
        ports.iter().find(|port| port.name == "in_data").map_or(0, |port| port.width);
    let values = json!({
        "module": module,
        "role": core.role.key(),
        "family": code.family(),
        "q": code.q(), "k": code.k(), "n": code.n(),
        "data_levels": code.data_levels(),
        "guarantee": wrapped(&code.scheme().guarantee().sentence),
        "is_decoder": core.role == Role::Decoder,
        "fingerprint": code.fingerprint(),
        "command": command,
        "latency": core.latency,
        "ports": declare(&ports.iter().map(declaration).collect::<Vec<_>>()),
        "reset": { "events": hw.reset().events(), "asserted": hw.reset().condition() },
        "skid": hw.skid(),
        "data_range": range(in_data_width),
        "user_range": (hw.user_bits() > 0).then(|| range(hw.user_bits())),
        "has_user": hw.user_bits() > 0,
        "body": body::Body::new(&core.netlist, schedule, if hw.skid() { "word" } else { "in_data" }),
    });
    render(include_str!("../../templates/word_core.v.tera"), &values)
}
