//! The exact chance that a codeword is read outside its ball, from a code's guarantee alone.
//!
//! Each cell stays, moves within the limits, or goes beyond them. A small automaton follows the
//! cells and knows which further moves the ball still holds. Only chances of failure are added up,
//! and none is taken from 1, so the smallest keep their precision.

use lmecc_model::guarantee::{ErrorClass, Moves, Spread, Tally};
use lmecc_model::{Code, Level};
use rand::Rng;

use crate::sample::{Sample, total};

/// The chances of what one cell does, by [`STAYS`], [`MOVES`] and [`ESCAPES`].
pub type Fates = [f64; 3];
const STAYS: usize = 0;
pub const MOVES: usize = 1;
pub const ESCAPES: usize = 2;

/// The balls of a code on a channel.
pub struct Ball {
    pub tally: Tally,
    /// By level written: whether any read, seen or not, lies beyond the limits.
    pub can_escape: Vec<bool>,
    /// By level written.
    pub fates: Vec<Fates>,
    /// By level written and fate: the reads, and their chances.
    reads: Vec<[Vec<(Level, f64)>; 3]>,
    /// By cell and state: the chance that the cells from there on leave the ball.
    ahead: Vec<f64>,
}

impl Ball {
    pub fn new(code: &Code, sample: &Sample) -> Self {
        let corrects = code.scheme().guarantee().corrects;
        assert!(corrects.as_ref().is_none_or(|class| !class.is_one_way()), "no ball is one-way");
        let fate = |written: Level, read: Level| {
            let allows = |class: &ErrorClass| class.moves().step(sample.q, written, read).is_some();
            match corrects.as_ref().is_some_and(allows) {
                _ if read == written => STAYS,
                true => MOVES,
                false => ESCAPES,
            }
        };
        let mut reads = vec![[vec![], vec![], vec![]]; sample.by_level.len()];
        for (level, reads) in sample.by_level.iter().zip(&mut reads) {
            for &outcome in &level.outcomes {
                reads[fate(level.level, outcome.0)].push(outcome);
            }
        }
        let chance = |reads: &Vec<(Level, f64)>| total(reads.iter().map(|(_, chance)| *chance));
        let fates = reads.iter().map(|reads| reads.each_ref().map(chance)).collect();
        let levels = || 0..sample.q as Level;
        let can_escape = |written| levels().any(|read| fate(written, read) == ESCAPES);
        let can_escape = levels().map(can_escape).collect();
        let tally = corrects.unwrap_or(ErrorClass::new(Moves::any(sample.q), Spread::All)).tally();
        Self { tally, can_escape, fates, reads, ahead: Vec::new() }
    }

    /// The chance that this codeword fails.
    pub fn failure(&mut self, codeword: &[Level]) -> f64 {
        let fates = |cell: usize| self.fates[usize::from(codeword[cell])];
        look_ahead(self.tally, codeword.len(), fates, &mut self.ahead)
    }

    /// Draws a read of `codeword`, given that it fails. Call it after [`failure`](Self::failure)
    /// has found that it can.
    pub fn draw_failure(&self, codeword: &[Level], received: &mut [Level], rng: &mut impl Rng) {
        let states = self.tally.states();
        let mut state = Some(0);
        for (cell, (&written, read)) in codeword.iter().zip(received).enumerate() {
            let after = [STAYS, MOVES, ESCAPES].map(|fate| next(self.tally, state?, cell, fate));
            let fails =
                |fate: usize| after[fate].map_or(1.0, |to| self.ahead[(cell + 1) * states + to]);
            let chances = self.fates[usize::from(written)];
            let fate =
                draw(&[STAYS, MOVES, ESCAPES].map(|fate| (fate, chances[fate] * fails(fate))), rng);
            *read = draw(&self.reads[usize::from(written)][fate], rng);
            state = after[fate];
        }
    }
}

/// The chance that a word of `n` cells fails, if all have the same fates.
pub fn failure_of_equal_cells(tally: Tally, n: usize, fates: Fates) -> f64 {
    look_ahead(tally, n, |_| fates, &mut Vec::new())
}

fn look_ahead(tally: Tally, n: usize, fates: impl Fn(usize) -> Fates, ahead: &mut Vec<f64>) -> f64 {
    let states = tally.states();
    ahead.resize((n + 1) * states, 0.0);
    for cell in (0..n).rev() {
        let chances = fates(cell);
        for state in 0..states {
            let fails = |fate| {
                next(tally, state, cell, fate).map_or(1.0, |to| ahead[(cell + 1) * states + to])
            };
            ahead[cell * states + state] =
                chances[STAYS] * fails(STAYS) + chances[MOVES] * fails(MOVES) + chances[ESCAPES];
        }
    }
    ahead[0].min(1.0)
}

/// The state after `cell` meets `fate`, or none if the word has left the ball.
#[inline]
fn next(tally: Tally, state: usize, cell: usize, fate: usize) -> Option<usize> {
    tally.after(state, cell, (fate == MOVES).into()).filter(|_| fate != ESCAPES)
}

/// One of `choices`, by weight. Rounding never picks one of weight 0.
fn draw<T: Copy>(choices: &[(T, f64)], rng: &mut impl Rng) -> T {
    let mut chosen = choices[0].0;
    if choices.len() > 1 {
        let mut left = rng.random::<f64>() * total(choices.iter().map(|(_, weight)| *weight));
        for &(choice, weight) in choices.iter().filter(|(_, weight)| *weight > 0.0) {
            (chosen, left) = (choice, left - weight);
            if left < 0.0 {
                break;
            }
        }
    }
    chosen
}
