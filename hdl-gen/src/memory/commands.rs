//! The register of commands for the array, and who may load it.

use super::nets::Plan;
use super::part::Part;
use crate::ir::{Bit, Bus, Op};

pub(super) fn build<'a>(plan: &'a Plan) -> Part<'a> {
    let mut p = Part::new(
        plan,
        "commands",
        "offers the array one command at a time. The updater goes first, and the host has every other clock",
    );
    let [array_ready, update_read, update_write, crowded] =
        p.take_bits(["array_ready", "update_read", "update_write", "repairs_crowded"]);
    let [read_valid, outside, answer_valid, answer_ready] = p.take_bits([
        "host_read_valid",
        "host_read_outside",
        "host_answer_valid",
        "host_answer_ready",
    ]);
    let (host_address, update_word) = (p.take("host_read_address"), p.take("update_word"));
    let (valid, write) = (p.own_flag("array_valid", false), p.own_flag("array_write", false));

    p.section("The command");
    let room = p.flag("room", "one more read may start, and its answer will have a place", true);
    let stray = p.flag("stray", "a read past the end waits for the answers before it", false);
    let free = p.when("free", "", array_ready | !valid);
    let updates = p.when("updates", "", update_read | update_write);
    let host_may = p.when("host_may", "", !updates & room & !stray);
    let host_reads = p.when("host_reads", "", host_may & read_valid & !outside);
    let word = p.choose(updates, &update_word, &host_address.top(plan.word_bits));
    let (word, address) = (p.wire("word", "", word), p.own("array_address"));
    p.offer("command_free", free);
    p.offer("host_read_ready", free & host_may);
    p.offer("tag_valid", free & (update_read | host_reads));
    p.offer("tag", Bus::join([&updates.into(), &word, &host_address.low(plan.beat_bits)]));
    p.set(free, valid, updates | host_reads);
    p.set(free, write, update_write);
    p.set(free, address, word);

    p.section(
        "The array cannot be stalled, so a read is taken only if its answer will have a place",
    );
    let bits = plan.depth.ilog2() as usize;
    let owed = p.signal("owed", "reads that were taken, and are not yet answered", bits);
    p.reset_to(&owed, 0);
    let taken = p.when("taken", "", free & host_may & read_valid);
    let answered = p.when("answered", "", answer_valid & answer_ready);
    let step = Bus::join([&Bus::filled(answered, bits - 1), &Bit::ONE.into()]);
    let changed = Bus(p.node(Op::Add, vec![owed.0.clone(), step.0], bits as u32));
    p.set(taken & !answered | answered & !taken, &owed, changed);
    // `room` is a clock old, and the updater needs a tag too.
    let (count, limit) = (p.number(&owed), p.constant(plan.depth as i64 - 3));
    let is_low = p.less(count, limit);
    let is_low = p.bit(is_low);
    let [pause] = p.take_bits(["update_pause"]);
    p.next(room, is_low & !crowded & !pause);
    let (refusal, is_alone) =
        (p.own_flag("refusal", false), p.same(&owed, &Bus::constant(1, bits)));
    p.next(stray, taken & outside | stray & !refusal);
    p.next(refusal, stray & is_alone & !refusal);
    p
}
