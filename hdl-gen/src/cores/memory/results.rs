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
    /// A pulse with the registers' events: the host read their word as corrected.
    pub host_found_drift: Bit,
    /// The updater drives it: it reads its word for a repair.
    pub is_repair: Bit,
}

pub(super) struct Decoded {
    /// The first lowest.
    pub bytes: Bus,
    pub is_corrected: Bit,
    pub is_lost: Bit,
}

pub(super) fn build(
    m: &mut Module,
    plan: &Plan,
    host: &Accesses,
    commands: &Commands,
    registers: &Registers,
) -> Results {
    m.section("Each read has a tag, which waits for the array and then goes beside the decoder");
    let (rvalid, stages, always) = (m.pin("array_rvalid"), plan.decoder.latency, Bit::ONE);
    let tags = m.fifo("tags", plan.depth, commands.reads, &commands.tag.packed(), rvalid).out;
    m.assert(tags.valid | !rvalid, "the array answers only what it was asked");
    let tag = commands.tag.unpack(&tags.payload);
    let arrived = m.condition(
        "arrived",
        "array_rdata holds the updater's word",
        rvalid & tag.flag("is_update"),
    );
    let for_host = m.later("for_host", "a bit for each stage", stages, always, rvalid & !arrived);
    let for_updater = m.later("for_updater", "a bit for each stage", stages, always, arrived);
    let address = m.delayed("address", stages, always, tag["address"].clone());
    let for_updater = m.condition("decoded", "the decoder gives the updater's word", for_updater);

    m.section("The decoder never stalls");
    let word = decode(m, plan);

    m.section("The host's answers wait in a queue");
    let beat = Array::of(&word.bytes, 8 * plan.bus_bytes).at(&address.low(plan.beat_bits));
    let response = commands.refusal.choose(DECERR, word.is_lost.choose(SLVERR, OKAY));
    let answer = Bus::join(&[m.wires(response), m.wires(beat.only_if(!commands.refusal))]);
    let push = m.condition("answers_push", "", for_host | commands.refusal);
    let answers = m.fifo("answers", plan.depth, push, &answer, host.answers.ready).out;
    m.drive(host.answers.valid, answers.valid);
    m.drive(&host.answers.response, answers.top(2));
    m.drive(&host.answers.data, answers.low(8 * plan.bus_bytes));

    m.section("What is counted. A repair reads its word a second time, which is no new correction");
    let (is_repair, events) =
        (m.line("is_repair", "the updater is at a repair"), &registers.events);
    m.pulse(events.corrected, (for_host | for_updater & !is_repair) & word.is_corrected);
    m.pulse(events.uncorrectable, (for_host | for_updater) & word.is_lost);
    m.set(&events.word, address.top(plan.word_bits));
    let host_found_drift =
        m.line("host_found_drift", "a pulse: the host read that word as corrected");
    m.pulse(host_found_drift, for_host & word.is_corrected);
    Results { arrived, for_updater, word, host_found_drift, is_repair }
}

fn decode(m: &mut Module, plan: &Plan) -> Decoded {
    let (format, code, cells) = (plan.format, plan.format.code(), m.port("array_rdata"));
    let result = plan.decoder.place(m, "decoder", Bit::ONE, cells, Bit::ZERO);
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
    }
}
