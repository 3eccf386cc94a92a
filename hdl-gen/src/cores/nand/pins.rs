//! The chip's pins, a cycle at a time. All of ONFI's timing is kept here, whoever asks for the cycles.

use super::registers::Registers;
use crate::ir::{Bit, Bus};
use crate::rtl::{Array, Expr, Module, Operand, Stream};

pub(super) const PURPOSE: &str = "carries cycles out on the pins, with the gaps that they need";

/// `TIMEOUT` counts in units of so many bits of clocks.
const TICK_BITS: usize = 10;
/// The most that `TIMING.SAMPLE` holds.
const LATEST_SAMPLE: usize = 3;

/// What is asked of the pins. One of the first four flags is set.
pub(super) struct Cycle {
    /// A command or an address.
    pub latches: Bit,
    pub sends: Bit,
    pub receives: Bit,
    /// No cycle: a wait for R/B#, or the rise of CE#.
    pub pauses: Bit,
    pub is_command: Bit,
    pub releases: Bit,
    pub data: Bus,
    /// Of a byte that is received.
    pub ends_sector: Bit,
    /// Where it goes. These hold until it has come.
    pub to_reader: Bit,
    pub to_buffer: Bit,
}

/// The last byte that was received. The flags are pulses.
pub(super) struct Arrival {
    pub data: Bus,
    pub to_reader: Bit,
    pub to_buffer: Bit,
    pub ends_sector: Bit,
}

pub(super) struct Pins {
    pub cycles: Stream<Cycle>,
    pub arrival: Arrival,
    /// Every cycle is over, and every byte has come.
    pub is_done: Bit,
    /// R/B# was low since the last command.
    pub was_busy: Bit,
    /// A wait of this operation was given up.
    pub timed_out: Bit,
}

pub(super) fn build(m: &mut Module, registers: &Registers) -> Pins {
    let cycle = Cycle {
        latches: m.line("cycle_latches", "it is a command or an address"),
        sends: m.line("cycle_sends", "it sends data"),
        receives: m.line("cycle_receives", "it receives data"),
        pauses: m.line("cycle_pauses", "it waits for R/B#, or raises CE#"),
        is_command: m.line("cycle_is_command", "if it latches"),
        releases: m.line("cycle_releases", "it raises CE#"),
        data: m.signal("cycle_data", "", 8),
        ends_sector: m.line("cycle_ends_sector", ""),
        to_reader: m.line("cycle_to_reader", "where the bytes that are received go"),
        to_buffer: m.line("cycle_to_buffer", ""),
    };
    let cycles = m.stream("cycle", cycle);
    let is_free = m.flag("is_free", "no cycle, gap or wait is under way", true);
    let has_room = m.line("has_room", "the next edge may begin one");
    let (is_allowed, gap_ends) = gaps(m, registers, &cycles, has_room);
    m.drive(cycles.ready, has_room & is_allowed);
    let takes = m.condition("takes", "", cycles.moves());
    let (cycle_ends, samples) = strobes(m, registers, &cycles, [takes, is_free, has_room]);
    let (wait_ends, was_busy, timed_out) = wait(m, registers, &cycles, takes);
    let (arrival, is_due) = sample(m, registers, &cycles, samples);

    m.section("What is under way");
    m.drive(has_room, is_free | cycle_ends);
    m.set(is_free, has_room & !cycles.valid | takes & cycles.releases | gap_ends | wait_ends);
    let was_done = m.registered("was_done", "", is_free & !cycles.valid & !is_due);
    let is_done = m.condition("is_done", "", was_done & !cycles.valid);
    Pins { cycles, arrival, is_done, was_busy, timed_out }
}

/// Gives whether the cycle on offer may follow the last at once, and the end of the gap that it gets otherwise.
fn gaps(m: &mut Module, registers: &Registers, cycle: &Stream<Cycle>, has_room: Bit) -> (Bit, Bit) {
    m.section("A cycle that may not follow the last at once gets a gap first, with CE# low");
    let [may_latch, may_send, may_receive, may_pause] =
        ["may_latch", "may_send", "may_receive", "may_pause"].map(|name| m.flag(name, "", false));
    let has_latched = m.flag("has_latched", "the last cycle was a command or an address", false);
    let is_allowed = cycle.latches & may_latch
        | cycle.sends & may_send
        | cycle.receives & may_receive
        | cycle.pauses & may_pause;
    let is_allowed = m.condition("is_allowed", "", is_allowed);
    let in_gap = m.flag("in_gap", "", false);
    let left = m.signal("gap_left", "clocks; the top bit is set in the last", 9);
    let ends = m.condition("gap_ends", "", in_gap & left.top(1));
    let settles = has_latched & (cycle.sends | cycle.receives);
    let [settle, turn] = ["SETTLE", "TURN"].map(|name| registers.gaps[name].widened(9));
    m.set(&left, in_gap.choose((&left - 1).wrapped(9), settles.choose(settle, turn)));
    let is_offered = m.condition("is_offered", "", has_room & cycle.valid);
    m.set(in_gap, is_offered & !is_allowed | in_gap & !ends);
    m.comment("The cycle stays on offer through its gap, so the gap may allow any.");
    m.when(in_gap, |m| {
        [may_latch, may_send, may_receive, may_pause].into_iter().for_each(|it| m.set(it, true));
    })
    .or_when(is_offered, |m| {
        m.set(may_latch, cycle.latches | cycle.sends);
        m.set(may_send, cycle.sends);
        m.set(may_receive, cycle.receives);
        m.set(may_pause, false);
        m.set(has_latched, cycle.latches);
    });
    let ce_n = m.pin("nand_ce_n");
    m.reset_to(ce_n, true);
    m.set(ce_n, cycle.releases.choose(ce_n | is_offered & may_pause, ce_n & !in_gap));
    (is_allowed, ends)
}

