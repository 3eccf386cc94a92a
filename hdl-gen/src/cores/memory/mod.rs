//! `NAME_mem`, the memory controller: a few parts around the stages of the word cores.
//!
//! Every write to the array comes from the updater, which does one job at a time. So no scrub can
//! overtake a host's write. The host's reads pass it by, at one a clock.

mod commands;
mod jobs;
mod new_word;
mod plan;
mod registers;
mod results;
mod scrubber;
mod updater;

use std::rc::Rc;

use lmecc_model::memory::MemoryFormat;

use self::plan::Plan;
use super::word::Shared;
use crate::context::Context;
use crate::interface::{REGISTERS, Role, memory_ports};
use crate::options::BusKind;
use crate::parts::Place;
use crate::rtl::{Module, Operand};
use crate::text::count_bits;

pub(super) fn build(
    context: Context,
    format: &MemoryFormat,
    fingerprint: &str,
    [encoder, decoder]: [&Shared; 2],
) -> Rc<Module> {
    let facts = [
        format!("Array        {} words of {} bytes", format.words(), format.word_bytes()),
        format!(
            "Read latency {} clocks, with an array that is always ready and answers in one",
            decoder.latency + 4
        ),
    ];
    let mut m = context.core(
        Role::Memory.module(context.hw),
        "makes an array of codewords look like plain bytes",
        Some((fingerprint.into(), "arrays")),
        &facts,
        &["Every write to the array comes from the updater, which does one job at a time: a host's \
           write, a CLEAR, a scrub, or a repair after a host's read. So no scrub can undo a newer write. \
           The host's reads pass the updater by. Reset the array's port together with this module."],
    );
    m.add_ports(&memory_ports(format, context.hw));
    let (plan, kind) = (&Plan::new(context, format, encoder, decoder), context.hw.bus());
    let (protocol, prefix) = match kind {
        BusKind::Axi4Lite => ("an AXI4-Lite", "s_axil"),
        BusKind::Wishbone => ("a Wishbone B4 classic", "s_wb"),
    };
    let host = m.part("host", &format!("{protocol} slave for the data"), |m| {
        m.bus_port(kind, prefix, |m, address| Place {
            address: address
                .slice(plan.bus_bytes.ilog2() as usize, plan.word_bits + plan.beat_bits),
            is_outside: m.bit(plan.is_outside(address)),
        })
    });
    let csr = m.part("csr", &format!("{protocol} slave for the registers"), |m| {
        m.bus_port(kind, "s_csr", |m, address| {
            // The registers have no gaps. Only so few bits are compared that it takes no carry chain.
            let (address, bits) = (address.top(address.width() - 2), count_bits(REGISTERS.len()));
            let is_far = address.top(address.width() - bits).any_set();
            let is_outside = m.bit(is_far | !address.low(bits).is_below(REGISTERS.len()));
            Place { address, is_outside }
        })
    });
    let registers =
        m.part("registers", registers::PURPOSE, |m| registers::build(m, plan, &csr, fingerprint));
    let commands = m.part("commands", commands::PURPOSE, |m| commands::build(m, plan, &host));
    let results = m.part("results", results::PURPOSE, |m| {
        results::build(m, plan, &host, &commands, &registers)
    });
    let scrubber = m.part("scrubber", scrubber::PURPOSE, |m| {
        scrubber::build(m, plan, &registers, &commands, &results)
    });
    m.part("updater", updater::PURPOSE, |m| {
        let sources = jobs::Sources { host: &host, registers: &registers, scrubber: &scrubber };
        updater::build(m, plan, &sources, &commands, &results);
    });
    m.finish()
}
