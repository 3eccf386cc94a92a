//! The register of commands for the array, and who may load it.

use super::plan::Plan;
use crate::ir::{Bit, Bus};
use crate::parts::Accesses;
use crate::rtl::{Module, Operand, Record, Stream};

pub(super) const PURPOSE: &str = "offers the array one command at a time. The updater goes first, and the host has every other clock";

pub(super) struct Commands {
    /// The updater drives them.
    pub updates: Stream<Update>,
    /// The updater, and the scrubber, each drive one: the host must not start another read.
    pub pause: Bit,
    pub crowded: Bit,
    /// The next edge loads a read, with this `note`.
    pub reads: Bit,
    pub note: Record,
    /// A pulse: answer a read that was past the end.
    pub refusal: Bit,
}

pub(super) struct Update {
    pub is_write: Bit,
    pub word: Bus,
}

pub(super) fn build(m: &mut Module, plan: &Plan, host: &Accesses) -> Commands {
    let update = Update {
        is_write: m.line("update_is_write", "the updater's command is a write"),
        word: m.signal("update_word", "", plan.word_bits),
    };
    let updates = m.stream("update", update);
    let pause = m.line("pause", "the updater waits for a clock with no command");
    let crowded = m.line("crowded", "so many repairs wait that the host must not read more");

    m.section("The command");
    let [valid, ready, write] = ["array_valid", "array_ready", "array_write"].map(|it| m.pin(it));
    let room = m.flag("room", "one more read may start, and its answer will have a place", true);
    let stray = m.flag("stray", "a read past the end waits for the answers before it", false);
    let free = m.condition("free", "", ready | !valid);
    let host_may = m.condition("host_may", "", !updates.valid & room & !stray);
    let host_reads =
        m.condition("host_reads", "", host_may & host.reads.valid & !host.reads.is_outside);
    let word = updates.valid.choose(&updates.word, host.reads.address.top(plan.word_bits));
    let (word, address) = (m.wire("word", "", word), m.port("array_address"));
    m.drive(updates.ready, free);
    m.drive(host.reads.ready, free & host_may);
    m.reset_to(valid, false);
    m.reset_to(write, false);
    m.when(free, |m| {
        m.set(valid, updates.valid | host_reads);
        m.set(write, updates.is_write);
        m.set(address, &word);
    });
    let reads = m.condition("reads", "", free & (updates.valid & !updates.is_write | host_reads));
    let mut note = Record::new("a read's note");
    note.put("is_update", "", updates.valid);
    note.put("address", "", Bus::join([&word, &host.reads.address.low(plan.beat_bits)]));
    note.put("tag", "", plan.tag_of(m, &word));

    m.section(
        "The array cannot be stalled, so a read is taken only if its answer will have a place",
    );
    let owed = m.register(
        "owed",
        "reads that were taken, and are not yet answered",
        (0, plan.depth as i64 - 1),
        0,
    );
    let taken = m.condition("taken", "", host.reads.moves());
    let answered = m.condition("answered", "", host.answers.moves());
    m.set_if(taken ^ answered, owed, owed + answered.choose(-1, 1));
    m.assert(!answered | owed.any_set(), "each answer has a read");
    // `room` is a clock old, so `owed` can reach its top. The updater's read then has the last note.
    m.set(room, owed.is_below(plan.depth - 2) & !crowded & !pause);
    let refusal = m.flag("refusal", "a pulse: answer a read that was past the end", false);
    m.set(stray, taken & host.reads.is_outside | stray & !refusal);
    m.set(refusal, stray & owed.is(1) & !refusal);
    Commands { updates, pause, crowded, reads, note, refusal }
}
