//! The one part that writes to the array: it reads a word, merges, encodes, and programs what differs.

use super::nets::{DECERR, Plan, SLVERR};
use super::part::Part;
use crate::interface::Direction;
use crate::ir::{Bit, Builder, Bus, Op};
use crate::level_map::level_of;
use crate::module::{Datapath, Module};
use crate::word_core::Shared;

/// The job in hand. Its registers hold from the clock after `idle` until it is done.
struct Job {
    /// A scrub or a repair: it keeps the word's bytes.
    is_for_drift: Bit,
    is_clear: Bit,
    is_outside: Bit,
    /// It replaces every byte, so it need not read.
    is_whole: Bit,
    /// A pulse in its first clock.
    starts: Bit,
    /// A bit for each byte of the word that a host's write replaces.
    replaced: Bus,
}

pub(super) fn build<'a>(plan: &'a Plan, encoder: &Shared) -> Part<'a> {
    let mut p = Part::new(
        plan,
        "updater",
        "does every write to the array, one job at a time. It reads the word, merges any new bytes, \
         encodes, and programs the cells that differ",
    );
    let [free] = p.take_bits(["command_free"]);
    p.section("A job passes through these steps, and is in one at a time");
    let (asks, writes) = (p.own_flag("update_read", false), p.own_flag("update_write", false));
    let [merged, loads, compares, stores, ends] = [
        ("merged", "the bytes of the new word are ready, unless the old one is lost"),
        ("loads", "its cells wait to go into array_wdata"),
        ("compares", "their differences wait to go into array_wmask"),
        ("stores", "the array has yet to take the write"),
        ("ends", "the job is done"),
    ]
    .map(|(name, meaning)| p.flag(name, meaning, false));
    let lost = p.signal("lost", "the word was read as uncorrectable", 1).bit(0);
    let drifted = p.signal("drifted", "it was read as corrected", 1).bit(0);
    let injects = p.flag("injects", "loads and compares run again, with INJECT", false);

    let job = choose_job(&mut p, asks, ends, lost);
    let [decoded, now_lost, now_corrected] =
        p.take_bits(["decoded", "decoded_lost", "decoded_corrected"]);
    let codeword = merge_and_encode(&mut p, &job, decoded, encoder);

    p.section("array_wdata and array_wmask change only while no command is on offer");
    let [is_offered] = p.take_bits(["array_valid"]);
    p.offer("update_pause", loads | compares);
    let again = p.signal("again", "the write is decided, and INJECT has a mask", 1).bit(0);
    let spoiled = with_injection(&mut p, &codeword, again, injects);
    let [wdata, wmask] = ["array_wdata", "array_wmask"].map(|port| p.own(port));
    let old = p.signal("old", "the cells as read, once they have arrived", wdata.width());
    let awaits = p.flag("awaits", "they have yet to", false);
    let (rdata, [arrived]) = (p.take("array_rdata"), p.take_bits(["arrived"]));
    p.next(awaits, asks | awaits & !arrived);
    p.set(awaits, &old, rdata);
    let cell_bits = plan.format.code().cell_bits() as usize;
    let (may_load, may_compare) = (
        p.when("may_load", "", loads & !is_offered),
        p.when("may_compare", "", compares & !is_offered),
    );
    p.reset_to(&wdata, 0);
    p.reset_to(&wmask, 0);
    for (cell, level) in wdata.fields(cell_bits).iter().zip(spoiled) {
        p.set(may_load, cell, level);
    }
    for (at, (new, old)) in wdata.fields(cell_bits).iter().zip(old.fields(cell_bits)).enumerate() {
        let is_same = p.same(new, &old);
        p.set(may_compare, wmask.bit(wmask.width() - 1 - at), job.is_whole | !is_same);
    }

    p.section(
        "The steps. A lost word is never written; one that has drifted is, from the threshold on",
    );
    let (any, enough, stages) = count_cells(&mut p, wmask);
    let gives_up = p.when("gives_up", "", lost | job.is_for_drift & !drifted);
    let encoded = p.later(
        "encodes",
        "the bytes are in the encoder",
        encoder.latency.saturating_sub(1),
        merged & !gives_up,
    );
    let counted =
        p.later("counts", "the cells that differ are being counted", stages + 1, may_compare);
    let is_needed = p.when("is_needed", "", injects | any & (enough | !job.is_for_drift));
    let decided = p.when("decided", "", counted & is_needed & !injects);
    let mask = p.take("inject").slice(16, cell_bits);
    let has_mask = p.any_set(&mask);
    p.drive(again, decided & has_mask);
    p.offer("inject_taken", decided);
    p.next(asks, job.starts & !job.is_outside & !job.is_whole | asks & !free);
    p.next(merged, job.starts & !job.is_outside & job.is_whole | decoded);
    p.next(loads, encoded | again | loads & is_offered);
    p.next(compares, may_load | compares & is_offered);
    p.next(writes, counted & is_needed & !again | writes & !free);
    p.next(stores, writes & free | stores & !free);
    p.next(
        ends,
        job.starts & job.is_outside | merged & gives_up | counted & !is_needed | stores & free,
    );
    p.next(injects, again | injects & !ends);
    p.pulse("count_rewrites", stores & free & job.is_for_drift);
    p.set(job.starts | decoded, lost, decoded & now_lost);
    p.set(job.starts | decoded, drifted, decoded & now_corrected);
    p
}

