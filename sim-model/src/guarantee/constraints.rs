//! A class of errors as plain tables, for what states it in hardware.

use serde::Serialize;

use super::class::{ErrorClass, Tariff};
use super::moves::Moves;
use crate::Level;

/// All that decides whether an error is of a class.
#[derive(Clone, Debug, Serialize)]
pub struct Constraints {
    /// Completes "a cell that ...".
    pub phrase: String,
    /// How far any cell may move.
    pub reach: Reach,
    /// The cells that move all fall, or all rise.
    pub one_way: bool,
    /// None if every word of such moves is within it.
    pub budget: Option<Budget>,
}

/// How far a cell may fall and rise.
#[derive(Clone, Debug, Serialize)]
pub struct Reach {
    /// The longest fall.
    pub down: u32,
    /// The longest rise.
    pub up: u32,
    /// Both for each level, unless only the ends of the range limit them.
    pub by_level: Option<Vec<(u32, u32)>>,
    /// Levels form a ring.
    pub wrap: bool,
}

/// The most that the moves of a word may cost.
#[derive(Clone, Debug, Serialize)]
pub struct Budget {
    /// In all.
    pub most: u32,
    /// A run of so many cells pays once.
    pub group: usize,
    /// Without any, every move costs 1.
    pub tariffs: Vec<Priced>,
}

/// Cells in which a move costs the number of bits in which two labels differ.
#[derive(Clone, Debug, Serialize)]
pub struct Priced {
    /// The first of them.
    pub first: usize,
    /// The one after the last.
    pub end: usize,
    /// By level.
    pub labels: Vec<u16>,
    /// Bits in a label.
    pub bits: u32,
}

/// A part of a class that needs no sums: so many cells may each move so far.
#[derive(Clone, Debug, Serialize)]
pub struct Dose {
    /// How far.
    pub reach: Reach,
    /// How many; none if all may.
    pub cells: Option<usize>,
    /// They are neighbours, and begin at a multiple of their number.
    pub in_a_group: bool,
    /// They all fall, or all rise.
    pub one_way: bool,
}

impl Reach {
    fn of(q: u32, moves: &Moves) -> Self {
        let room = |level| {
            let steps = moves.steps(q, level as Level);
            (steps.start().unsigned_abs().min(q - 1), steps.end().unsigned_abs().min(q - 1))
        };
        let rooms: Vec<_> = (0..q).map(room).collect();
        let (down, up) =
            rooms.iter().fold((0, 0), |most, room| (room.0.max(most.0), room.1.max(most.1)));
        let is_even =
            |(level, &room): (u32, &(u32, u32))| room == (down.min(level), up.min(q - 1 - level));
        let by_level = (!moves.wraps() && !(0..).zip(&rooms).all(is_even)).then_some(rooms);
        Self { down, up, by_level, wrap: moves.wraps() }
    }
}

impl ErrorClass {
    /// Exactly this class, for words of `n` cells.
    pub fn constraints(&self, q: u32, n: usize) -> Constraints {
        let priced = |Tariff { cells, labels }: &Tariff| Priced {
            first: cells.start,
            end: cells.end,
            bits: labels.iter().fold(1, |all, label| all | label).ilog2() + 1,
            labels: labels.clone(),
        };
        let group = self.tally.group;
        let binds = |&most: &u32| !self.tariffs.is_empty() || (most as usize) < n.div_ceil(group);
        let budget =
            |most| Budget { most, group, tariffs: self.tariffs.iter().map(priced).collect() };
        Constraints {
            phrase: self.moves.phrase(),
            reach: Reach::of(q, &self.moves),
            one_way: self.one_way,
            budget: self.tally.budget.filter(binds).map(budget),
        }
    }

    /// Simple parts of this class: itself if it has no tariffs, and else the moves that are free,
    /// those that cost 1, and any.
    pub fn doses(&self, q: u32, n: usize) -> Vec<Dose> {
        let Constraints { reach, one_way, budget, .. } = self.constraints(q, n);
        let dose = |reach, cells: Option<usize>, in_a_group| Dose {
            reach,
            cells: cells.filter(|&cells| cells < n),
            in_a_group,
            one_way,
        };
        let Some(Budget { most, group, tariffs }) = budget else {
            return vec![dose(reach, None, false)];
        };
        let Some(dearest) = tariffs.iter().map(|tariff| tariff.bits).max() else {
            return vec![dose(reach, Some(most as usize * group), group > 1)];
        };
        let mut costs = vec![0, 1, dearest.min(most)];
        costs.dedup();
        let of_cost = |cost| {
            let cells = most.checked_div(cost).map(|cells| cells as usize);
            dose(Reach::of(q, &self.moves_of_cost(q, cost)), cells, false)
        };
        costs.into_iter().map(of_cost).filter(|dose| dose.reach.down + dose.reach.up > 0).collect()
    }

    /// For each level, the unbroken range of reads that cost no more than `most` in any cell.
    pub(super) fn moves_of_cost(&self, q: u32, most: u32) -> Moves {
        let range = |level: Level| {
            let is_cheap =
                |&read: &Level| self.tariffs.iter().all(|tariff| tariff.cost(level, read) <= most);
            let lowest = (0..=level).rev().take_while(is_cheap).last();
            let highest = (level..q as Level).take_while(is_cheap).last();
            lowest.unwrap_or(level)..=highest.unwrap_or(level)
        };
        Moves::Reach((0..q as Level).map(range).collect())
    }
}
