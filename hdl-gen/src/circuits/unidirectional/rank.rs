//! From a number to its group codeword and back, in dictionary order.
//!
//! A word's number is the sum, over its ones, of the words that have a 0 there instead and are
//! the same before it. The decoder has all the terms at once; the encoder finds them in turn.

use std::collections::BTreeMap;

use lmecc_model::codes::unidirectional::Group;

use super::trellis::{Place, State, Trellis};
use crate::ir::cost::LUT_INPUTS;
use crate::ir::{Builder, Value, width_of};

/// Up to this many data bits, one table of all the codewords is tried.
const WIDEST_WHOLE_TABLE: usize = 11;
/// Once so few endings are left, and a key this narrow tells them apart, a table gives the rest.
const FEW_ENDINGS: i64 = 256;
const WIDEST_ENDING_KEY: u32 = 12;
/// The decoder ranks this many varying cells at each end of the word with one table.
const END_CELLS: usize = 8;

pub(super) fn word_for(c: &mut Builder, code: &Group, number: Value) -> Vec<Value> {
    let trellis = &Trellis::new(code);
    let start = trellis.first_place(c);
    let in_turn = |c: &mut Builder| cell_by_cell(c, trellis, start, number);
    if code.k > WIDEST_WHOLE_TABLE {
        return in_turn(c);
    }
    c.cheapest("group word".into(), &[&|c| ending(c, trellis, start, number), &in_turn])
}

fn cell_by_cell(
    c: &mut Builder,
    trellis: &Trellis,
    mut place: Place,
    mut rank: Value,
) -> Vec<Value> {
    let mut cells = Vec::new();
    loop {
        let Place { at, zeros, sum } = place;
        let endings: i64 = trellis.states(at).map(|state| state.endings).sum();
        if endings <= FEW_ENDINGS && wires(&[zeros, sum, rank]) <= WIDEST_ENDING_KEY {
            return [cells, ending(c, trellis, place, rank)].concat();
        }
        let cell = match trellis.fixed(at) {
            Some(level) => c.constant(level),
            None => {
                let with_zero = with_zero(c, trellis, &cells, place);
                c.step("rank", "the word's number among those that start as it does");
                let trial = c.partial("_trial", |c| c.subtract(rank, with_zero));
                let is_zero = c.field(trial, trial.width(), 1);
                let most = trellis.states(at + 1).map(|state| state.endings).max().unwrap_or(1);
                let [kept, reduced] =
                    [rank, trial].map(|value| c.field(value, 0, width_of(0, most - 1)));
                let next = c.mux(is_zero, kept, reduced);
                rank = c.assume(next, 0, most - 1);
                c.not(is_zero)
            }
        };
        place = trellis.after(c, place, &[cell]);
        cells.push(cell);
    }
}

/// The rest of the word, by tables.
fn ending(c: &mut Builder, trellis: &Trellis, place: Place, rank: Value) -> Vec<Value> {
    c.step("cell", "a cell of the word, looked up by its rank");
    let endings = |state: State| {
        (
            state.remaining,
            Vec::from_iter((0..state.endings).filter_map(|rank| trellis.ending(state, rank))),
        )
    };
    let endings: BTreeMap<_, _> = trellis.states(place.at).map(endings).collect();
    let cell = |offset: usize| {
        c.table([place.zeros, place.sum, rank], |[zeros, sum, rank]| {
            let state = trellis.state(place.at, zeros, sum)?;
            Some(endings[&state.remaining].get(rank as usize)?[offset])
        })
    };
    (0..trellis.code.n - place.at).map(cell).collect()
}

/// The number of a word of the class, and the flag that it is too large to be data.
pub(super) fn number_of(c: &mut Builder, code: &Group, cells: &[Value]) -> (Value, Value) {
    let trellis = &Trellis::new(code);
    let first = trellis.first_state();
    c.step("past_last", "the word comes after the last codeword in dictionary order");
    let last = trellis.ending(first, first.endings - 1).expect("there is a last codeword");
    let (past_last, _) = compare(c, cells, &last);

    let level = |(at, &cell)| trellis.fixed(at).map_or(cell, |level| c.constant(level));
    let cells: Vec<_> = cells.iter().enumerate().map(level).collect();
    let tail = code.n.saturating_sub(END_CELLS);
    let head = (0..=tail).rfind(|&at| wires(&cells[..at]) as usize <= END_CELLS).unwrap_or(0);

    c.step("head_rank", "the words that come before all that start as this one does");
    let mut terms = vec![c.table_of(&cells[..head], |cells| Some(trellis.follow(first, cells)?.1))];
    c.step("tail_rank", "the word's number among those that differ only in their last cells");
    terms.push(c.table_of(&cells[tail..], |cells| {
        Some(trellis.follow(trellis.state_before(cells)?, cells)?.1)
    }));
    let mut base = trellis.first_place(c);
    for at in head..tail {
        // Each place starts from a recent one, so that neither area nor depth grows with the square.
        let place = trellis.after(c, base, &cells[base.at..at]);
        if (at - head).is_multiple_of(LUT_INPUTS) {
            base = place;
        }
        let with_zero = with_zero(c, trellis, &cells[..at], place);
        terms.push(
            c.step("passed", "those words, if this cell is set").only_if(cells[at], with_zero),
        );
    }
    c.step("number", "the word's place in dictionary order");
    (c.tree(&terms, |c, a, b| c.add_wrapping(a, b, code.k as u32)), past_last)
}

/// From the cells before a place or from the place itself, whichever makes the smaller table.
fn with_zero(c: &mut Builder, trellis: &Trellis, before: &[Value], place: Place) -> Value {
    c.step("with_zero", "the words that start as this one does, and have a 0 next");
    if wires(before) < wires(&[place.zeros, place.sum]).min(END_CELLS as u32) {
        let first = trellis.first_state();
        return c.table_of(before, |cells| Some(trellis.follow(first, cells)?.0.with_zero));
    }
    c.table([place.zeros, place.sum], |[zeros, sum]| {
        Some(trellis.state(place.at, zeros, sum)?.with_zero)
    })
}

/// Whether `cells` come after `levels` in dictionary order, and whether they equal them.
fn compare(c: &mut Builder, cells: &[Value], levels: &[i64]) -> (Value, Value) {
    if cells.len() <= LUT_INPUTS {
        let after = c.table_of(cells, |cells| Some((cells > levels).into()));
        return (after, c.table_of(cells, |cells| Some((cells == levels).into())));
    }
    let half = (cells.len() / 2).next_multiple_of(LUT_INPUTS);
    let ((high_after, high_equal), (low_after, low_equal)) = c.partial("_part", |c| {
        (compare(c, &cells[..half], &levels[..half]), compare(c, &cells[half..], &levels[half..]))
    });
    (c.mux(high_equal, low_after, high_after), c.all(&[high_equal, low_equal]))
}

fn wires(values: &[Value]) -> u32 {
    values.iter().filter(|value| value.known().is_none()).map(|value| value.width()).sum()
}
