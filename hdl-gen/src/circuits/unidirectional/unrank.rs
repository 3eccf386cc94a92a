//! From a number to its group codeword.
//!
//! A cell is 1 if the number is past all the words that are the same before it and have a 0 there.
//! That depends on the cells before, so a long word is settled in turns.

use std::collections::BTreeMap;

use lmecc_model::codes::unidirectional::Group;

use super::trellis::{Place, State, Trellis, wires};
use crate::ir::{Builder, Value, width_of};

/// Up to this many data bits, one table of all the codewords is tried.
const WIDEST_WHOLE_TABLE: usize = 11;
/// Once so few endings are left, and a key this narrow tells them apart, a table gives the rest.
const FEW_ENDINGS: i64 = 128;
const WIDEST_ENDING_KEY: u32 = 12;
/// The encoder settles this many cells at once. Each one more nearly doubles the area of a turn.
const CELLS_A_TURN: usize = 2;

pub(super) fn word_for(c: &mut Builder, code: &Group, number: Value) -> Vec<Value> {
    let trellis = &Trellis::new(code);
    let start = trellis.first_place(c);
    let by_turns = |c: &mut Builder| in_turns(c, trellis, start, number);
    if code.k > WIDEST_WHOLE_TABLE {
        return by_turns(c);
    }
    c.cheapest("group word".into(), &[&|c| ending(c, trellis, start, number), &by_turns])
}

fn in_turns(c: &mut Builder, trellis: &Trellis, mut place: Place, mut rank: Value) -> Vec<Value> {
    let mut cells = Vec::new();
    loop {
        let Place { at, zeros, sum } = place;
        let endings: i64 = trellis.states(at).map(|state| state.endings).sum();
        if endings <= FEW_ENDINGS && wires(&[zeros, sum, rank]) <= WIDEST_ENDING_KEY {
            return [cells, ending(c, trellis, place, rank)].concat();
        }
        if let Some(level) = trellis.fixed(at) {
            cells.push(c.constant(level));
            place = trellis.after(c, place, &cells[at..]);
            continue;
        }
        let end = trellis.code.n.min(at + CELLS_A_TURN);
        let most = trellis.states(end).map(|state| state.endings).max().unwrap_or(1) - 1;
        let turn = Turn { trellis, before: &cells, place, rank, end, rank_bits: width_of(0, most) };
        let Outcome { settled, left, zeros, sum } = turn.settle(c, &[], rank);
        cells.extend(settled);
        (rank, place) = (c.assume(left, 0, most), trellis.place(c, end, zeros, sum));
    }
}

/// The encoder's work on the cells from `place` up to `end`.
struct Turn<'a> {
    trellis: &'a Trellis<'a>,
    before: &'a [Value],
    place: Place,
    rank: Value,
    end: usize,
    rank_bits: u32,
}

/// Some cells, and the rank and the state that they leave.
struct Outcome {
    settled: Vec<Value>,
    left: Value,
    zeros: Value,
    sum: Value,
}

impl Turn<'_> {
    /// What follows if the turn starts with `lead`, which would leave the rank `left`. Every
    /// pattern is tried at once, so only multiplexers wait for a decision.
    fn settle(&self, c: &mut Builder, lead: &[i64], left: Value) -> Outcome {
        let Self { trellis, before, place, .. } = *self;
        if place.at + lead.len() == self.end {
            let cells: Vec<_> = lead.iter().map(|&level| c.constant(level)).collect();
            let [zeros, sum] = trellis.if_followed_by(c, place, &cells);
            return Outcome { settled: vec![], left: c.field(left, 0, self.rank_bits), zeros, sum };
        }
        let [with_zero, with_one] = [0, 1].map(|level| [lead, &[level]].concat());
        c.step("skip", "minus the words that come before those that go on with a given pattern");
        let pattern: String = with_one.iter().map(i64::to_string).collect();
        let what = format!("minus the endings that come before {pattern}");
        let skip = trellis
            .look_up(c, &what, before, place, |state| -trellis.endings_before(state, &with_one));
        let trial = c
            .step("trial", "the rank after that pattern; negative, if the word comes sooner")
            .add(self.rank, skip);
        let is_zero = c.field(trial, trial.width(), 1);
        let (zero, one) = (self.settle(c, &with_zero, left), self.settle(c, &with_one, trial));

        c.step("choice", "a cell, a rank or a state, as the signs of the trials select it");
        let mut settled = vec![c.not(is_zero)];
        let mut choose = |if_zero, if_one| c.mux(is_zero, if_zero, if_one);
        settled
            .extend(zero.settled.iter().zip(&one.settled).map(|(&zero, &one)| choose(zero, one)));
        let (left, zeros) = (choose(zero.left, one.left), choose(zero.zeros, one.zeros));
        Outcome { settled, left, zeros, sum: choose(zero.sum, one.sum) }
    }
}

/// The rest of the word, by tables.
fn ending(c: &mut Builder, trellis: &Trellis, place: Place, rank: Value) -> Vec<Value> {
    c.step("stored", "a cell of the word, looked up by its rank");
    let endings = |state: State| {
        (
            state.remaining,
            Vec::from_iter((0..state.endings).filter_map(|rank| trellis.ending(state, rank))),
        )
    };
    let endings: BTreeMap<_, _> = trellis.states(place.at).map(endings).collect();
    let cell = |offset: usize| {
        let formula = format!(
            "cell {} in ending number c, in dictionary order, of the codewords that have a zeros and the label sum b from cell {} on",
            place.at + offset,
            place.at
        );
        c.table(&formula, [place.zeros, place.sum, rank], |[zeros, sum, rank]| {
            let state = trellis.state(place.at, zeros, sum)?;
            Some(endings[&state.remaining].get(rank as usize)?[offset])
        })
    };
    (0..trellis.code.n - place.at).map(cell).collect()
}
