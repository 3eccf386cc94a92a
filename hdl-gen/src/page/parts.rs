//! The modules that both page cores have, and the ports that every part has.

use serde_json::json;

use super::module::{Generator, Module, Side, Source};
use crate::Port;
use crate::verilog::Declaration;

/// The clock, the reset, and a stream in, up to its data.
pub(super) fn stream_in(generator: &Generator, bits: usize, data: &str) -> Vec<Declaration> {
    let mut ports = Vec::from(Port::clock_and_reset(generator.hw).map(Declaration::wire));
    ports.extend([
        Declaration::wire(Port::input("in_valid", 1, "a beat is on offer")),
        Declaration::wire(Port::output("in_ready", 1, "the next edge takes it")),
        Declaration::wire(Port::input("in_last", 1, "it is the last of its packet")),
        Declaration::wire(Port::input("in_data", bits as u32, data)).vector(),
    ]);
    ports
}

/// A stream out, from registers, up to its data.
pub(super) fn stream_out(bits: usize, data: &str) -> [Declaration; 4] {
    [
        Declaration::register(Port::output("out_valid", 1, "a beat is on offer")),
        Declaration::wire(Port::input("out_ready", 1, "the next edge takes it")),
        Declaration::register(Port::output("out_last", 1, "it is the last of its page")),
        Declaration::register(Port::output("out_data", bits as u32, data)).vector(),
    ]
}

pub(super) fn user_in(bits: usize) -> Declaration {
    Declaration::wire(Port::input(
        "in_user",
        bits as u32,
        "with in_last: what is known of the page",
    ))
}

pub(super) fn user_out(bits: usize, meaning: &str) -> Declaration {
    Declaration::register(Port::output(
        "out_user",
        bits as u32,
        format!("with out_last: {meaning}"),
    ))
}

pub(super) fn slice(generator: &Generator) -> Source {
    let any_width = |declared| Declaration { range: "[WIDTH-1:0] ".into(), ..declared };
    let mut ports = Vec::from(Port::clock_and_reset(generator.hw).map(Declaration::wire));
    ports.extend([
        Declaration::wire(Port::input("in_valid", 1, "a beat is on offer")),
        Declaration::register(Port::output("in_ready", 1, "nothing is parked")),
        any_width(Declaration::wire(Port::input("in_data", 1, "the beat"))),
        Declaration::register(Port::output("out_valid", 1, "a beat is on offer")),
        Declaration::wire(Port::input("out_ready", 1, "the next edge takes it")),
        any_width(Declaration::register(Port::output("out_data", 1, "the beat"))),
    ]);
    generator.source(Module {
        suffix: "slice".into(),
        purpose: "a queue of two beats, with a register on every output".into(),
        notes: Vec::new(),
        ports,
        template: include_str!("../../templates/page/slice.v.tera"),
        values: json!({ "parameters": "parameter WIDTH = 8" }),
    })
}

/// `blank` is what a lane that the packet lacks is filled with.
pub(super) fn frame(
    generator: &Generator,
    core: &str,
    side: &Side,
    lane_bits: usize,
    blank: u16,
) -> Source {
    let (bits, lanes) = (side.lanes * lane_bits, "the first lane in the low bits");
    let mut ports = stream_in(generator, bits, lanes);
    ports.push(
        Declaration::wire(Port::input("in_keep", side.lanes as u32, "lanes in use")).vector(),
    );
    ports.extend(stream_out(bits, lanes));
    ports.push(user_out(1, "the packet was not one page long"));
    generator.source(Module {
        suffix: format!("{core}_frame"),
        purpose: format!("makes every packet one page of {} full beats", side.beats),
        notes: vec![
            "A lane that the packet lacks, or that lies past the end of the page, is blank. The \
             page's last beat waits for the end of the packet."
                .into(),
        ],
        ports,
        template: include_str!("../../templates/page/frame.v.tera"),
        values: json!({
            "side": side,
            "lanes": side.lanes,
            "lane_bits": lane_bits,
            "blank": format!("{lane_bits}'d{blank}"),
        }),
    })
}
