//! What remains to be placed at each cell of a group codeword.
//!
//! Only the first `2^k` words of the class are codewords, so few states are ever reached. Tables
//! leave all others open, and cells that no codeword varies are constants.

use std::collections::BTreeMap;

use lmecc_model::codes::unidirectional::{Group, Remaining};

use crate::ir::cost::LUT_INPUTS;
use crate::ir::{Builder, Value, letter};

/// From this many cells on, the state that they lead to is the better key for a table.
const WIDEST_PREFIX_KEY: u32 = 8;

/// A state that some codeword reaches.
#[derive(Clone, Copy)]
pub(super) struct State {
    at: usize,
    pub remaining: Remaining,
    /// Codewords go on from it in this many ways.
    pub endings: i64,
    /// The first so many of those have a 0 next.
    pub with_zero: i64,
}

/// A state on wires. It counts zeros, of which a word much longer than `k` has few left to place.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub at: usize,
    pub zeros: Value,
    pub sum: Value,
}

pub(super) struct Trellis<'a> {
    pub code: &'a Group,
    /// Before each cell, and after the last.
    layers: Vec<BTreeMap<Remaining, State>>,
}

impl<'a> Trellis<'a> {
    pub fn new(code: &'a Group) -> Self {
        let state = |at: usize, remaining, endings: i64| {
            let with_zero = if at < code.n { code.count(at + 1, remaining) } else { 0 };
            State { at, remaining, endings, with_zero: with_zero.min(endings as u128) as i64 }
        };
        let mut layers = vec![BTreeMap::from([(code.class, state(0, code.class, 1 << code.k))])];
        for at in 0..code.n {
            let mut next = BTreeMap::<_, State>::new();
            for &State { remaining, endings, with_zero, .. } in layers[at].values() {
                let branches = [
                    (Some(remaining), with_zero),
                    (code.after_one(at, remaining), endings - with_zero),
                ];
                for (rest, endings) in branches {
                    let Some(rest) = rest.filter(|_| endings > 0) else { continue };
                    let most = next.get(&rest).map_or(endings, |known| known.endings.max(endings));
                    next.insert(rest, state(at + 1, rest, most));
                }
            }
            layers.push(next);
        }
        Self { code, layers }
    }

    pub fn states(&self, at: usize) -> impl Iterator<Item = State> {
        self.layers[at].values().copied()
    }

    /// The level of a cell, if all codewords agree on it.
    pub fn fixed(&self, at: usize) -> Option<i64> {
        let all_zero = self.states(at).all(|state| state.with_zero == state.endings);
        let all_one = self.states(at).all(|state| state.with_zero == 0);
        (all_zero || all_one).then_some(all_one.into())
    }

    pub fn first_state(&self) -> State {
        self.layers[0][&self.code.class]
    }

    /// The state that the numbers on a [`Place`] stand for.
    pub fn state(&self, at: usize, zeros: i64, sum: i64) -> Option<State> {
        let ones = (self.code.n - at).checked_sub(zeros as usize)?;
        self.layers[at].get(&Remaining { ones, sum: sum as usize }).copied()
    }

    /// The state from which `cells` end a codeword.
    pub fn state_before(&self, cells: &[i64]) -> Option<State> {
        let at = self.code.n - cells.len();
        let labels = cells.iter().zip(at..).map(|(cell, at)| cell * self.code.label(at) as i64);
        let zeros = cells.len() as i64 - cells.iter().sum::<i64>();
        self.state(at, zeros, labels.sum::<i64>() % self.code.modulus as i64)
    }

    /// Where `cells` lead from `state`, and how many of its endings come before all that start so.
    pub fn follow(&self, state: State, cells: &[i64]) -> Option<(State, i64)> {
        cells.iter().try_fold((state, 0), |(state, passed), &cell| {
            let (rest, skipped) = match cell {
                0 => (state.remaining, 0),
                _ => (self.code.after_one(state.at, state.remaining)?, state.with_zero),
            };
            Some((*self.layers[state.at + 1].get(&rest)?, passed + skipped))
        })
    }

    /// How many endings of `state` come before `cells`, whether or not any starts with them.
    pub fn endings_before(&self, state: State, cells: &[i64]) -> i64 {
        let (mut remaining, mut passed) = (Some(state.remaining), 0);
        for at in (state.at..).zip(cells).filter_map(|(at, &cell)| (cell == 1).then_some(at)) {
            passed += remaining.map_or(0, |remaining| self.code.count(at + 1, remaining));
            remaining = remaining.and_then(|remaining| self.code.after_one(at, remaining));
        }
        passed.min(state.endings as u128) as i64
    }

    /// The cells of ending number `rank` of `state`.
    pub fn ending(&self, mut state: State, mut rank: i64) -> Option<Vec<i64>> {
        let mut cells = Vec::new();
        while rank < state.endings && state.at < self.code.n {
            cells.push(i64::from(rank >= state.with_zero));
            let skipped;
            (state, skipped) = self.follow(state, &cells[cells.len() - 1..])?;
            rank -= skipped;
        }
        (rank < state.endings).then_some(cells)
    }

    pub fn first_place(&self, c: &mut Builder) -> Place {
        let Remaining { ones, sum } = self.code.class;
        Place { at: 0, zeros: c.constant((self.code.n - ones) as i64), sum: c.constant(sum as i64) }
    }

