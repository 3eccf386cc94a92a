//! Which words the updater should look at, and when.

use super::nets::Plan;
use super::part::Part;
use crate::ir::{Bit, Bus, Op};

pub(super) fn build<'a>(plan: &'a Plan) -> Part<'a> {
    let mut p = Part::new(
        plan,
        "scrubber",
        "names the words that the updater should check for drift: each in turn, and those that the host read as corrected",
    );
    let (control, interval) = (p.take("control"), p.take("scrub_interval"));
    let [asks, done, written] = p.take_bits(["scrub_asks", "scrub_done", "scrub_interval_written"]);

    p.section("The words in turn");
    let counting = p.flag("counting", "the timer runs; otherwise it is loaded", false);
    let timer =
        p.signal("timer", "clocks until the next scrub, which is due once it is negative", 33);
    let is_due = p.own_flag("scrub_valid", false);
    // Adding the flag, and not a constant, lets the load share each LUT with the sum. The timer has
    // no enable, since on an iCE40 that would be one input too many for a tile, and break the carry chain.
    let fewer = Bus(p.node(Op::Add, vec![timer.0.clone(), Bus::filled(counting, 33).0], 33));
    let next = p.choose(counting, &fewer, &interval.widened(33));
    p.next(counting, control.bit(0) & !asks & !written);
    p.next(&timer, next);
    p.next(is_due, control.bit(0) & counting & (is_due | timer.bit(32)));
    let word = p.pointer("word", plan.format.words(), done);
    let is_last = p.same(&word, &Bus::constant(plan.format.words() as u64 - 1, word.width()));
    p.offer("scrub_word", word);
    p.pulse("count_scrub_passes", done & is_last);

    p.section("Words that the host read as corrected. The queue has room for every read that is under way");
    let [found, repaired] = p.take_bits(["found_drift", "repair_done"]);
    let (push, word) = (p.when("noted", "", found & control.bit(1)), p.take("found_word"));
    let repairs = p.queue("repairs", 2 * plan.depth, push, word, repaired);
    p.offer("repair_valid", repairs.valid);
    p.offer("repair_word", repairs.oldest);
    let bits = repairs.pointers[0].width() as u32;
    let waiting = Bus(p.node(Op::Subtract, repairs.pointers.map(|pointer| pointer.0).into(), bits));
    let waiting = p.wire("waiting", "", waiting);
    let is_crowded: Bit = p.any_set(&waiting.top(2));
    p.pulse("repairs_crowded", is_crowded);
    p
}