fn choose_job(p: &mut Part, asks: Bit, ends: Bit, lost: Bit) -> Job {
    p.section("Four kinds of job take turns, so none can starve");
    let plan = p.plan;
    let turns = [
        p.flag("write_turn", "a host's write", true),
        p.flag("clear_turn", "a write to CLEAR", false),
        p.flag("scrub_turn", "the scrubber's next word", false),
        p.own_flag("repair_turn", false),
    ];
    let [is_write, is_clear, is_scrub, is_repair] = turns;
    let [write, clear, scrub, repair] =
        p.take_bits(["host_write_valid", "clear_valid", "scrub_valid", "repair_valid"]);
    let (idle, starts) = (p.flag("idle", "", true), p.flag("starts", "a job's first clock", false));
    let is_wanted = p.when(
        "is_wanted",
        "",
        is_write & write | is_clear & clear | is_scrub & scrub | is_repair & repair,
    );
    let passes = p.when("passes", "the turn goes to the next kind", idle & !is_wanted | ends);
    p.next(idle, passes);
    p.next(starts, idle & is_wanted);
    (0..4).for_each(|at| p.set(passes, turns[at], turns[(at + 3) % 4]));

    let (address, strobes) = (p.take("host_write_address"), p.take("host_write_strobes"));
    let mut word = p.take("repair_word");
    for (turn, own) in [
        (is_scrub, p.take("scrub_word")),
        (is_clear, p.take("clear_word")),
        (is_write, address.top(plan.word_bits)),
    ] {
        word = p.choose(turn, &own, &word);
    }
    let update_word = p.own("update_word");
    p.set(idle, update_word, word);
    let [write_outside, clear_outside] = p.take_bits(["host_write_outside", "clear_outside"]);
    let has_strobes = p.any_set(&strobes);
    let is_outside =
        p.signal("is_outside", "the word is past the end, or the write has no strobes", 1).bit(0);
    p.set(idle, is_outside, is_write & (write_outside | !has_strobes) | is_clear & clear_outside);
    let is_whole = p.signal("is_whole", "every byte is replaced, so nothing is read", 1).bit(0);
    let fills = if plan.beat_bits == 0 { !p.any_set(&strobes.inverted()) } else { Bit::ZERO };
    p.set(idle, is_whole, is_clear | is_write & fills);
    let replaced = p.signal("replaced", "the bytes that are replaced", plan.format.word_bytes());
    for beat in 0..1 << plan.beat_bits {
        let is_here = match plan.beat_bits {
            0 => Bit::ONE,
            bits => p.same(&address.low(bits), &Bus::constant(beat as u64, bits)),
        };
        let written = p.gated(is_write & is_here, &strobes);
        p.set(idle, replaced.slice(beat * plan.bus_bytes, plan.bus_bytes), written);
    }

    for (net, turn) in
        ["host_write_done", "clear_done", "scrub_done", "repair_done"].into_iter().zip(turns)
    {
        p.offer(net, ends & turn);
    }
    p.offer("scrub_asks", asks & is_scrub);
    let failure = p.gated(lost, &Bus::constant(SLVERR, 2));
    let response = p.choose(is_outside, &Bus::constant(DECERR, 2), &failure);
    let response = p.gated(has_strobes, &response);
    p.offer("host_write_response", response);
    let is_for_drift = p.when("is_for_drift", "", is_scrub | is_repair);
    Job { is_for_drift, is_clear, is_outside, is_whole, starts, replaced }
}

