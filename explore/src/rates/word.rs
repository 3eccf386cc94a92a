//! A word's failure as a function of how much its cells' misreads grow, and of how far the sample is trusted.

use std::ops::Range;

use lmecc_model::Code;
use lmecc_model::guarantee::Tally;

use super::ball::{self, Ball, ESCAPES, Fate, Run};
use super::counts::Counts;
use crate::bound::{CellChance, Exposure, RISK};
use crate::sample::{Sample, total};

/// What a word holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Data {
    /// Every cell holds the level that is misread most. No real word does worse.
    Worst,
    /// Uniform data, but for so many cells of filling, which count as the worst.
    Scrambled { filling: usize },
}

/// How a sample is taken.
#[derive(Clone, Copy)]
pub enum Trust {
    AsMeasured,
    /// At the 95% bound of a sample with the same rates and so many times the reads.
    Bound(f64),
}

/// A word of some data on one sample.
pub struct Word {
    tally: Tally,
    /// Those that matter, rising.
    costs: Vec<u32>,
    parts: Vec<Part>,
    is_bounded: bool,
}

/// Cells that are alike.
struct Part {
    cells: Range<usize>,
    /// For each cost: the chance that a cell costs so much or more is the largest of these.
    at_least: Vec<Vec<CellChance>>,
}

impl Word {
    /// A misread that was never seen is allowed for twice: as one that costs 1, and as one beyond
    /// the limits if the code has any. A higher cost is allowed for only if it was seen.
    pub fn new(code: &Code, sample: &Sample, data: Data) -> Self {
        let ball = Ball::new(code, sample);
        let mut costs: Vec<_> = ball.fates().map(|fate| fate.cost).filter(|&c| c > 0).collect();
        costs.extend((!ball.tally.is_unlimited()).then_some(1));
        costs.extend(ball.runs.iter().any(|run| run.can_escape.contains(&true)).then_some(ESCAPES));
        costs.sort_unstable();
        costs.dedup();

        let shares: Vec<_> = ball.runs.iter().map(|run| shares(code, run)).collect();
        let on_average = |&least: &u32| on_average(&ball, sample, &shares, least);
        let averages: Vec<_> = costs.iter().map(on_average).collect();
        let worst = |at: usize, cells: Range<usize>| {
            let of_cost = |(&least, average): (&u32, &CellChance)| {
                let written = (0..sample.q as usize).filter(|&level| shares[at][level] > 0.0);
                let alone = |level| exposure(&ball.runs[at], sample, level, least);
                CellChance::of_worst(written.map(alone), average)
            };
            Part { cells, at_least: costs.iter().zip(&averages).map(of_cost).collect() }
        };
        let parts = match data {
            Data::Worst => {
                (0..).zip(&ball.runs).map(|(at, run)| worst(at, run.cells.clone())).collect()
            }
            Data::Scrambled { filling } => {
                let at_least = averages.iter().map(|&average| vec![average]).collect();
                vec![worst(0, 0..filling), Part { cells: filling..code.n(), at_least }]
            }
        };
        Self { tally: ball.tally, costs, parts, is_bounded: sample.is_bounded }
    }

    /// The chance that the word fails, by the factor by which misreads grow. Stuck cells do not grow.
    pub fn failure(&self, trust: Trust) -> impl Fn(f64) -> f64 {
        let is_unsure = |cost: &usize| {
            self.parts.iter().flat_map(|part| &part.at_least[*cost]).any(CellChance::is_unsure)
        };
        let risk = RISK / (0..self.costs.len()).filter(is_unsure).count() as f64;
        let taken = |chance: &CellChance| match trust {
            Trust::Bound(scale) if self.is_bounded => (chance.stuck, chance.upper(risk, scale)),
            _ => (chance.stuck, chance.mean),
        };
        let of_part = |part: &Part| -> Vec<Vec<_>> {
            part.at_least.iter().map(|all| all.iter().map(taken).collect()).collect()
        };
        let chances: Vec<_> = self.parts.iter().map(of_part).collect();
        move |growth| {
            let largest = |all: &Vec<(f64, f64)>| {
                all.iter().map(|(stuck, misread)| stuck + growth * misread).fold(0.0, f64::max)
            };
            let fates = |by_cost: &Vec<_>| self.fates(by_cost.iter().map(largest));
            self.of_fates(&chances.iter().map(fates).collect::<Vec<_>>())
        }
    }

    /// From the chance of each cost or more.
    fn fates(&self, at_least: impl DoubleEndedIterator<Item = f64>) -> Vec<Fate> {
        let (mut fates, mut more) = (Vec::new(), 0.0);
        for (&cost, chance) in [0].iter().chain(&self.costs).rev().zip(at_least.rev().chain([1.0]))
        {
            let chance = chance.clamp(more, 1.0);
            fates.push(Fate::new(cost, chance - more));
            more = chance;
        }
        fates
    }

    fn of_fates(&self, by_part: &[Vec<Fate>]) -> f64 {
        let parts = || self.parts.iter().zip(by_part).filter(|(part, _)| !part.cells.is_empty());
        let Some(budget) = self.tally.plain_budget() else {
            let cells = parts().flat_map(|(part, fates)| part.cells.clone().map(|_| &fates[..]));
            return ball::failure_of_cells(self.tally, &cells.collect::<Vec<_>>());
        };
        let counts = |(part, fates): (&Part, &Vec<Fate>)| {
            let costs = fates.iter().map(|fate| (fate.cost as usize, fate.chance));
            Counts::of_cell(budget + 1, costs).times(part.cells.len())
        };
        parts().map(counts).reduce(|sum, more| sum.plus(&more)).map_or(0.0, |sum| sum.above(budget))
    }
}

/// The share of a run's cells that each level fills. Unless the family knows better, all are equal.
fn shares(code: &Code, run: &Run) -> Vec<f64> {
    code.scheme().level_shares(run.cells.clone()).unwrap_or_else(|| {
        let written = run.fates.iter().filter(|fates| !fates.is_empty()).count() as f64;
        run.fates.iter().map(|fates| f64::from(!fates.is_empty()) / written).collect()
    })
}

/// For a run whose every cell holds `level`, and errors that cost `least` or more.
fn exposure(run: &Run, sample: &Sample, level: usize, least: u32) -> Exposure {
    let fates = || run.fates[level].iter().filter(|fate| fate.cost >= least);
    Exposure {
        reads: sample.by_level[level].reads,
        share: 1.0,
        chance: total(fates().map(|fate| fate.chance)),
        measured: total(fates().map(|fate| fate.measured)),
    }
}

/// The chance that a cell of uniform data costs `least` or more.
fn on_average(ball: &Ball, sample: &Sample, shares: &[Vec<f64>], least: u32) -> CellChance {
    let was_seen = ball.fates().any(|fate| fate.cost >= least && fate.measured > 0.0);
    let n = ball.runs.iter().map(|run| run.cells.len()).sum::<usize>() as f64;
    let of_level = |level: usize| {
        let mut sum = Exposure { reads: sample.by_level[level].reads, ..Exposure::default() };
        for (run, shares) in ball.runs.iter().zip(shares) {
            let share = shares[level] * run.cells.len() as f64 / n;
            let is_exposed =
                if least == ESCAPES { run.can_escape[level] } else { least == 1 || was_seen };
            let alone = exposure(run, sample, level, least);
            sum.share += share * f64::from(is_exposed);
            sum.chance += share * alone.chance;
            sum.measured += share * alone.measured;
        }
        sum
    };
    CellChance::new(&(0..sample.q as usize).map(of_level).collect::<Vec<_>>())
}
