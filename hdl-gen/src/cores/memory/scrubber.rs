//! Which words the updater should look at, and when.

use super::commands::Commands;
use super::plan::Plan;
use super::registers::Registers;
use super::results::Results;
use crate::ir::{Bit, Bus};
use crate::rtl::{Module, Operand, Stream};

pub(super) const PURPOSE: &str = "names the words that the updater should check for drift: each in turn, \
                                  and those that the host read as corrected. It also serves CLEAR_ALL";

/// Streams of words. The updater takes one when it is done with it.
pub(super) struct Scrubber {
    pub scrubs: Stream<Bus>,
    pub repairs: Stream<Bus>,
    /// Each of `scrubs` is to be cleared. It changes only between two of them.
    pub sweeps: Bit,
    /// The updater drives them: the read of a scrub waits for the array, and it is the scrubber's turn.
    pub asks: Bit,
    pub has_turn: Bit,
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

    m.section(
        "CLEAR_ALL takes the scrubber's place, and begins at word 0 once no scrub is under way",
    );
    let has_turn = m.line("has_turn", "the updater may be at a scrub");
    let restarts = m.flag("restarts", "CLEAR_ALL waits for that", false);
    let sweeps = m.flag("sweeps", "the words are cleared, and not scrubbed", false);
    let begins = m.condition("begins", "", restarts & !has_turn);
    let word = m.signal("word", "", plan.word_bits);
    let is_last = m.registered("is_last", "a job takes more than a clock", (&word).is(words - 1));
    let ends = m.condition("ends", "", is_done & is_last);
    m.reset_to(&word, 0);
    m.when(begins | ends, |m| m.set(&word, 0)).or_when(is_done, |m| m.set(&word, &word + 1));
    m.set(restarts, registers.clear_all | restarts & !begins);
    m.set(sweeps, begins | sweeps & !ends);
    m.drive(registers.events.clears_all, restarts | sweeps);
    m.pulse(registers.events.passed, ends & !sweeps);
    let scrubs = Stream { valid: m.bit(is_due | sweeps), ready: is_done, payload: word };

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
    Scrubber { scrubs, repairs: repairs.out, sweeps, asks, has_turn }
}
