//! The pins of Wishbone and of AHB-Lite, as requests and replies.

use super::Slave;
use super::burst::Burst;
use super::serial::{Manner, Reply, Request};
use crate::ir::{Bit, Bus};
use crate::rtl::{Module, Operand};

/// Wishbone's `cti` for a beat of an incrementing burst that is not the last.
const INCREMENTING: i64 = 2;

pub(super) fn wishbone(
    m: &mut Module,
    slave: &Slave,
    serve: impl Fn(&mut Module, &Request) -> Reply,
) {
    m.section("The request");
    let [cyc, stb, is_write] = slave.flags(m, ["cyc", "stb", "we"]);
    let [address, data, strobes] = ["adr", "dat_w", "sel"].map(|name| slave.pin(m, name));
    let reply = if slave.word_bytes.is_none() {
        let asked = m.condition("asked", "", cyc & stb);
        serve(m, &Request { asked, is_write, address, data, strobes, manner: None })
    } else {
        let ([cti, length], lane_bits) =
            (["cti", "bte"].map(|name| slave.pin(m, name)), strobes.width().ilog2() as usize);
        let waited = m.line("waited", "the last clock had a request, and no reply");
        let promised = m.flag("promised", "the last beat said that another follows", false);
        let (beat, due) =
            (address.slice(lane_bits, 2), m.signal("due", "the low bits of that beat's number", 2));
        m.comment("A width converter may pass cti on, and yet repeat an address. That begins another burst.");
        let strays = m.condition("strays", "", stb & promised & !(&beat).is(&due));
        let asked = m.condition("asked", "", cyc & stb & !strays);
        let goes_on = m.condition("goes_on", "another beat follows", cti.is(INCREMENTING));
        let quits =
            m.condition("quits", "the master gives its burst up", !cyc | waited & !stb | strays);
        let is_linear = m.condition("is_linear", "", (&length).is(0));
        let manner = Some(Manner {
            within: Bus::filled(Bit::ONE, lane_bits),
            is_linear,
            length,
            goes_on,
            quits,
        });
        let reply = serve(m, &Request { asked, is_write, address, data, strobes, manner });
        m.section("What the next request is held to");
        let ends = m.condition("beat_ends", "", reply.is_done | reply.has_failed);
        m.pulse(waited, asked & !ends);
        m.set(promised, ends.choose(goes_on, promised & !quits));
        m.set_if(ends, due, (beat + 1).wrapped(2));
        reply
    };
    m.section("The reply");
    slave.drive(m, "dat_r", reply.data);
    slave.drive(m, "ack", reply.is_done);
    slave.drive(m, "err", reply.has_failed);
}

pub(super) fn ahb(m: &mut Module, slave: &Slave, serve: impl Fn(&mut Module, &Request) -> Reply) {
    m.section("An address phase is held, and is the request of its data phase");
    let [hsel, hready] = slave.flags(m, ["hsel", "hready"]);
    let [htrans, hsize, data] = ["htrans", "hsize", "hwdata"].map(|name| slave.pin(m, name));
    let (is_ready, lanes) =
        (m.line("is_ready", "no data phase goes on past the next edge"), data.width() / 8);
    let moves = m.condition("moves", "the next edge ends the address phase", hready & is_ready);
    let held = |m: &mut Module, name: &str, meaning: &str, offered: Bus| {
        let register = m.signal(name, meaning, offered.width());
        m.set_if(moves, &register, offered);
        register
    };
    let [haddr, hwrite, hburst] = ["haddr", "hwrite", "hburst"].map(|name| slave.pin(m, name));
    let (address, is_write) =
        (held(m, "address", "", haddr), held(m, "is_write", "", hwrite).bit(0));
    let within = Burst::within(m, &hsize, lanes);
    let within = held(m, "beat_within", "the address bits within the beat", within);
    let in_beat = |lane: usize| {
        let differs = address.low(within.width()) ^ Bus::constant(lane as u64, within.width());
        (differs & within.inverted()).is(0)
    };
    let strobes = Bus((0..lanes).map(|lane| m.bit(in_beat(lane))).collect());
    let strobes = m.wire("lanes", "the bytes of the beat", strobes);
    let asked = m.flag("asked", "a transfer is in its data phase", false);
    let manner = slave.word_bytes.map(|_| {
        let kind = held(m, "burst", "", hburst);
        let goes_on =
            m.condition("goes_on", "the next address phase is SEQ or BUSY", hsel & htrans.bit(0));
        let quits = m.condition("quits", "", !asked & !goes_on);
        Manner { within, is_linear: kind.bit(0), length: kind.top(2), goes_on, quits }
    });
    let reply = serve(m, &Request { asked, is_write, address, data, strobes, manner });

    m.section("An error takes two clocks");
    let had_failed = m.later("had_failed", "", 1, Bit::ONE, reply.has_failed);
    m.set(asked, moves.choose(hsel & htrans.bit(1), asked & !reply.is_done & !reply.has_failed));
    m.drive(is_ready, !asked | reply.is_done);
    slave.drive(m, "hreadyout", is_ready);
    slave.drive(m, "hresp", reply.has_failed | had_failed);
    slave.drive(m, "hrdata", reply.data);
}
