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
use crate::interface::{CSR_ADDRESS_BITS, REGISTERS, Role, memory_ports, read_latency};
use crate::ir::Bus;
use crate::parts::{Place, Slave};
use crate::rtl::{Module, Operand};
use crate::text::count_bits;

pub(super) fn build(
    context: Context,
    format: &MemoryFormat,
    fingerprint: &str,
    [encoder, decoder]: [&Shared; 2],
) -> Rc<Module> {
    let facts = [
        format!(
            "Array        {} {} words of {} bytes, from address {:#x}",
            format.words(),
            if format.seal().is_some() { "sealed" } else { "unsealed" },
            format.word_bytes(),
            context.hw.base()
        ),
        format!(
            "Read latency {} clocks, with an array that is always ready and answers in one",
            read_latency(context.hw.bus(), decoder.latency)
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
    let host = m.part("host", &format!("the {} slave for the data", kind.label()), |m| {
        let locate = |m: &mut Module, address: &Bus| {
            let word = plan.word_at(m, address);
            let beat = address.low(plan.byte_bits).top(plan.beat_bits);
            Place { address: Bus::join([&word.address, &beat]), ..word }
        };
        let word_bytes = kind.has_bursts().then_some(format.word_bytes());
        let slave =
            Slave { kind, prefix: kind.prefix(), word_bytes, depth: plan.depth, locate: &locate };
        m.bus_port(&slave, plan.word_bits + plan.beat_bits)
    });
    let (kind, bits) = (kind.of_registers(), count_bits(REGISTERS.len()));
    let csr = m.part("csr", &format!("the {} slave for the registers", kind.label()), |m| {
        let locate = |m: &mut Module, address: &Bus| {
            // The registers have no gaps. Only so few bits are compared that it takes no carry chain.
            let address = address.top(address.width() - 2);
            let is_far = address.top(address.width() - bits).any_set();
            let is_outside = m.bit(is_far | !address.low(bits).is_below(REGISTERS.len()));
            Place { address, is_outside }
        };
        let slave = Slave { kind, prefix: "s_csr", word_bytes: None, depth: 0, locate: &locate };
        m.bus_port(&slave, CSR_ADDRESS_BITS as usize - 2)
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
