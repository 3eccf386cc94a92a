//! The exact chance that a codeword is read outside its ball, from a code's guarantee alone.
//!
//! What befalls a cell has a cost, or lies beyond any budget. A small automaton follows the cells
//! and knows what the ball still holds. Only chances of failure are added up, and none is taken
//! from 1, so the smallest keep their precision.

use std::ops::Range;

use lmecc_model::guarantee::{ErrorClass, Moves, Spread, Tally};
use lmecc_model::{Code, Level};
use rand::Rng;

use crate::sample::{Sample, total};

/// The cost of a move that no budget allows.
pub const ESCAPES: u32 = u32::MAX;

/// The reads of one level that cost the same.
#[derive(Clone, Default)]
pub struct Fate {
    pub cost: u32,
    pub chance: f64,
    /// The part of `chance` that was measured. The rest is that of stuck cells.
    pub measured: f64,
    reads: Vec<(Level, f64)>,
}

/// Cells in which a move costs the same.
pub struct Run {
    pub cells: Range<usize>,
    /// By level written. A level that the code never writes has none.
    pub fates: Vec<Vec<Fate>>,
    /// By level written: whether any read, seen or not, lies beyond the limits.
    pub can_escape: Vec<bool>,
}

/// The balls of a code on a channel.
pub struct Ball {
    pub tally: Tally,
    pub runs: Vec<Run>,
    /// By cell and state: the chance that the cells from there on leave the ball.
    ahead: Vec<f64>,
}

impl Fate {
    pub fn new(cost: u32, chance: f64) -> Self {
        Self { cost, chance, ..Self::default() }
    }
}

impl Ball {
    pub fn new(code: &Code, sample: &Sample) -> Self {
        let (q, corrects) = (sample.q, code.scheme().guarantee().corrects);
        assert!(corrects.as_ref().is_none_or(|class| !class.is_one_way()), "no ball is one-way");
        let still = Moves::Limited { down: 0, up: 0, wrap: false };
        let class = corrects.unwrap_or(ErrorClass::new(still, Spread::All));
        let written = code.scheme().stored_levels().unwrap_or((0..q as Level).collect());
        let run = |cells: Range<usize>| {
            let mut fates = vec![Vec::<Fate>::new(); q as usize];
            let mut can_escape = vec![false; q as usize];
            for &level in &written {
                let fates = &mut fates[usize::from(level)];
                for &(read, chance) in &sample.by_level[usize::from(level)].outcomes {
                    let cost = class.cost(q, cells.start, level, read).unwrap_or(ESCAPES);
                    let at = fates.iter().position(|fate| fate.cost == cost).unwrap_or_else(|| {
                        fates.push(Fate::new(cost, 0.0));
                        fates.len() - 1
                    });
                    fates[at].chance += chance;
                    fates[at].measured += sample.measured_chance(level, read);
                    fates[at].reads.push((read, chance));
                }
                can_escape[usize::from(level)] = class.moves().steps(q, level).count() < q as usize;
            }
            Run { cells, fates, can_escape }
        };
        let runs = class.runs_of_equal_cells(code.n()).into_iter().map(run).collect();
        Self { tally: class.tally(), runs, ahead: Vec::new() }
    }

    /// All that may befall any cell.
    pub fn fates(&self) -> impl Iterator<Item = &Fate> {
        self.runs.iter().flat_map(|run| run.fates.iter().flatten())
    }

    /// The chance that this codeword fails.
    pub fn failure(&mut self, codeword: &[Level]) -> f64 {
        let fates = |cell: usize| fates_of(&self.runs, cell, codeword[cell]);
        look_ahead(self.tally, codeword.len(), fates, &mut self.ahead)
    }

    /// Draws a read of `codeword`, given that it fails. Call it after [`failure`](Self::failure)
    /// has found that it can.
    pub fn draw_failure(&self, codeword: &[Level], received: &mut [Level], rng: &mut impl Rng) {
        let states = self.tally.states();
        let mut state = Some(0);
        for (cell, (&written, read)) in codeword.iter().zip(received).enumerate() {
            let after = |fate: &Fate| next(self.tally, state?, cell, fate.cost);
            let weight = |fate: &Fate| {
                fate.chance * after(fate).map_or(1.0, |to| self.ahead[(cell + 1) * states + to])
            };
            let fate = draw(fates_of(&self.runs, cell, written), weight, rng);
            *read = draw(&fate.reads, |read| read.1, rng).0;
            state = after(fate);
        }
    }
}

#[inline]
fn fates_of(runs: &[Run], cell: usize, written: Level) -> &[Fate] {
    let run = runs.iter().find(|run| cell < run.cells.end).expect("the runs cover the word");
    &run.fates[usize::from(written)]
}

/// The chance that a word fails, from the fates of each cell.
pub fn failure_of_cells(tally: Tally, cells: &[&[Fate]]) -> f64 {
    look_ahead(tally, cells.len(), |cell| cells[cell], &mut Vec::new())
}

fn look_ahead<'a>(
    tally: Tally,
    n: usize,
    fates: impl Fn(usize) -> &'a [Fate],
    ahead: &mut Vec<f64>,
) -> f64 {
    let states = tally.states();
    ahead.resize((n + 1) * states, 0.0);
    for cell in (0..n).rev() {
        let fates = fates(cell);
        for state in 0..states {
            let mut failure = 0.0;
            for fate in fates {
                let to = next(tally, state, cell, fate.cost);
                failure += fate.chance * to.map_or(1.0, |to| ahead[(cell + 1) * states + to]);
            }
            ahead[cell * states + state] = failure;
        }
    }
    ahead[0].min(1.0)
}

/// The state after `cell` has cost so much, or none if the word has left the ball.
#[inline]
fn next(tally: Tally, state: usize, cell: usize, cost: u32) -> Option<usize> {
    if cost == ESCAPES { None } else { tally.after(state, cell, cost) }
}

/// One of `choices`, by weight. Rounding never picks one of weight 0.
fn draw<'a, T>(choices: &'a [T], weight: impl Fn(&T) -> f64, rng: &mut impl Rng) -> &'a T {
    let mut chosen = &choices[0];
    if choices.len() > 1 {
        let mut left = rng.random::<f64>() * total(choices.iter().map(&weight));
        for (choice, weight) in choices.iter().map(|choice| (choice, weight(choice))) {
            if weight > 0.0 {
                (chosen, left) = (choice, left - weight);
            }
            if left < 0.0 {
                break;
            }
        }
    }
    chosen
}