/// Gives the last clock of a cycle, and the last one in which RE# is low.
fn strobes(
    m: &mut Module,
    registers: &Registers,
    cycle: &Cycle,
    [takes, is_free, has_room]: [Bit; 3],
) -> (Bit, Bit) {
    m.section("A cycle: WE# or RE# is low, and then high");
    let [we_n, re_n, cle, ale, drives] =
        ["we_n", "re_n", "cle", "ale", "dq_oe"].map(|name| m.pin(&format!("nand_{name}")));
    for (pin, level) in [(we_n, true), (re_n, true), (cle, false), (ale, false), (drives, false)] {
        m.reset_to(pin, level);
    }
    let [is_low, is_high] = ["is_low", "is_high"].map(|name| m.flag(name, "", false));
    let left = m.signal("half_left", "clocks of this half of the cycle, after this one", 4);
    let is_last = m.line("half_ends", "that is 0");
    let writes = m.condition("write_begins", "", takes & (cycle.latches | cycle.sends));
    m.set(we_n, !writes & (we_n | is_last));
    m.set(re_n, !(takes & cycle.receives) & (re_n | is_last));
    m.set(is_low, takes & !cycle.pauses | is_low & !is_last);
    m.set(is_high, is_last.choose(is_low, is_high));
    let next_half = |of: &dyn Fn(&Bus) -> Expr| {
        let [we_low, we_high, re_low, re_high] =
            ["WE_LOW", "WE_HIGH", "RE_LOW", "RE_HIGH"].map(|name| of(&registers.timing[name]));
        is_low.choose(drives.choose(we_high, re_high), cycle.receives.choose(re_low, we_low))
    };
    m.when(is_free | is_last, |m| {
        m.set(&left, next_half(&|clocks| clocks.into()));
        m.set(is_last, next_half(&|clocks| clocks.is(0)));
    })
    .otherwise(|m| {
        m.set(&left, &left - 1);
        m.set(is_last, (&left).is(1));
    });
    let dq = m.port("nand_dq_o");
    m.when(has_room, |m| {
        m.set(cle, takes & cycle.latches & cycle.is_command);
        m.set(ale, takes & cycle.latches & !cycle.is_command);
        m.set(drives, writes);
        m.set(dq, &cycle.data);
    });
    m.assert(re_n | !drives, "DQ is not driven while RE# is low");
    (m.condition("cycle_ends", "", is_high & is_last), m.condition("re_rises", "", !re_n & is_last))
}

/// Gives its last clock, and then as [`Pins`].
fn wait(m: &mut Module, registers: &Registers, cycle: &Cycle, takes: Bit) -> (Bit, Bit, Bit) {
    m.section("The wait for R/B#, which passes two registers since it is asynchronous");
    let is_ready = m.delayed("rb_n", 2, Bit::ONE, m.port("nand_rb_n")).bit(0);
    m.drive(registers.status.flag("READY"), is_ready);
    let was_busy = m.line("was_busy", "it was low since the last command");
    let commands = m.pin("nand_cle") & !m.pin("nand_we_n");
    m.set(was_busy, !commands & (was_busy | !is_ready));
    let waits = m.flag("waits", "", false);
    let width = registers.timeout.width() + 1;
    let waited = m.signal("waited", "clocks, less one unit of TIMEOUT", width + TICK_BITS);
    let before = Bus::filled(Bit::ONE, width).padded(waited.width());
    m.set(&waited, waits.choose((&waited + 1).wrapped(waited.width()), before));
    let is_late = waits & waited.top(width).is(registers.timeout.widened(width));
    let is_late = m.registered("is_late", "", is_late).bit(0);
    let ends = m.condition("wait_ends", "", waits & (is_ready | is_late));
    m.set(waits, takes & cycle.pauses & !cycle.releases | waits & !ends);
    let timed_out = m.flag("timed_out", "", false);
    m.set(timed_out, timed_out & !registers.starts | waits & is_late & !is_ready);
    (ends, was_busy, timed_out)
}

/// Also gives whether a byte is yet to arrive.
fn sample(
    m: &mut Module,
    registers: &Registers,
    cycle: &Stream<Cycle>,
    re_rises: Bit,
) -> (Arrival, Bit) {
    m.section(
        "DQ is taken at every edge, and kept if that was TIMING.SAMPLE clocks after RE# rose",
    );
    let dq = m.registered("dq", "", m.port("nand_dq_i"));
    let is_final = m.line("is_final", "the read cycle ends a sector");
    m.set_if(m.pin("nand_re_n"), is_final, cycle.ends_sector);
    let mut sampled = |name: &str, pulse| {
        let pulse = m.bit(pulse);
        let line =
            m.ripple(name, "RE# rose so many edges before the last", pulse, LATEST_SAMPLE + 1);
        let line = Bus(line[1..].to_vec());
        (m.bit(Array::of(&line, 1).at(&registers.timing["SAMPLE"])), line)
    };
    let (arrives, line) = sampled("rose", re_rises.into());
    let (ends_sector, _) = sampled("rose_finally", re_rises & is_final);
    let arrives = m.condition("arrives", "", arrives);
    let data = m.signal("received", "", 8);
    m.reset_to(&data, 0);
    m.set_if(arrives, &data, dq);
    let arrival = Arrival {
        data,
        to_reader: m.later("to_reader", "", 1, Bit::ONE, arrives & cycle.to_reader),
        to_buffer: m.later("to_buffer", "", 1, Bit::ONE, arrives & cycle.to_buffer),
        ends_sector: m.registered("ends_sector", "", ends_sector).bit(0),
    };
    (arrival, m.condition("is_due", "a byte is yet to arrive", line.any_set()))
}
