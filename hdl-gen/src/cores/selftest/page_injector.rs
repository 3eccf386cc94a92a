//! The self-test's errors in a stream of cells, derived from a code's guarantee and its model.
//!
//! It walks over the cells in random strides, and spends a clock on each one that it visits. So one mover
//! serves a beat of any width, and beats between errors pass at full speed.

use lmecc_model::guarantee::{Dose, ErrorClass};
use lmecc_model::page::PageFormat;
use lmecc_model::random::Random;

use super::injector::{CLEAN, HOPELESS, move_bits, mover};
use super::noise::noise;
use crate::interface::Side;
use crate::ir::{Bit, Builder, Bus, Value};
use crate::level_map::{level_of, pattern_of};
use crate::rtl::{Array, Module, ONES, Operand, Record, Stream, any_of};
use crate::text::count_bits;

/// The pages that may be between the injector and the verdict, less one.
const NOTES: usize = 4;
const HOPELESS_TRIES: usize = 8;

/// The kinds of error, which take turns page by page.
pub(super) struct Plan<'a> {
    format: &'a PageFormat,
    side: Side,
    /// Each with its number: those that are corrected, then those that are detected.
    doses: Vec<(usize, Dose)>,
    first_detected: usize,
    /// A beat that makes a page uncorrectable when it takes the place of all its beats.
    hopeless: Option<Vec<u8>>,
}

impl<'a> Plan<'a> {
    pub fn new(format: &'a PageFormat, side: Side) -> Self {
        let (code, guarantee) = (format.code(), format.code().scheme().guarantee());
        let doses = |class: &ErrorClass| class.doses(code.q(), code.n());
        let corrected: Vec<_> = guarantee.corrects.iter().flat_map(doses).collect();
        let first_detected = HOPELESS + 1 + corrected.len();
        let all = corrected.into_iter().chain(guarantee.detects.iter().flat_map(doses));
        let doses = (HOPELESS + 1..).zip(all).collect();
        Self { format, side, doses, first_detected, hopeless: hopeless_beat(format, side.lanes) }
    }

    pub fn kinds(&self) -> usize {
        HOPELESS + 1 + self.doses.len()
    }

    /// About the most cells that it visits in a page.
    pub fn visits(&self) -> usize {
        let densest = self.doses.iter().map(|(_, dose)| self.stride_bits(dose)).min();
        let places = self.format.words() * self.format.word_places();
        ((2 * places) >> densest.unwrap_or(self.longest_stride_bits())) + self.format.words()
    }

    /// The cells of a word that may move. One cell is within any group.
    fn budget(&self, dose: &Dose) -> usize {
        if dose.in_a_group { 1 } else { dose.cells.unwrap_or(self.format.code().n()) }
    }

    /// A stride is from 1 to so many bits' worth. Most words then get as many visits as their budget.
    fn stride_bits(&self, dose: &Dose) -> usize {
        let fitting = (2 * self.format.code().n() / self.budget(dose).max(1) - 1).ilog2() as usize;
        fitting.min(self.longest_stride_bits())
    }

    /// No stride passes over a whole word.
    fn longest_stride_bits(&self) -> usize {
        self.format.word_places().ilog2() as usize
    }
}

fn hopeless_beat(format: &PageFormat, lanes: usize) -> Option<Vec<u8>> {
    let mut random = Random::new(0, 0);
    (0..HOPELESS_TRIES).find_map(|_| {
        let cell = |_| format.byte_for(random.level(format.code().q()));
        let (cells, mut beat) =
            (Vec::from_iter((0..lanes * format.cells_a_byte()).map(cell)), vec![0; lanes]);
        format.pack(&cells, &mut beat);
        let page: Vec<_> = beat.iter().copied().cycle().take(format.stored_bytes()).collect();
        format.reading(&page).status.uncorrectable.then_some(beat)
    })
}

