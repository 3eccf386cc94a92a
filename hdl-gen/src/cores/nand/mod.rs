//! `NAME_nand`, the NAND controller: a bus port, a page buffer and a chip's pins around the cores of one sector.
//!
//! Bytes pass a reader or a writer on their way between the pins and the buffer. So the buffer never
//! holds a sector that is yet to be corrected, and each is decoded while the next crosses the pins.

mod access;
mod buffer;
mod codec;
mod order;
mod pins;
mod registers;
mod results;
mod runs;
mod sequencer;

use std::rc::Rc;

use crate::context::Context;
use crate::interface::{Role, nand_ports, nand_registers};
use crate::ir::Bus;
use crate::options::NandController;
use crate::parts::{Place, Slave};
use crate::rtl::{Module, Operand};

pub(super) fn build(context: Context, plan: &NandController, fingerprint: &str) -> Rc<Module> {
    let (hw, page) = (context.hw, &plan.page);
    let strengths = Vec::from_iter(plan.strengths.iter().map(|it| it.t.to_string()));
    let facts = [
        format!(
            "Page         {page} bytes in the {} layout, in {} sectors",
            page.layout,
            page.sectors()
        ),
        format!("Strengths    {} bits a sector", strengths.join(", ")),
        format!("Addresses    {} bytes from {:#x}", plan.window_bytes(), hw.base()),
    ];
    let mut m = context.core(
        Role::Nand.module(hw),
        "joins a processor's bus to an 8-bit ONFI chip in the asynchronous modes",
        Some((fingerprint.into(), "pages")),
        &facts,
        &["Every output to the chip comes straight from a register. The chip is write-protected from \
           reset until firmware sets CONTROL.WRITABLE."],
    );
    m.add_ports(&nand_ports(hw));
    let (kind, bits) = (hw.bus(), plan.window_bytes().ilog2() as usize);
    let host = m.part("host", &format!("the {} slave", kind.label()), |m| {
        let locate = |m: &mut Module, address: &Bus| {
            let is_own = address.top(32 - bits).is(Bus::constant(hw.base() >> bits, 32 - bits));
            Place { address: address.slice(2, bits - 2), is_outside: !m.bit(is_own) }
        };
        let slave =
            Slave { kind, prefix: kind.prefix(), word_bytes: None, depth: 0, locate: &locate };
        m.bus_port(&slave, bits - 2)
    });
    let table = nand_registers(plan);
    let registers = &m
        .part("registers", registers::PURPOSE, |m| registers::build(m, plan, &table, fingerprint));
    let order = &m.part("order", order::PURPOSE, |m| order::build(m, plan, registers));
    let words =
        m.part("access", access::PURPOSE, |m| access::build(m, plan, &table, &host, registers));
    let pins = &m.part("pins", pins::PURPOSE, |m| pins::build(m, registers));
    let runs = &m.part("runs", runs::PURPOSE, |m| runs::build(m, plan, registers, order));
    let buffer = &m.part("buffer", buffer::PURPOSE, |m| {
        buffer::build(m, plan, &buffer::Users { host: &words, registers, order, pins, runs })
    });
    let codec = &m.part("codec", codec::PURPOSE, |m| {
        codec::build(m, context, plan, &codec::Around { registers, order, pins, buffer })
    });
    let outcome = m.part("sequencer", sequencer::PURPOSE, |m| {
        sequencer::build(m, &sequencer::Parts { registers, order, pins, runs, buffer, codec })
    });
    m.part("results", results::PURPOSE, |m| {
        results::build(m, &results::Sources { registers, order, pins, buffer, codec, outcome });
    });
    m.finish()
}