    /// A function of the state at `place`, or of the cells `before` it if that table is smaller.
    /// `what` says which of the state's endings it counts.
    pub fn look_up(
        &self,
        c: &mut Builder,
        what: &str,
        before: &[Value],
        place: Place,
        function: impl Fn(State) -> i64,
    ) -> Value {
        if wires(before) < wires(&[place.zeros, place.sum]).min(WIDEST_PREFIX_KEY) {
            let first = self.first_state();
            let formula = format!("{what}, of the codewords that start with {}", pattern(before));
            return c
                .table_of(&formula, before, |cells| Some(function(self.follow(first, cells)?.0)));
        }
        let formula = format!(
            "{what}, of the codewords that have a zeros and the label sum b from cell {} on",
            place.at
        );
        c.table(&formula, [place.zeros, place.sum], |[zeros, sum]| {
            self.state(place.at, zeros, sum).map(&function)
        })
    }

    /// Where `cells` lead from `place`.
    pub fn after(&self, c: &mut Builder, place: Place, cells: &[Value]) -> Place {
        let [zeros, sum] = self.if_followed_by(c, place, cells);
        self.place(c, place.at + cells.len(), zeros, sum)
    }

    /// The zeros and the sum that would remain, even if no codeword goes on with `cells`.
    pub fn if_followed_by(&self, c: &mut Builder, place: Place, cells: &[Value]) -> [Value; 2] {
        c.step("zeros_left", "the zeros in the rest of the word");
        let clear: Vec<_> = cells.iter().map(|&cell| c.not(cell)).collect();
        let placed = c.partial("_part", |c| c.sum(&clear));
        let zeros = c.subtract(place.zeros, placed);

        c.step("sum_left", "the sum of the labels of the ones in the rest of the word");
        let modulus = self.code.modulus as i64;
        let weight = |offset: usize| modulus - self.code.label(place.at + offset) as i64;
        [zeros, weighted_sum(c, place.sum, cells, weight, modulus)]
    }

    /// Claims that these are a state which some codeword reaches.
    pub fn place(&self, c: &mut Builder, at: usize, zeros: Value, sum: Value) -> Place {
        let left = || self.states(at).map(|state| (self.code.n - at - state.remaining.ones) as i64);
        let zeros = c.assume(zeros, left().min().unwrap_or(0), left().max().unwrap_or(0));
        Place { at, zeros, sum }
    }
}

/// `start` plus the weights of the cells that are set, mod `modulus`.
pub(super) fn weighted_sum(
    c: &mut Builder,
    start: Value,
    cells: &[Value],
    weight: impl Fn(usize) -> i64,
    modulus: i64,
) -> Value {
    let terms = cells.iter().enumerate().map(|(at, &cell)| (cell, weight(at) % modulus));
    let terms = [(start, 1)].into_iter().chain(terms).filter(|&(_, weight)| weight != 0);
    // Each piece of the terms fits one LUT, or is a wide start with the constants that follow it.
    let mut pieces: Vec<(Vec<Value>, Vec<i64>)> = Vec::new();
    for (term, weight) in terms {
        let fits = |(piece, _): &(Vec<Value>, Vec<i64>)| {
            let wires = piece.iter().chain([&term]).filter(|value| value.known().is_none());
            term.known().is_some()
                || wires.map(|value| value.width()).sum::<u32>() as usize <= LUT_INPUTS
        };
        if !pieces.last().is_some_and(fits) {
            pieces.push(Default::default());
        }
        let (piece, weights) = pieces.last_mut().expect("there is a piece");
        piece.push(term);
        weights.push(weight);
    }
    let add_up = |(piece, weights): &(Vec<Value>, Vec<i64>)| {
        let total = |numbers: &[i64]| {
            numbers.iter().zip(weights).map(|(x, weight)| x * weight).sum::<i64>()
        };
        c.partial("_part", |c| {
            if c.fit_one_lut(piece) {
                let formula = format!("({}) mod {modulus}", sum_formula(weights.iter().copied()));
                return c.table_of(&formula, piece, |numbers| Some(total(numbers) % modulus));
            }
            let constants: Vec<_> = piece.iter().map(|term| term.known().unwrap_or(0)).collect();
            c.offset(piece[0], total(&constants) % modulus)
        })
    };
    let sums: Vec<_> = pieces.iter().map(add_up).collect();
    c.sum_modulo(&sums, modulus)
}

/// The operands of a table, each times its weight, added up.
pub(super) fn sum_formula(weights: impl Iterator<Item = i64>) -> String {
    let term = |(at, weight)| match weight {
        1 => letter(at),
        _ => format!("{weight}*{}", letter(at)),
    };
    weights.enumerate().map(term).collect::<Vec<_>>().join(" + ")
}

/// The operands of a table as a row of cells.
pub(super) fn pattern(cells: &[Value]) -> String {
    format!("the cells {}", (0..cells.len()).map(letter).collect::<Vec<_>>().join(" "))
}

/// The wires of those values that are not constants.
pub(super) fn wires(values: &[Value]) -> u32 {
    values.iter().filter(|value| value.known().is_none()).map(|value| value.width()).sum()
}
