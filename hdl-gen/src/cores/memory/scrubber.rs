//! Which words the updater should look at, and when.

use super::commands::Commands;
use super::plan::Plan;
use super::registers::Registers;
use super::results::Results;
use crate::ir::{Bit, Bus};
use crate::rtl::{Module, Operand, Stream};

pub(super) const PURPOSE: &str = "names the words that the updater should check for drift: each in turn, \
                                  and those that the host read as corrected";

/// Streams of words. The updater takes one when it is done with it.
pub(super) struct Scrubber {
    pub scrubs: Stream<Bus>,
    pub repairs: Stream<Bus>,
    /// The updater drives it: the read of a scrub waits for the array.
    pub asks: Bit,
}

pub(super) fn build(
    m: &mut Module,
    plan: &Plan,
    registers: &Registers,
    commands: &Commands,
    results: &Results,
) -> Scrubber {
    m.section("The words in turn");
    let (is_on, words) = (registers.control.flag("SCRUB"), plan.format.words());
    let asks = m.line("asks", "the read of a scrub waits for the array");
    let (is_due, is_done) = (m.flag("is_due", "", false), m.line("is_done", "a pulse"));
    let counting = m.flag("counting", "the timer runs; otherwise it is loaded", false);
    let timer =
        m.signal("timer", "clocks until the next scrub, which is due once it is negative", 33);
    // Adding the flag, and not a constant, lets the load share each LUT with the sum. The timer has
    // no enable, since on an iCE40 that would be one input too many for a tile, and break the carry chain.
    m.set(
        &timer,
        counting.choose(&timer + Bus::filled(counting, 33), registers.interval.widened(33)),
    );
    m.set(counting, is_on & !asks & !registers.interval_written);
    m.set(is_due, is_on & counting & (is_due | timer.bit(32)));
    let scrubs =
        Stream { valid: is_due, ready: is_done, payload: m.pointer("word", words, is_done) };
    m.pulse(registers.events.passed, is_done & (&scrubs.payload).is(words - 1));

    m.section("Words that the host read as corrected. The queue has room for every read that is under way");
    let noted = m.condition(
        "noted",
        "",
        results.host_found_drift & registers.control.flag("REWRITE_ON_READ"),
    );
    let is_repaired = m.line("is_repaired", "a pulse");
    let repairs = m.fifo("repairs", 2 * plan.depth, noted, &registers.events.word, is_repaired);
    let waiting = m.wires(repairs.level);
    m.pulse(commands.crowded, waiting.top(3).any_set());
    Scrubber { scrubs, repairs: repairs.out, asks }
}
