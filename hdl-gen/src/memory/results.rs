//! From the array's answers, through the decoder, to whoever asked.

use super::nets::{DECERR, Plan, SLVERR};
use super::part::Part;
use crate::ir::{Bit, Bus};
use crate::level_map::checked_pattern_of;
use crate::word_core::Shared;

pub(super) fn build<'a>(plan: &'a Plan, decoder: &Shared) -> Part<'a> {
    let mut p = Part::new(
        plan,
        "results",
        "decodes each word that the array gives, and hands it to the host or to the updater",
    );
    let [rvalid, tag_valid, refusal, answer_ready, repair_turn] =
        p.take_bits(["array_rvalid", "tag_valid", "refusal", "host_answer_ready", "repair_turn"]);

    p.section("Each read has a tag, which waits for the array and then goes beside the decoder");
    let tag = p.take("tag");
    let tag = p.queue("tags", plan.depth, tag_valid, tag, rvalid).oldest;
    let (is_update, stages) = (tag.top(1).bit(0), decoder.latency);
    p.offer("arrived", rvalid & is_update);
    let for_host = p.later("for_host", "a bit for each stage", stages, rvalid & !is_update);
    let for_updater = p.later("for_updater", "a bit for each stage", stages, rvalid & is_update);
    let address = p.delayed("address", stages, Bit::ONE, tag.low(tag.width() - 1));

    p.section("The decoder never stalls");
    let (bytes, corrected, lost) = decode(&mut p, decoder);
    p.offer("decoded", for_updater);
    p.offer("decoded_bytes", &bytes);
    p.offer("decoded_corrected", corrected);
    p.offer("decoded_lost", lost);

    p.section("The host's answers wait in a queue");
    let mut beats = bytes.fields(8 * plan.bus_bytes);
    for &is_later in &address.low(plan.beat_bits).0 {
        beats = beats.chunks(2).map(|pair| p.choose(is_later, &pair[0], &pair[1])).collect();
    }
    let (data, failure) = (p.gated(!refusal, &beats[0]), p.gated(lost, &Bus::constant(SLVERR, 2)));
    let response = p.choose(refusal, &Bus::constant(DECERR, 2), &failure);
    let (push, answer) = (p.bit(for_host | refusal), Bus::join([&response, &data]));
    let answers = p.queue("answers", plan.depth, push, answer, answer_ready);
    p.offer("host_answer_valid", answers.valid);
    p.offer("host_answer_response", answers.oldest.top(2));
    p.offer("host_answer_data", answers.oldest.low(data.width()));

    p.section("What is counted. A repair reads its word a second time, which is no new correction");
    p.pulse("found_drift", for_host & corrected);
    p.pulse("count_corrected", (for_host | for_updater & !repair_turn) & corrected);
    p.pulse("count_uncorrectable", (for_host | for_updater) & lost);
    let found_word = p.own("found_word");
    p.next(found_word, address.top(plan.word_bits));
    p
}

/// The bytes of a word, the first lowest; whether it was corrected; and whether it is lost.
fn decode(p: &mut Part, decoder: &Shared) -> (Bus, Bit, Bit) {
    let (format, code) = (p.plan.format, p.plan.format.code());
    let pins = [
        ("advance", Bit::ONE.into()),
        ("in_data", p.take("array_rdata")),
        ("in_spoiled", Bit::ZERO.into()),
    ];
    let result = p.place(&decoder.module, "decoder", &pins);
    let (bits, has_none) = p.lowered(|c| {
        let pattern = |wires: &Bus| {
            let level = c.ranged(wires, 0, i64::from(code.data_levels()) - 1);
            checked_pattern_of(c, format.map(), level)
        };
        let levels = result("out_data").fields(code.data_bits() as usize);
        let (patterns, failures): (Vec<_>, Vec<_>) = levels.iter().map(pattern).unzip();
        let has_none =
            c.step("unmapped", "a data cell has a level that has no pattern").any(&failures);
        (c.joined(&patterns, format.pattern_bits() as usize), c.bit(has_none))
    });
    let bytes = p.wire("bytes", "the first lowest", bits.top(8 * format.word_bytes()).reversed(8));
    let corrected = p.when("corrected", "", result("out_corrected").bit(0) & !has_none);
    (bytes, corrected, p.when("lost", "", result("out_uncorrectable").bit(0) | has_none))
}
