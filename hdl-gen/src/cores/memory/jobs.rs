//! Which job the updater does next.

use super::plan::Plan;
use super::registers::Registers;
use super::scrubber::Scrubber;
use crate::ir::{Bit, Bus};
use crate::parts::Accesses;
use crate::rtl::{Array, Module, ONES, Operand, State, any_of};

/// Where jobs come from.
pub(super) struct Sources<'a> {
    pub host: &'a Accesses,
    pub registers: &'a Registers,
    pub scrubber: &'a Scrubber,
}

/// The job whose turn it is. It holds from the clock after `idle` until it is `done`.
pub(super) struct Job {
    /// There is one.
    pub waits: Bit,
    pub is_clear: Bit,
    pub is_scrub: Bit,
    pub is_repair: Bit,
    /// A scrub or a repair: it keeps the word's bytes.
    pub is_for_drift: Bit,
    /// CONTROL asks for it to store an uncorrectable word.
    pub spoils: Bit,
    pub is_outside: Bit,
    /// It replaces every byte, so it need not read.
    pub is_whole: Bit,
    /// A bit for each byte of the word that a host's write replaces.
    pub replaced: Bus,
}

/// Loads the job's `word` too.
pub(super) fn choose(
    m: &mut Module,
    plan: &Plan,
    sources: &Sources,
    [idle, done]: [State; 2],
    word: &Bus,
) -> Job {
    m.section("Four kinds of job take turns, so none can starve");
    let (writes, clears) = (&sources.host.writes, &sources.registers.clears);
    let Scrubber { scrubs, repairs, sweeps, .. } = sources.scrubber;
    let turns @ [write, clear, scrub, repair] = m.states(
        "turn",
        "",
        [
            ("HOST_WRITE", "a host's write"),
            ("CLEAR", "a write to CLEAR"),
            ("SCRUB", "the scrubber's next word"),
            ("REPAIR", "a word that the host read as corrected"),
        ],
    );
    let offers = [writes.valid, clears.valid, scrubs.valid, repairs.valid];
    let waits = any_of(turns.iter().zip(offers).map(|(turn, valid)| turn.now & valid));
    let waits = m.condition("job_waits", "", waits);
    m.when(idle.now & !waits | done.now, |m| {
        (0..4).for_each(|at| m.during(turns[at], |m| m.go_to(turns[(at + 1) % 4])));
    });
    m.drive(writes.ready, done.now & write.now);
    m.drive(clears.ready, done.now & clear.now);
    // These two lie far away. Their next turn is three clocks off, so they may be told a clock late.
    m.pulse(scrubs.ready, done.now & scrub.now);
    m.pulse(repairs.ready, done.now & repair.now);
    m.drive(sources.scrubber.has_turn, scrub.now);

    let is_clear = m.line("is_clear", "every byte becomes 0xFF");
    let is_for_drift = m.line("is_for_drift", "every byte is kept");
    let spoils = m.line("spoils", "the word is to be uncorrectable");
    let clears_word = m.condition("clears_word", "", clear.now | scrub.now & *sweeps);
    let is_outside = m.line("is_outside", "the word is past the end");
    let is_whole = m.line("is_whole", "every byte is replaced, so nothing is read");
    let replaced =
        m.signal("replaced", "the bytes that a host's write replaces", plan.format.word_bytes());
    let (address, beats) = (&writes.place.address, Array::of(&replaced, plan.bus_bytes));
    m.when(idle.now, |m| {
        let for_drift = scrub.now.choose(&scrubs.payload, &repairs.payload);
        m.set(
            word,
            write
                .now
                .choose(address.top(plan.word_bits), clear.now.choose(&clears.address, for_drift)),
        );
        m.set(is_outside, write.now & writes.place.is_outside | clear.now & clears.is_outside);
        m.set(is_clear, clears_word);
        m.set(is_for_drift, scrub.now & !*sweeps | repair.now);
        m.set(spoils, (write.now | clear.now) & sources.registers.control.flag("SPOIL"));
        m.set(
            is_whole,
            clears_word | write.now & (beats.0.len() == 1) & (&writes.strobes).is(ONES),
        );
        for (at, beat) in beats.0.iter().enumerate() {
            m.set(beat, (&writes.strobes).only_if(write.now & address.low(plan.beat_bits).is(at)));
        }
    });
    Job {
        waits,
        is_clear,
        is_scrub: scrub.now,
        is_repair: repair.now,
        is_for_drift,
        spoils,
        is_outside,
        is_whole,
        replaced,
    }
}
