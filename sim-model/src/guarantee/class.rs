//! A set of errors: each move has a cost, and the total has a budget.

use std::ops::Range;

use super::moves::Moves;
use crate::Level;

/// A set of errors of a whole word. It always holds the error that changes nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErrorClass {
    pub(super) moves: Moves,
    /// In the order of the cells. Without any, every move costs 1, or nothing if there is no budget.
    pub(super) tariffs: Vec<Tariff>,
    pub(super) tally: Tally,
    /// The cells that move all fall, or all rise.
    pub(super) one_way: bool,
}

/// Which cells of a word may move together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spread {
    /// Any number of them.
    All,
    /// No more than this many.
    AtMost(usize),
    /// Those of one group, where the stored word is cut into groups of this many cells.
    OneGroup(usize),
}

/// What moves cost in some cells: the number of bits in which the labels of the two levels differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tariff {
    /// Where it applies.
    pub cells: Range<usize>,
    /// By level.
    pub labels: Vec<u16>,
}

/// Follows a word cell by cell, and knows when its costs have passed the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tally {
    /// A run of so many cells pays only once, however many of them move.
    pub(super) group: usize,
    pub(super) budget: Option<u32>,
}

impl Tariff {
    #[inline]
    pub(super) fn cost(&self, written: Level, read: Level) -> u32 {
        (self.labels[usize::from(written)] ^ self.labels[usize::from(read)]).count_ones()
    }
}

impl ErrorClass {
    /// Cells within `spread` that each make one of `moves`, in any mix of directions.
    pub fn new(moves: Moves, spread: Spread) -> Self {
        let tally = match spread {
            Spread::All => Tally { group: 1, budget: None },
            Spread::AtMost(cells) => Tally { group: 1, budget: Some(cells as u32) },
            Spread::OneGroup(group) => Tally { group, budget: Some(1) },
        };
        Self { moves, tariffs: Vec::new(), tally, one_way: false }
    }

    /// Any moves among `q` levels that cost at most `budget` in all. The tariffs cover every cell.
    pub fn priced(q: u32, mut tariffs: Vec<Tariff>, budget: u32) -> Self {
        tariffs.retain(|tariff| !tariff.cells.is_empty());
        tariffs.dedup_by(|next, kept| {
            let is_same = next.labels == kept.labels;
            kept.cells.end = if is_same { next.cells.end } else { kept.cells.end };
            is_same
        });
        let tally = Tally { group: 1, budget: Some(budget) };
        Self { moves: Moves::any(q), tariffs, tally, one_way: false }
    }

    /// The same, but if `one_way`, the cells that move all fall or all rise.
    #[must_use]
    pub fn one_way(self, one_way: bool) -> Self {
        Self { one_way, ..self }
    }

    /// Whether the cells that move must all go the same way. A [`Tally`] does not follow that.
    pub fn is_one_way(&self) -> bool {
        self.one_way
    }

    /// No cell moves further than this, whatever it would cost.
    pub fn moves(&self) -> &Moves {
        &self.moves
    }

    /// How the costs add up.
    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// The runs of `n` cells within which a move costs the same in every cell.
    pub fn runs_of_equal_cells(&self, n: usize) -> Vec<Range<usize>> {
        let priced = self.tariffs.iter().map(|tariff| tariff.cells.clone());
        priced.chain(self.tariffs.is_empty().then_some(0..n)).collect()
    }

    /// What it costs that `cell` is read so; none if no budget would allow it.
    #[inline]
    pub fn cost(&self, q: u32, cell: usize, written: Level, read: Level) -> Option<u32> {
        if written == read {
            return Some(0);
        }
        self.moves.step(q, written, read)?;
        let tariff = self.tariffs.iter().find(|tariff| tariff.cells.contains(&cell));
        Some(tariff.map_or(self.tally.budget.is_some().into(), |tariff| tariff.cost(written, read)))
    }

    /// Whether an error of this class turns `written` into `read`.
    pub fn holds(&self, q: u32, written: &[Level], read: &[Level]) -> bool {
        let (mut spent, mut paid_group, mut fell, mut rose) = (0, None, false, false);
        for (at, (&from, &to)) in written.iter().zip(read).enumerate().filter(|(_, (x, y))| x != y)
        {
            let (Some(step), Some(cost)) =
                (self.moves.step(q, from, to), self.cost(q, at, from, to))
            else {
                return false;
            };
            let group = Some(at / self.tally.group);
            spent += if paid_group == group { 0 } else { cost };
            (paid_group, fell, rose) = (group, fell || step < 0, rose || step > 0);
        }
        self.tally.budget.is_none_or(|budget| spent <= budget) && !(self.one_way && fell && rose)
    }
}

impl Tally {
    /// Whether any number of cells may move.
    pub fn is_unlimited(self) -> bool {
        self.budget.is_none()
    }

    /// The budget, if there is one and every cell pays for itself, so that their order is no matter.
    pub fn plain_budget(self) -> Option<usize> {
        self.budget.filter(|_| self.group == 1).map(|budget| budget as usize)
    }

    /// How many states it has. A word starts in state 0.
    pub fn states(self) -> usize {
        (self.budget.unwrap_or(0) as usize + 1) * self.phases()
    }

    /// The state after `cell` has cost so much, or none if the word has left the class.
    #[inline]
    pub fn after(self, state: usize, cell: usize, cost: u32) -> Option<usize> {
        let Some(budget) = self.budget else { return Some(0) };
        let (spent, has_paid) = (state / self.phases(), state % self.phases() == 1);
        let spent = spent + if has_paid { 0 } else { cost as usize };
        let stays_paid = (has_paid || cost > 0) && !(cell + 1).is_multiple_of(self.group);
        (spent <= budget as usize).then_some(spent * self.phases() + usize::from(stays_paid))
    }

    /// Within a group, a state also says whether the group has paid.
    fn phases(self) -> usize {
        self.group.min(2)
    }
}