/// Damages the pages of `written`, and drives its `ready`. Gives the stream that is read, and a note of
/// each whole page: its cells `up` and `down`, whether it `is_detectable`, and whether it `is_hopeless`.
pub(super) fn inject(
    m: &mut Module,
    plan: &Plan,
    written: &Stream,
    note_taken: Bit,
) -> [Stream; 2] {
    let (format, side, code) = (plan.format, plan.side, plan.format.code());
    let [cells, final_cells] =
        [side.lanes, side.final_lanes()].map(|it| it * format.cells_a_byte());
    let (places, longest) = (format.word_places(), 1 << plan.longest_stride_bits());
    let wish_bits = plan.doses.iter().map(|(_, dose)| move_bits(dose)).max().unwrap_or(1);

    let mut read = m.stream("read", Record::new("what is read"));
    let holds = m.flag("holds", "there is a beat", false);
    let [beat, keep, last] = ["data", "keep", "last"].map(|field| {
        let register = m.signal(&format!("held_{field}"), "", written[field].width());
        m.set_if(written.ready, &register, &written[field]);
        register
    });
    m.set_if(written.ready, holds, written.valid);
    m.drive(written.ready, !holds | read.moves());
    let page_ends = m.condition("page_ends", "", read.moves() & &last);

    m.comment(
        "The kind of error: 0 none; 1 a hopeless page; then those corrected, then those detected.",
    );
    let kind = m.signal("kind", "", 4);
    let is_full = m.flag("is_full", "in every other lap, each visit makes the longest move", true);
    let word_rises = m.flag("word_rises", "", true);
    let luck = noise(m, "dice", plan.longest_stride_bits() + wish_bits + 3, 0x6a09_e667, Bit::ONE);
    m.reset_to(&kind, plan.kinds() - 1);
    m.when(page_ends, |m| {
        m.set(&kind, (&kind).is(CLEAN).choose(plan.kinds() - 1, &kind - 1).wrapped(4));
        m.set(is_full, is_full ^ (&kind).is(CLEAN));
        m.set(word_rises, luck.bit(0));
    });
    let of_kind = |value: &dyn Fn(&Dose) -> usize, width: usize| {
        let constant = |dose| Bus::constant(value(dose) as u64, width);
        let terms =
            plan.doses.iter().map(|(number, dose)| constant(dose).only_if((&kind).is(*number)));
        any_of(terms.chain([Bus::constant(0, width).into()]))
    };

    let at = m.register(
        "at",
        "the next visit, from the start of this beat",
        (0, (cells + longest) as i64),
        0,
    );
    let place = m.register("place", "the same, from the start of its word", (0, places as i64), 0);
    let budget = m.wire("budget", "", of_kind(&|dose| plan.budget(dose), count_bits(code.n())));
    let spent = m.register("spent", "cells of that word that have moved", (0, code.n() as i64), 0);
    let in_beat = m.wire("in_beat", "its cells", (&last).choose(final_cells, cells));
    let visits = m.condition("visits", "", holds & at.is_below(&in_beat));
    let mask_bits = plan.longest_stride_bits().max(1);
    let unused = m.wires(of_kind(&|dose| longest - (1 << plan.stride_bits(dose)), mask_bits));
    let skipped =
        luck.top(mask_bits) & unused.inverted() & Bus::constant(longest as u64 - 1, mask_bits);
    let stride = m.wire("stride", "", skipped + 1);
    let further = m.wire("further", "", place + &stride);
    let stays = m.condition("stays", "in its word", (&further).is_below(places));

    let cell_bits = code.cell_bits() as usize;
    let of_lane = |byte: &Bus| match format.cells_a_byte() {
        1 => vec![byte.low(cell_bits)],
        _ => byte.fields(cell_bits),
    };
    let all_cells = Array(Array::of(&beat, 8).0.iter().flat_map(of_lane).collect());
    let index = m.wires(at).low(count_bits(cells - 1));
    let cell = m.wire("cell_visited", "", all_cells.at(&index));
    let level = mapped(m, format, &cell, level_of);
    let may_move = place.is_below(code.n()) & spent.is_below(&budget) & (is_full | luck.bit(1));
    let wish = m.wires(is_full.choose(ONES, luck.slice(3, wish_bits)).only_if(may_move));
    let empty = m.helper("cell", "moves a cell by at most its wish, and within the guarantee");
    let pins = [
        ("level", level.clone()),
        ("kind", kind.clone()),
        ("word_rises", word_rises.into()),
        ("cell_rises", luck.bit(2).into()),
        ("wish", wish),
    ];
    let moved =
        m.place(&mover(empty, code, &plan.doses, wish_bits), "mover", &pins)["moved"].clone();
    let new_cell = mapped(m, format, &moved, pattern_of);
    let rose = m.condition("rose", "", (&level).is_below(&moved));
    let fell = m.condition("fell", "", (&moved).is_below(&level));
    let [up, down] = ["up", "down"].map(|way| {
        m.register(&format!("cells_{way}"), "in this page", (0, format.page_cells() as i64), 0)
    });
    m.when(visits, |m| {
        for (number, cell) in all_cells.0.iter().enumerate() {
            m.set_if((&index).is(number), cell, &new_cell);
        }
        m.set(at, (at + &stride).wrapped(at.width() as usize));
        m.set(place, stays.choose(&further + 0, &further - places).wrapped(place.width() as usize));
        m.set_if(rose | fell, spent, spent + 1);
        m.set_if(!stays, spent, 0);
        m.set_if(rose, up, up + 1);
        m.set_if(fell, down, down + 1);
    })
    .or_when(read.moves(), |m| {
        m.set(at, (at - &in_beat).wrapped(at.width() as usize));
        [up, down].into_iter().for_each(|count| m.set_if(&last, count, 0));
    });

    let is_hopeless =
        m.condition("is_hopeless", "", (&kind).is(HOPELESS) & plan.hopeless.is_some());
    let bytes = plan.hopeless.iter().flatten().map(|&byte| Bus::constant(byte.into(), 8));
    let hopeless = Array(bytes.collect()).packed().widened(beat.width());
    read.payload.put("data", "", m.wires(is_hopeless.choose(hopeless, &beat)));
    read.payload.put("keep", "", keep);
    read.payload.put("last", "", last.clone());

    let mut note = Record::new("a page's note");
    note.put("up", "", m.wires(up));
    note.put("down", "", m.wires(down));
    note.put("is_detectable", "", m.bit(!(&kind).is_below(plan.first_detected)));
    note.put("is_hopeless", "", is_hopeless);
    let notes = m.fifo("notes", NOTES, page_ends, &note.packed(), note_taken);
    m.drive(read.valid, holds & !visits & (notes.has_room | !last.bit(0)));
    [read, Stream { valid: notes.out.valid, ready: note_taken, payload: note.unpack(&notes.out) }]
}

/// A cell on the other side of the level map, if the cores give patterns.
fn mapped(
    m: &mut Module,
    format: &PageFormat,
    cell: &Bus,
    map: impl Fn(&mut Builder, &[u8], Value) -> Value,
) -> Bus {
    if !format.gives_patterns() {
        return cell.clone();
    }
    m.lowered(|c| {
        let given = c.number(cell);
        let other = map(c, format.map(), given);
        c.joined(&[other], cell.width())
    })
}
