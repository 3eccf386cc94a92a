//! Serves a master that has one beat under way at a time, as on Wishbone and AHB.

use super::burst::Burst;
use super::{Accesses, Slave, burst_reads, burst_writes};
use crate::ir::{Bit, Bus};
use crate::rtl::{Expr, Module, ONES, Operand};

/// A beat. It holds until its reply, unless the master gives it up.
pub(super) struct Request {
    pub asked: Bit,
    pub is_write: Bit,
    pub address: Bus,
    pub data: Bus,
    pub strobes: Bus,
    /// Only a port that takes bursts has it.
    pub manner: Option<Manner>,
}

/// What a beat says of its burst.
pub(super) struct Manner {
    /// As in a [`Burst`].
    pub within: Bus,
    pub is_linear: Bit,
    /// 1, 2 or 3 for 4, 8 or 16 beats, and 0 if it does not say.
    pub length: Bus,
    /// Another beat is to follow.
    pub goes_on: Bit,
    /// The burst is over, though no beat said so.
    pub quits: Bit,
}

/// Both flags are pulses.
pub(super) struct Reply {
    pub is_done: Bit,
    pub has_failed: Bit,
    pub data: Bus,
}

pub(super) fn singly(m: &mut Module, slave: &Slave, port: &Accesses, request: &Request) -> Reply {
    m.section(
        "One request at a time. One that the master gives up is carried out, but not answered",
    );
    let Accesses { reads, answers, writes } = port;
    let &Request { asked, is_write: we, .. } = request;
    let place = (slave.locate)(m, &request.address).packed();
    let busy = m.flag("busy", "a request is under way", false);
    let dropped = m.flag("dropped", "the master gave it up", false);
    let starts = m.condition("write_starts", "", asked & we & !busy);
    let has_strobes =
        m.condition("has_strobes", "a write with none does nothing", (&request.strobes).any_set());
    let written =
        m.later("written", "the write is done", 1, Bit::ONE, writes.ready | starts & !has_strobes);
    let refused =
        m.later("refused", "it failed", 1, Bit::ONE, writes.ready & writes.response.bit(1));
    let ends = m.condition("ends", "", answers.valid | written);
    let failed = m.condition("failed", "", answers.valid & answers.response.bit(1) | refused);
    m.drive(reads.valid, asked & !we & !busy);
    m.drive(reads.packed(), &place);
    m.drive(answers.ready, true);
    m.set(busy, busy.choose(!ends, asked & (we | reads.ready)));
    m.set(dropped, busy & !ends & (dropped | !asked));
    m.reset_to(writes.valid, false);
    m.set(writes.valid, starts & has_strobes | writes.valid & !writes.ready);
    m.when(!busy, |m| {
        m.set(writes.place.packed(), &place);
        m.set(&writes.data, &request.data);
        m.set(&writes.strobes, &request.strobes);
    });
    Reply {
        is_done: m.condition("is_done", "", asked & !dropped & ends & !failed),
        has_failed: m.condition("has_failed", "", asked & !dropped & failed),
        data: m.wires((&answers.data).only_if(answers.valid)),
    }
}

pub(super) fn in_bursts(
    m: &mut Module,
    slave: &Slave,
    port: &Accesses,
    request: &Request,
) -> Reply {
    let manner = request.manner.as_ref().expect("this port takes bursts");
    m.section("A burst of unknown length is taken for one of 256 beats. Any beat after those begins another");
    let asks_read = m.condition("asks_read", "", request.asked & !request.is_write);
    let asks_write = m.condition("asks_write", "", request.asked & request.is_write);
    let left = (1..4).rev().fold(255.into(), |longer: Expr, code| {
        (&manner.length).is(code).choose((2 << code) - 1, longer)
    });
    let left = m.wire("left", "the beats after the first", left.only_if(manner.goes_on));
    let span = Burst::span(m, &left, &manner.within);
    let burst = Burst {
        valid: Bit::ZERO,
        address: request.address.clone(),
        within: manner.within.clone(),
        steps: m.wires(manner.is_linear.choose(ONES, span)),
        is_linear: manner.is_linear,
        left,
        id: Bus::default(),
        reach: request.address.width(),
    };
    let is_open = m.flag("is_open", "the master is within a read burst", false);
    let stale =
        m.register("stale", "read bursts that are over, and whose beats are dropped", (0, 2), 0);
    let stops = m.flag("stops", "the last of those is still being asked for", false);
    let closes =
        m.flag("closes", "a write burst is over, and gets a last beat with no bytes", false);

    m.section("Writes");
    let starts = m.condition("write_offered", "", asks_write & !is_open);
    let beat = burst_writes::Beat {
        valid: m.bit(closes | asks_write),
        data: request.data.clone(),
        strobes: m.wire("strobes", "", (&request.strobes).only_if(!closes)),
        is_last: m.bit(closes | !manner.goes_on),
    };
    let writes =
        burst_writes::build(m, slave, port, &Burst { valid: starts, ..burst.clone() }, &beat);

    m.section("Reads run ahead of the master");
    let starts =
        m.condition("read_offered", "", asks_read & !is_open & !writes.is_busy & stale.is_below(2));
    let reads = burst_reads::build(m, slave, port, &Burst { valid: starts, ..burst }, stops);

    m.section("The replies, and the end of a burst");
    let (beats, drops) = (&reads.beats, m.condition("drops", "", stale.any_set()));
    let takes = m.condition("takes_beat", "", asks_read & is_open & !drops);
    m.drive(beats.ready, takes | drops);
    let is_read = m.condition("is_read", "", takes & beats.valid);
    let is_written = m.condition("is_written", "", asks_write & writes.answers & !closes);
    let is_over =
        m.condition("is_over", "", manner.quits | (is_read | is_written) & !manner.goes_on);
    let is_whole = m.condition("is_whole", "its last beat is taken", is_read & beats.is_last);
    let is_left = m.condition(
        "is_left",
        "it is over before that",
        is_open & (is_over | asks_write) & !is_whole,
    );
    let is_dropped = m.condition("is_dropped", "", drops & beats.valid & beats.is_last);
    m.set(is_open, is_open.choose(!is_whole & !is_left, starts & !reads.is_busy));
    m.set_if(is_left ^ is_dropped, stale, stale + is_left.choose(1, -1));
    m.set(stops, reads.is_busy & (stops | is_left));
    m.set(closes, writes.is_busy & (closes | is_over | asks_read));
    let fails =
        m.condition("fails", "", is_read.choose(beats.response.bit(1), writes.response.bit(1)));
    Reply {
        is_done: m.condition("is_done", "", (is_read | is_written) & !fails),
        has_failed: m.condition("has_failed", "", (is_read | is_written) & fails),
        data: m.wires((&beats.data).only_if(is_read)),
    }
}
