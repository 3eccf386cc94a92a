//! The updater's data: from the old bytes and the new, to the cells that are programmed.

use super::jobs::Job;
use super::plan::Plan;
use crate::interface::Direction::{Input, Output};
use crate::ir::{Bit, Builder, Bus};
use crate::level_map::level_of;
use crate::rtl::{Array, Datapath, Module, ONES, Operand, Record};

/// The cells that a write would program.
pub(super) struct Differing {
    pub any: Bit,
    pub reach_threshold: Bit,
    /// Those two follow the mask by so many clocks.
    pub latency: u32,
}

/// The bytes that were `read` and those that are `written`, as of the last edge that `merges` them.
pub(super) fn merged(
    m: &mut Module,
    plan: &Plan,
    job: &Job,
    merges: Bit,
    read: &Bus,
    written: &Bus,
) -> Bus {
    m.section("The new word");
    let format = plan.format;
    // Under the default map the encoder takes the bits inverted. In front of a register that costs no LUT.
    let inverts = format.map()[0] != 0;
    let meaning = if inverts { "the first lowest, and each inverted" } else { "the first lowest" };
    let packed = m.signal("bytes", meaning, read.width());
    let [bytes, read, written] = [&packed, read, written].map(|wires| Array::of(wires, 8));
    m.when(merges, |m| {
        for at in 0..format.word_bytes() {
            let merged = job.replaced.bit(at).choose(&written[at % plan.bus_bytes], &read[at]);
            match inverts {
                true => m.set(&bytes[at], (!merged).only_if(!job.is_clear)),
                false => m.set(&bytes[at], job.is_clear.choose(ONES, merged)),
            }
        }
    });
    packed.map(|bit| bit.inverted_if(inverts))
}

/// Whether the bytes that were `read` before the last edge differ from those that were written.
pub(super) fn misread(m: &mut Module, read: &Bus, written: &Bus) -> Bit {
    // It is a module of its own so that a proof, which follows one bit, can cut it out.
    let mut inner = m.helper("match", "compares the bytes of two words, in one clock");
    let pins = [("in_read", read.clone()), ("in_written", written.clone())];
    let [one, other] = pins
        .each_ref()
        .map(|(name, bytes)| inner.add_port(Input, name, "", bytes.width()).fields(8));
    let any = inner.add_port(Output, "out_differs", "they differed before the last edge", 1);
    let differs = inner.signal("differs", "a bit for each byte", one.len());
    for (differs, (one, other)) in differs.fields(1).iter().zip(one.iter().zip(other)) {
        inner.set(differs, !one.is(other));
    }
    inner.drive(any, differs.any_set());
    m.place(&inner.finish(), "matcher", &pins).flag("differs")
}

/// The codeword of some bytes in a word.
pub(super) fn encoded(m: &mut Module, plan: &Plan, packed: &Bus, word: &Bus) -> Bus {
    m.section("The encoder never stalls, and its input holds");
    let (format, code, tag) = (plan.format, plan.format.code(), plan.tag_of(m, word));
    let tag = if tag.width() > 0 { m.registered("seal", "", tag) } else { tag };
    let pattern_bits = format.pattern_bits() as usize;
    let filling = Bus::filled(Bit::ONE, code.k() * pattern_bits - packed.width());
    let data = m.lowered(|c| {
        let level = |wires: &Bus| {
            let pattern = c.number(wires);
            level_of(c, format.map(), pattern)
        };
        let patterns = Bus::join([&packed.reversed(8), &filling]).fields(pattern_bits);
        let levels: Vec<_> = patterns.iter().map(level).collect();
        c.joined(&levels, code.data_bits() as usize)
    });
    plan.encoder.place_sealed(m, "encoder", data, &tag)["data"].clone()
}

/// The cells of the codeword, the first first. While it `injects`, one has the mask of INJECT in it.
pub(super) fn with_injection(
    m: &mut Module,
    plan: &Plan,
    codeword: &Bus,
    inject: &Record,
    injects: Bit,
) -> Vec<Bus> {
    m.section("INJECT. The cells stand in a grid, so that a row and a column are decoded, and not each cell");
    let (cells, bits) = (plan.format.code().n(), plan.format.code().cell_bits() as usize);
    let cost = |&low: &usize| cells.div_ceil(1 << low) + (bits << low);
    let low = (1..8).min_by_key(cost).expect("there are widths");
    let (cell, mask) = (&inject["CELL"], inject["MASK"].low(bits));
    let rows =
        m.signal("rows", "the row of cells that has the one to spoil", cells.div_ceil(1 << low));
    let masks = m.signal("masks", "for each cell of that row, what is XORed into it", bits << low);
    let masks = Array::of(&masks, bits);
    m.when(!injects, |m| {
        (0..rows.width()).for_each(|at| m.set(rows.bit(at), cell.top(cell.width() - low).is(at)));
        (0..1 << low).for_each(|at| m.set(&masks[at], (&mask).only_if(cell.low(low).is(at))));
    });
    let spoiled = |(at, cell): (usize, &Bus)| {
        m.wires(cell ^ (&masks[at % (1 << low)]).only_if(injects & rows.bit(at >> low)))
    };
    codeword.fields(bits).iter().enumerate().map(spoiled).collect()
}

/// Loads `array_wdata` with the `new` cells, and then `array_wmask` with those that differ from the old, or
/// with all if it `fills`.
pub(super) fn program(
    m: &mut Module,
    plan: &Plan,
    job: &Job,
    new: &[Bus],
    [asks, arrived, loads, compares, fills]: [Bit; 5],
) {
    m.section("array_wdata and array_wmask change only while no command is on offer");
    let [rdata, wdata, wmask] = ["array_rdata", "array_wdata", "array_wmask"].map(|it| m.port(it));
    let old = m.signal("old", "the cells as read, once they have arrived", wdata.width());
    let awaits = m.flag("awaits", "they have yet to", false);
    m.set(awaits, asks | awaits & !arrived);
    m.set_if(awaits, &old, rdata);
    m.reset_to(&wdata, 0);
    m.reset_to(&wmask, 0);
    let [cells, old] = [wdata, old].map(|word| word.fields(new[0].width()));
    let lost = plan.format.lost_word();
    m.when(loads, |m| {
        for (at, (cell, level)) in cells.iter().zip(new).enumerate() {
            match &lost {
                Some(lost) => m.set(cell, job.spoils.choose(usize::from(lost[at]), level)),
                None => m.set(cell, level),
            }
        }
    });
    m.when(compares, |m| {
        for ((is_programmed, cell), old) in wmask.fields(1).iter().zip(&cells).zip(old) {
            m.set(is_programmed, fills | !cell.is(old));
        }
    });
}

/// Counts the cells of `array_wmask`.
pub(super) fn count_differing(m: &mut Module, plan: &Plan, threshold: &Bus) -> Differing {
    let (mask, mut c) = (m.port("array_wmask"), Builder::new());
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
    let datapath = Datapath::for_period(c, plan.period * 3 / 4);
    let (latency, empty) =
        (datapath.latency, m.helper("count", "counts the cells that a write would program"));
    let module = datapath.into_module(empty, false, |_| String::new());
    let found =
        m.place(&module, "differing", &[("in_mask", mask), ("in_threshold", threshold.clone())]);
    Differing { any: found.flag("any"), reach_threshold: !found.flag("too_few"), latency }
}
