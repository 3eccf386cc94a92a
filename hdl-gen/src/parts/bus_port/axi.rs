//! AXI4-Lite and AXI4, whose reads and writes go on side by side.

use super::burst::Burst;
use super::{Accesses, OKAY, Slave, burst_reads, burst_writes};
use crate::ir::{Bit, Bus};
use crate::rtl::{Module, ONES, Operand};

pub(super) fn lite(m: &mut Module, slave: &Slave, port: &Accesses) {
    let [read_at, write_at] = ["araddr", "awaddr"].map(|name| {
        let address = slave.pin(m, name);
        (slave.locate)(m, &address).packed()
    });
    m.section("Reads");
    let [arvalid, arready, rready] = slave.flags(m, ["arvalid", "arready", "rready"]);
    let (valid, place) = m.park(arvalid, &read_at, arready, port.reads.ready);
    m.drive(port.reads.valid, valid);
    m.drive(port.reads.packed(), place);
    slave.drive(m, "rvalid", port.answers.valid);
    m.drive(port.answers.ready, rready);
    slave.drive(m, "rdata", &port.answers.data);
    slave.drive(m, "rresp", &port.answers.response);

    m.section("The address and the data of a write are each held until it is done");
    let [awvalid, awready, wvalid, wready, bvalid, bready] =
        slave.flags(m, ["awvalid", "awready", "wvalid", "wready", "bvalid", "bready"]);
    let [bresp, data, strobes] = ["bresp", "wdata", "wstrb"].map(|name| slave.pin(m, name));
    let (write, has_strobes) = (&port.writes, m.line("has_strobes", ""));
    for (flag, level) in [(awready, true), (wready, true), (bvalid, false)] {
        m.reset_to(flag, level);
    }
    m.reset_to(&bresp, OKAY);
    m.set_if(awready, write.place.packed(), &write_at);
    m.when(wready, |m| {
        m.set(&write.data, &data);
        m.set(&write.strobes, &strobes);
        m.set(has_strobes, (&strobes).any_set());
    });
    let is_whole = m.condition("is_whole", "both have come", !awready & !wready & !bvalid);
    m.drive(write.valid, is_whole & has_strobes);
    let done = m.condition(
        "done",
        "a write with no strobes does nothing",
        write.ready | is_whole & !has_strobes,
    );
    m.set(awready, done | awready & !awvalid);
    m.set(wready, done | wready & !wvalid);
    m.set(bvalid, done | bvalid & !bready);
    m.set_if(done, bresp, has_strobes.choose(&write.response, OKAY));
}

pub(super) fn full(m: &mut Module, slave: &Slave, port: &Accesses) {
    let [arvalid, rready, awvalid, wvalid, bvalid, bready] =
        slave.flags(m, ["arvalid", "rready", "awvalid", "wvalid", "bvalid", "bready"]);
    let [data, strobes, bresp, bid] =
        ["wdata", "wstrb", "bresp", "bid"].map(|name| slave.pin(m, name));

    m.section("Reads");
    let burst = burst_of(m, slave, "ar", arvalid, strobes.width());
    let reads = burst_reads::build(m, slave, port, &burst, Bit::ZERO);
    slave.drive(m, "arready", !reads.is_busy);
    slave.drive(m, "rvalid", reads.beats.valid);
    m.drive(reads.beats.ready, rready);
    slave.drive(m, "rid", &reads.beats.id);
    slave.drive(m, "rdata", &reads.beats.data);
    slave.drive(m, "rresp", &reads.beats.response);
    slave.drive(m, "rlast", reads.beats.is_last);

    m.section("Writes");
    let starts = m.condition("write_offered", "", awvalid & !bvalid);
    let burst = burst_of(m, slave, "aw", starts, strobes.width());
    let beat = burst_writes::Beat { valid: wvalid, data, strobes, is_last: Bit::ZERO };
    let writes = burst_writes::build(m, slave, port, &burst, &beat);

    m.section("A write burst has one answer: the worst of its words'");
    slave.drive(m, "awready", !writes.is_busy & !bvalid);
    slave.drive(m, "wready", writes.is_ready);
    m.reset_to(bvalid, false);
    m.reset_to(&bresp, OKAY);
    m.reset_to(&bid, 0);
    m.set(bvalid, writes.answers & writes.is_last | bvalid & !bready);
    m.when(starts & !writes.is_busy, |m| {
        m.set(&bresp, OKAY);
        m.set(&bid, &burst.id);
    })
    .or_when(writes.answers, |m| m.set(&bresp, &bresp | &writes.response));
}

/// What the channel `ar` or `aw` offers.
fn burst_of(m: &mut Module, slave: &Slave, channel: &str, valid: Bit, bus_bytes: usize) -> Burst {
    let [id, address, left, size, kind] = ["id", "addr", "len", "size", "burst"]
        .map(|name| slave.pin(m, &format!("{channel}{name}")));
    let within = Burst::within(m, &size, bus_bytes);
    let (is_linear, wraps) = (kind.bit(0), kind.bit(1));
    let span: Bus = Burst::span(m, &left, &within);
    let steps = m.wires(is_linear.choose(ONES, span.only_if(wraps)));
    // No AXI burst crosses 4 KiB.
    Burst { valid, address, within, steps, is_linear, left, id, reach: 12 }
}
