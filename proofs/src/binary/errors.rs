//! Provers for a function of the error alone, which try every error that there is.

use std::ops::{ControlFlow, RangeInclusive};

use rayon::prelude::*;

use super::program::{LANES, Lanes, Program, WORDS};
use crate::aig::{Bits, Lit, Values};
use crate::query::{Case, Prover, Query};
use crate::session::Attempt;

/// The remainders that are marked at a time: 8 MB.
const SLICE_BITS: usize = 26;
const LANE_BITS: usize = LANES.ilog2() as usize;

/// The errors that have so many wrong bits.
pub(super) struct OfWeight<'a> {
    pub error: &'a [Lit],
    pub weights: RangeInclusive<usize>,
}

/// The errors of the check bits alone whose remainder is not that of a few wrong bits.
pub(super) struct Far {
    /// The error's check bits, by their place in the remainder.
    pub checks: Bits,
    /// The remainder of each bit of a word.
    pub columns: Vec<u64>,
    pub few: usize,
}

impl Prover for OfWeight<'_> {
    fn refute(&self, query: &mut Query, _: &Case, lit: Lit) -> Attempt<Option<Values>> {
        let (program, session) = (Program::new(query.aig, lit, self.error), query.session);
        let length = self.error.len();
        // Each job has the errors of one weight whose last wrong bit is the same.
        let job = |(weight, last): (usize, usize)| {
            let (mut memory, mut filled) = (program.memory(), 0);
            let try_lanes = |memory: &mut [Lanes], filled: usize| {
                let found = lane_of(&program, memory, |word| lanes_below(filled, word));
                program.inputs(memory).fill([0; WORDS]);
                session.time_left().map(|_| found).transpose().map_or(GO_ON, ControlFlow::Break)
            };
            let mut wrong = Vec::from_iter((weight > 0).then_some(last));
            let full = choices(&mut wrong, weight, &mut |wrong| {
                wrong.iter().for_each(|&bit| memory[bit][filled / 64] |= 1 << (filled % 64));
                filled = (filled + 1) % LANES;
                if filled == 0 { try_lanes(&mut memory, LANES) } else { GO_ON }
            });
            full.break_value().or_else(|| try_lanes(&mut memory, filled).break_value())
        };
        let lasts = |weight| (0..if weight == 0 { 1 } else { length }).map(move |at| (weight, at));
        let jobs: Vec<_> = self.weights.clone().flat_map(lasts).collect();
        let found = jobs.into_par_iter().find_map_first(job).transpose()?;
        Ok(found.map(|high| values(query, self.error, &high)))
    }

    fn inputs(&self) -> &[Lit] {
        self.error
    }
}

impl Prover for Far {
    fn refute(&self, query: &mut Query, _: &Case, lit: Lit) -> Attempt<Option<Values>> {
        let (program, session) = (Program::new(query.aig, lit, &self.checks), query.session);
        let low_bits = self.checks.len().min(SLICE_BITS);
        for slice in 0..1_u64 << (self.checks.len() - low_bits) {
            let is_far = self.far_ones(slice, low_bits, || session.time_left().map(drop))?;
            let block = |memory: &mut Vec<Lanes>, (at, is_far): (usize, &Lanes)| {
                let first = slice << low_bits | (at * LANES) as u64;
                for (bit, input) in program.inputs(memory).iter_mut().enumerate() {
                    *input = match COUNTING.get(bit) {
                        Some(&lanes) => lanes,
                        None => [0_u64.wrapping_sub(first >> bit & 1); WORDS],
                    };
                }
                let found = lane_of(&program, memory, |word| is_far[word]);
                session.time_left().map(|_| found).transpose()
            };
            let found = is_far.par_iter().enumerate().map_init(|| program.memory(), block);
            if let Some(high) = found.find_map_first(|found| found).transpose()? {
                return Ok(Some(values(query, &self.checks, &high)));
            }
        }
        Ok(None)
    }

    fn inputs(&self) -> &[Lit] {
        &self.checks
    }
}

impl Far {
    /// A flag for each remainder whose bits above `low_bits` are `slice`.
    fn far_ones(
        &self,
        slice: u64,
        low_bits: usize,
        is_in_time: impl Fn() -> Attempt<()>,
    ) -> Attempt<Vec<Lanes>> {
        fn visit(columns: &[u64], sum: u64, more: usize, mark: &mut impl FnMut(u64)) {
            mark(sum);
            match more {
                0 => {}
                1 => columns.iter().for_each(|column| mark(sum ^ column)),
                _ => (0..columns.len())
                    .for_each(|at| visit(&columns[..at], sum ^ columns[at], more - 1, mark)),
            }
        }
        let count: usize = 1 << low_bits;
        let all = std::array::from_fn(|word| lanes_below(count, word));
        let mut is_far = vec![all; count.div_ceil(LANES)];
        let words = is_far.as_flattened_mut();
        let mut mark = |remainder: u64| {
            if remainder >> low_bits == slice {
                words[remainder as usize % count / 64] &= !(1 << (remainder % 64));
            }
        };
        mark(0);
        for (at, &column) in self.columns.iter().enumerate().filter(|_| self.few > 0) {
            is_in_time()?;
            visit(&self.columns[..at], column, self.few - 1, &mut mark);
        }
        Ok(is_far)
    }
}

/// Each bit of the lane's own number.
const COUNTING: [Lanes; LANE_BITS] = {
    let (mut bits, mut at) = ([[0; WORDS]; LANE_BITS], 0);
    while at < LANE_BITS * LANES {
        let (bit, lane) = (at / LANES, at % LANES);
        bits[bit][lane / 64] |= (lane as u64 >> bit & 1) << (lane % 64);
        at += 1;
    }
    bits
};

/// Which inputs are high in an exception, or why the search must stop.
type Outcome = ControlFlow<Attempt<Vec<bool>>>;
const GO_ON: Outcome = ControlFlow::Continue(());

/// Tries every way to fill `chosen` up to `count` numbers, each lower than the one before.
fn choices(
    chosen: &mut Vec<usize>,
    count: usize,
    try_one: &mut impl FnMut(&[usize]) -> Outcome,
) -> Outcome {
    if chosen.len() == count {
        return try_one(chosen);
    }
    for next in 0..chosen[chosen.len() - 1] {
        chosen.push(next);
        choices(chosen, count, try_one)?;
        chosen.pop();
    }
    GO_ON
}

/// In one word, the lanes among the first `count`.
fn lanes_below(count: usize, word: usize) -> u64 {
    1_u64.unbounded_shl(count.saturating_sub(64 * word).min(64) as u32).wrapping_sub(1)
}

/// The inputs of a lane in use in which the program's literal is true.
fn lane_of(
    program: &Program,
    memory: &mut [Lanes],
    in_use: impl Fn(usize) -> u64,
) -> Option<Vec<bool>> {
    let hits = program.run(memory).into_iter().enumerate();
    let (word, lanes) = hits.map(|(at, lanes)| (at, lanes & in_use(at))).find(|hit| hit.1 != 0)?;
    let is_high = |input: &Lanes| input[word] >> lanes.trailing_zeros() & 1 == 1;
    Some(program.inputs(memory).iter().map(is_high).collect())
}

fn values(query: &Query, inputs: &[Lit], high: &[bool]) -> Values {
    let high = inputs.iter().zip(high).filter(|&(_, &is_high)| is_high);
    query.aig.evaluate(high.map(|(input, _)| input.node()))
}
