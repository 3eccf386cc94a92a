//! From the array's answers, through the decoder, to whoever asked.

use super::commands::Commands;
use super::plan::Plan;
use super::registers::Registers;
use crate::ir::{Bit, Bus};
use crate::level_map::checked_pattern_of;
use crate::parts::{Accesses, DECERR, OKAY, SLVERR};
use crate::rtl::{Array, Module, Operand};

pub(super) const PURPOSE: &str =
    "decodes each word that the array gives, and hands it to the host or to the updater";

pub(super) struct Results {
    /// `array_rdata` holds the updater's word.
    pub arrived: Bit,
    /// The decoder gives that word.
    pub for_updater: Bit,
    pub word: Decoded,
    /// The decoder's last word was one that is due for a rewrite, if enough of its cells are off.
    pub had_drifted: Bit,
    /// A pulse with the registers' events: the host read their word as such a one.
    pub host_found_drift: Bit,
    /// The updater drives them: it reads its word for a repair, or has written it.
    pub is_repair: Bit,
    pub is_read_back: Bit,
}

pub(super) struct Decoded {
    /// The first lowest.
    pub bytes: Bus,
    is_corrected: Bit,
    pub is_lost: Bit,
    /// Unless it is lost: the wrong bits of a BCH word, or else the cells.
    errors: Bus,
}

pub(super) fn build(
    m: &mut Module,
    plan: &Plan,
    host: &Accesses,
    commands: &Commands,
    registers: &Registers,
) -> Results {
    m.section("Each read has a note, which waits for the array and then goes beside the decoder");
    let (rvalid, stages, always) = (m.pin("array_rvalid"), plan.decoder.latency, Bit::ONE);
    let notes = m
        .fifo_for_late_pushes("notes", plan.depth, commands.reads, &commands.note.packed(), rvalid)
        .out;
    m.assert(notes.valid | !rvalid, "the array answers only what it was asked");
    let note = commands.note.unpack(&notes.payload);
    let arrived = m.condition(
        "arrived",
        "array_rdata holds the updater's word",
        rvalid & note.flag("is_update"),
    );
    let for_host = m.later("for_host", "a bit for each stage", stages, always, rvalid & !arrived);
    let for_updater = m.later("for_updater", "a bit for each stage", stages, always, arrived);
    let address = m.delayed("address", stages, always, note["address"].clone());
    let for_updater = m.condition("decoded", "the decoder gives the updater's word", for_updater);

    m.section("The decoder never stalls");
    let word = decode(m, plan, &note["tag"]);

    m.section("The host's answers wait in a queue");
    let beat = Array::of(&word.bytes, 8 * plan.bus_bytes).at(&address.low(plan.beat_bits));
    let response = commands.refusal.choose(DECERR, word.is_lost.choose(SLVERR, OKAY));
    let answer = Bus::join(&[m.wires(response), m.wires(beat.only_if(!commands.refusal))]);
    let push = m.condition("answers_push", "", for_host | commands.refusal);
    let answers = m.fifo("answers", plan.depth, push, &answer, host.answers.ready).out;
    m.drive(host.answers.valid, answers.valid);
    m.drive(&host.answers.response, answers.top(2));
    m.drive(&host.answers.data, answers.low(8 * plan.bus_bytes));

    m.section("What is counted. A repair or a read-back looks at a word again, which is no new correction");
    let is_repair = m.line("is_repair", "the updater is at a repair");
    let is_read_back = m.line("is_read_back", "the updater has written its word");
    let (events, is_first) = (&registers.events, m.bit(for_updater & !is_read_back));
    m.pulse(events.corrected, (for_host | is_first & !is_repair) & word.is_corrected);
    m.pulse(events.uncorrectable, (for_host | is_first) & word.is_lost);
    m.set(&events.word, address.top(plan.word_bits));
    m.reset_to(&events.errors, 0);
    m.set(&events.errors, (&word.errors).only_if((for_host | for_updater) & !word.is_lost));
    let is_due = (&word.errors).any_set() | registers.control.flag("REWRITE_DRIFT");
    let has_drifted = m.condition("has_drifted", "", word.is_corrected & is_due);
    let had_drifted = m.registered("had_drifted", "", has_drifted).bit(0);
    let host_found_drift =
        m.line("host_found_drift", "a pulse: the host read that word as drifted");
    m.pulse(host_found_drift, for_host & has_drifted);
    Results { arrived, for_updater, word, had_drifted, host_found_drift, is_repair, is_read_back }
}

fn decode(m: &mut Module, plan: &Plan, tag: &Bus) -> Decoded {
    let (format, code, cells) = (plan.format, plan.format.code(), m.port("array_rdata"));
    let result = plan.decoder.place_sealed(m, "decoder", cells, tag);
    let (bits, has_none) = m.lowered(|c| {
        let pattern = |wires: &Bus| {
            let level = c.ranged(wires, 0, i64::from(code.data_levels()) - 1);
            checked_pattern_of(c, format.map(), level)
        };
        let levels = result["data"].fields(code.data_bits() as usize);
        let (patterns, failures): (Vec<_>, Vec<_>) = levels.iter().map(pattern).unzip();
        let has_none =
            c.step("unmapped", "a data cell has a level that has no pattern").any(&failures);
        (c.joined(&patterns, format.pattern_bits() as usize), c.bit(has_none))
    });
    Decoded {
        bytes: m.wire("bytes", "the first lowest", bits.top(8 * format.word_bytes()).reversed(8)),
        is_corrected: m.condition("corrected", "", result.flag("corrected") & !has_none),
        is_lost: m.condition("lost", "", result.flag("uncorrectable") | has_none),
        errors: result.find("distance").unwrap_or_else(|| result.field("errors")).wires.clone(),
    }
}