/// Gives the codeword of the merged bytes.
fn merge_and_encode(p: &mut Part, job: &Job, decoded: Bit, encoder: &Shared) -> Bus {
    p.section("The new word. The encoder never stalls, and its input holds");
    let (format, code) = (p.plan.format, p.plan.format.code());
    let (read, written) = (p.take("decoded_bytes"), p.take("host_write_data"));
    let bytes = p.signal("bytes", "the first lowest", read.width());
    let loads = p.when("merges", "", job.starts | decoded);
    for at in 0..format.word_bytes() {
        let new = written.slice(8 * (at % p.plan.bus_bytes), 8);
        let byte = p.choose(job.replaced.bit(at), &new, &read.slice(8 * at, 8));
        let byte = p.choose(job.is_clear, &Bus::filled(Bit::ONE, 8), &byte);
        p.set(loads, bytes.slice(8 * at, 8), byte);
    }
    let pattern_bits = format.pattern_bits() as usize;
    let filling = Bus::filled(Bit::ONE, code.k() * pattern_bits - bytes.width());
    let data = p.lowered(|c| {
        let level = |wires: &Bus| {
            let pattern = c.number(wires);
            level_of(c, format.map(), pattern)
        };
        let patterns = Bus::join([&bytes.reversed(8), &filling]).fields(pattern_bits);
        let levels: Vec<_> = patterns.iter().map(level).collect();
        c.joined(&levels, code.data_bits() as usize)
    });
    p.place(&encoder.module, "encoder", &[("advance", Bit::ONE.into()), ("in_data", data)])(
        "out_data",
    )
}

/// The cells of the codeword, with the mask of INJECT in one, from `again` on and while `injects` lasts.
fn with_injection(p: &mut Part, codeword: &Bus, again: Bit, injects: Bit) -> Vec<Bus> {
    let (cells, bits) = (p.plan.format.code().n(), p.plan.format.code().cell_bits() as usize);
    // The cells stand in a grid, so that a row and a column are decoded, and not each cell.
    let cost = |&low: &usize| cells.div_ceil(1 << low) + (bits << low);
    let low = (1..8).min_by_key(cost).expect("there are widths");
    let inject = p.take("inject");
    let (column, row, mask) =
        (inject.low(low), inject.slice(low, 16 - low), inject.slice(16, bits));
    let rows =
        p.signal("rows", "the row of cells that has the one to spoil", cells.div_ceil(1 << low));
    let masks = p.signal("masks", "for each cell of that row, what is XORed into it", bits << low);
    for at in 0..rows.width() {
        let is_here = p.same(&row, &Bus::constant(at as u64, row.width()));
        p.set(!injects, rows.bit(at), again & is_here);
    }
    for at in 0..1 << low {
        let is_here = p.same(&column, &Bus::constant(at as u64, low));
        let own = p.gated(is_here, &mask);
        p.set(!injects, masks.slice(at * bits, bits), own);
    }
    let spoiled = |(at, cell): (usize, &Bus)| {
        let flips = p.gated(rows.bit(at >> low), &masks.slice(at % (1 << low) * bits, bits));
        p.bitwise(Op::Xor, cell, &flips)
    };
    codeword.fields(bits).iter().enumerate().map(spoiled).collect()
}

/// Whether any bit of the mask is set, whether the threshold is reached, and after how many clocks.
fn count_cells(p: &mut Part, mask: Bus) -> (Bit, Bit, u32) {
    let (context, threshold) = (p.plan.context, p.take("scrub_threshold"));
    let mut c = Builder::new();
    let differs = c.step("differs", "a cell must be programmed").input("in_mask", mask.width(), 1);
    let least =
        c.step("threshold", "SCRUB_THRESHOLD").input("in_threshold", 1, threshold.width() as u32)
            [0];
    let total = c.step("total", "how many differ").count(&differs);
    let any = c.step("any", "some cell differs").nonzero(total);
    c.step("too_few", "fewer differ than the threshold");
    let (low, high) = (c.field(least, 0, total.width()), c.shift_down(least, total.width()));
    let reasons = [c.less(total, low), c.nonzero(high)];
    let too_few = c.any(&reasons);
    c.output("out_any", &[any], 1);
    c.output("out_too_few", &[too_few], 1);

    // The bits of the mask lie all over the controller, so part of each clock goes on wire.
    let datapath = Datapath::for_period(c, context.period * 3 / 4);
    let mut m = context
        .part(format!("{}_count", p.plan.name), "counts the cells that a write would program");
    for (name, width) in datapath.inputs() {
        m.add_port(Direction::Input, name, width, "");
    }
    for (name, width) in datapath.outputs() {
        m.add_port(Direction::Output, name, width, "");
    }
    datapath.build(&mut m, Bit::ONE, Module::port);
    let result = p.place(&m, "count", &[("in_mask", mask), ("in_threshold", threshold)]);
    p.inner.push(m);
    (result("out_any").bit(0), !result("out_too_few").bit(0), datapath.latency)
}
