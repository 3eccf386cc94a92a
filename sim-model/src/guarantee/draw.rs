//! Errors drawn from a code's guarantee.

use std::ops::Range;

use super::Guarantee;
use super::class::{ErrorClass, Spread, Tally};
use super::moves::Moves;
use crate::Level;
use crate::random::{Random, scaled};

/// Errors of every kind that a code's guarantee speaks of, and those just past them.
///
/// Each method takes any number of words back to back, and gives all of them the same kind of
/// error, which spares the processor its wrong guesses at branches.
pub struct Damage {
    q: u32,
    n: usize,
    /// Levels that a cell's wires can carry.
    wire_levels: u32,
    /// What is corrected, or for a detector the first class that is flagged.
    ball: ErrorClass,
    /// The classes of the guarantee.
    promised: Vec<ErrorClass>,
    /// The moves that cost nothing, if the classes have tariffs.
    free: Option<Moves>,
}

impl Damage {
    /// For words of `n` cells of `q` levels.
    pub(crate) fn of(guarantee: Guarantee, q: u32, n: usize) -> Self {
        let mut promised: Vec<_> =
            guarantee.corrects.into_iter().chain(guarantee.detects).collect();
        if promised.is_empty() {
            promised.push(ErrorClass::new(Moves::any(q), Spread::AtMost(1)));
        }
        Self {
            q,
            n,
            wire_levels: q.next_power_of_two(),
            ball: promised[0].clone(),
            free: (!promised[0].tariffs.is_empty()).then(|| promised[0].moves_of_cost(q, 0)),
            promised,
        }
    }

    /// Errors that the code corrects, or that a detector flags. `read` holds `written` at first.
    pub fn within(&self, random: &mut Random, written: &[Level], read: &mut [Level]) {
        self.of_class(&self.ball, random, written, read);
    }

    /// Any errors, or none. `read` holds `written` at first.
    pub fn any(&self, random: &mut Random, written: &[Level], read: &mut [Level]) {
        let Self { q, n, .. } = *self;
        match random.below(32) {
            0..4 => {}
            4..15 => self.within(random, written, read),
            15..19 => self.of_class(random.pick(&self.promised), random, written, read),
            19..25 => self.just_past(random.pick(&self.promised), random, written, read),
            25 | 26 => {
                if random.one_in(2) {
                    self.within(random, written, read);
                }
                // Any level, one that no cell can hold if the wires have room for that, or a stuck cell.
                let lowest = if self.wire_levels > q && random.one_in(2) { q } else { 0 };
                let is_stuck = random.one_in(3);
                for read in read.chunks_mut(n) {
                    read[random.below(n)] = match is_stuck {
                        true => *random.pick(&[0, q as Level - 1]),
                        false => lowest as Level + random.level(self.wire_levels - lowest),
                    };
                }
            }
            27 => {
                let long_one_way = ErrorClass::new(Moves::any(q), Spread::All).one_way(true);
                self.of_class(&long_one_way, random, written, read);
            }
            28 => {
                // A run of foreign cells, as when all the check cells are another word's.
                let (to_the_end, is_even) = (random.one_in(2), random.one_in(4));
                for read in read.chunks_mut(n) {
                    let (from, to) =
                        (random.below(n), if to_the_end { n - 1 } else { random.below(n) });
                    let run = &mut read[from.min(to)..=from.max(to)];
                    if is_even { run.fill(random.level(q)) } else { random.fill_levels(run, q) }
                }
            }
            29 => {
                let strays = random.below(3);
                for read in read.chunks_mut(n) {
                    read.fill(random.level(self.wire_levels));
                    (0..strays).for_each(|_| read[random.below(n)] = random.level(q));
                }
            }
            30 => random.fill_levels(read, q),
            _ => random.fill_levels(read, self.wire_levels),
        }
    }

    fn of_class(
        &self,
        class: &ErrorClass,
        random: &mut Random,
        written: &[Level],
        read: &mut [Level],
    ) {
        let (n, moves, Tally { group, budget }) = (self.n, &class.moves, class.tally);
        if let Some(most) = budget.filter(|_| !class.tariffs.is_empty()) {
            let amount = if random.one_in(2) { most } else { random.level(most + 1).into() };
            return self.spend(class, amount, random, written, read);
        }
        let way = if class.one_way || random.one_in(8) { Way::either(random) } else { Way::Both };
        // One cell alone shows a fault in that cell's flags, which any other error would hide.
        let count = match (budget.filter(|_| group == 1), random.below(8)) {
            (Some(most), 0..4) => Some(n.min(most as usize)),
            (Some(most), _) => Some(1 + random.below(n.min(most as usize))),
            (None, 0..3) => Some(1),
            (None, 3) => Some(2),
            (None, _) if group == 1 => return self.many_cells(moves, way, random, read),
            (None, _) => None,
        };
        for (written, read) in written.chunks(n).zip(read.chunks_mut(n)) {
            let cells = self.cells_that_may_move(group, random);
            let (written, read) = (&written[cells.clone()], &mut read[cells]);
            match count {
                Some(count) => {
                    (0..count).for_each(|_| self.one_cell(moves, way, random, written, read))
                }
                None => self.many_cells(moves, way, random, read),
            }
        }
    }

    #[inline]
    fn cells_that_may_move(&self, group: usize, random: &mut Random) -> Range<usize> {
        if group == 1 {
            return 0..self.n;
        }
        let start = group * random.below(self.n.div_ceil(group));
        start..self.n.min(start + group)
    }

    /// Moves that cost nothing, and then moves that cost `amount`, if a fair number of tries finds them.
    fn spend(
        &self,
        class: &ErrorClass,
        amount: u32,
        random: &mut Random,
        written: &[Level],
        read: &mut [Level],
    ) {
        let Self { q, n, .. } = *self;
        if let Some(free) = self.free.as_ref().filter(|_| random.one_in(2)) {
            self.many_cells(free, Way::Both, random, read);
        }
        // Each run of cells has logic of its own, and so has each end of a run.
        let whole_word = 0..n;
        let cells = if random.one_in(4) { &random.pick(&class.tariffs).cells } else { &whole_word };
        let are_stuck = random.one_in(4);
        for (written, read) in written.chunks(n).zip(read.chunks_mut(n)) {
            let (mut left, mut tries) = (amount, 8 * amount + 16);
            while left > 0 && tries > 0 {
                let at = match random.below(16) {
                    0 => cells.start,
                    1 => cells.end - 1,
                    _ => cells.start + random.below(cells.len()),
                };
                let level = match random.below(if are_stuck { 1 } else { 3 }) {
                    0 => *random.pick(&[0, q as Level - 1]),
                    1 => random.level(q),
                    _ => (written[at] + random.level(7)).saturating_sub(3).min(q as Level - 1),
                };
                let cost = |level| class.cost(q, at, written[at], level).unwrap_or(u32::MAX);
                if cost(read[at]) == 0 && cost(level) <= left {
                    (read[at], left) = (level, left - cost(level));
                }
                tries -= 1;
            }
        }
    }

    /// Errors of the class, and then one step too many: a longer move, or one more cell or group.
    fn just_past(
        &self,
        class: &ErrorClass,
        random: &mut Random,
        written: &[Level],
        read: &mut [Level],
    ) {
        if let Some(most) = class.tally.budget.filter(|_| !class.tariffs.is_empty()) {
            return self.spend(class, most + 1, random, written, read);
        }
        let is_longer = random.one_in(2) || class.tally.is_unlimited() && !class.one_way;
        if !is_longer || random.one_in(2) {
            self.of_class(class, random, written, read);
        }
        if !is_longer && class.tally.group > 1 {
            return self.of_class(class, random, written, read);
        }
        for (written, read) in written.chunks(self.n).zip(read.chunks_mut(self.n)) {
            let anywhere = random.below(self.n);
            if is_longer {
                // A cell that moved already, so that only the size of the error is too large.
                let mut from_anywhere = (anywhere..self.n).chain(0..anywhere);
                let at = from_anywhere.find(|&at| read[at] != written[at]).unwrap_or(anywhere);
                read[at] = self.moved_too_far(&class.moves, random, written[at]);
            } else {
                read[anywhere] = self.moved(&class.moves, Way::Both, random, written[anywhere]);
            }
        }
    }

    /// A few tries find a cell that has not moved yet and can, if there are many such.
    #[inline]
    fn one_cell(
        &self,
        moves: &Moves,
        way: Way,
        random: &mut Random,
        written: &[Level],
        read: &mut [Level],
    ) {
        for _ in 0..4 {
            let at = random.below(read.len());
            if read[at] == written[at] {
                read[at] = self.moved(moves, way, random, written[at]);
                if read[at] != written[at] {
                    return;
                }
            }
        }
    }

    /// A level just outside those that `level` may be read as.
    fn moved_too_far(&self, moves: &Moves, random: &mut Random, level: Level) -> Level {
        let steps = moves.steps(self.q, level);
        let past = [steps.start() - 1, steps.end() + 1].map(|step| i32::from(level) + step);
        let first = random.below(2);
        let exists = moves.wraps() || (0..self.q as i32).contains(&past[first]);
        on_ring(past[if exists { first } else { 1 - first }] as i16, self.q as i16)
    }

    /// Another level that `level` may be read as, if there is one.
    #[inline]
    fn moved(&self, moves: &Moves, way: Way, random: &mut Random, level: Level) -> Level {
        let (lowest, highest) = way.limit(moves.steps(self.q, level).into_inner());
        if lowest == highest {
            return level;
        }
        let step = lowest + random.below((highest - lowest) as usize) as i32;
        on_ring((i32::from(level) + step + i32::from(step >= 0)) as i16, self.q as i16)
    }

    /// Moves about a quarter, a half or all of the cells.
    fn many_cells(&self, moves: &Moves, way: Way, random: &mut Random, cells: &mut [Level]) {
        let (resting, is_extreme) = (*random.pick(&[0, 0, 1, 3]), random.one_in(4));
        let Moves::Limited { down, up, wrap } = *moves else {
            for cell in cells {
                if random.bits() & u64::from(resting) == 0 {
                    *cell = self.moved(moves, way, random, *cell);
                }
            }
            return;
        };
        let (lowest, highest) = way.limit((-(down as i32), up as i32));
        let (lowest, span, q) = (lowest as i16, (highest - lowest) as u16, self.q as i16);
        let (choices, stride) = if is_extreme { (2, span) } else { (span + 1, 1) };
        // This is the commonest error, so it has no branch for a cell and can be vectorized.
        let mut noise = [0; 128];
        for cells in cells.chunks_mut(noise.len()) {
            random.fill(&mut noise[..cells.len()]);
            for (cell, &bits) in cells.iter_mut().zip(&noise) {
                let step = lowest + (scaled(bits, choices) * stride) as i16;
                let level = *cell as i16 + if bits & resting == 0 { step } else { 0 };
                *cell = if wrap { on_ring(level, q) } else { level.max(0).min(q - 1) as Level };
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Way {
    Both,
    Down,
    Up,
}

impl Way {
    fn either(random: &mut Random) -> Self {
        if random.one_in(2) { Self::Down } else { Self::Up }
    }

    fn limit(self, (lowest, highest): (i32, i32)) -> (i32, i32) {
        match self {
            Self::Both => (lowest, highest),
            Self::Down => (lowest, 0),
            Self::Up => (0, highest),
        }
    }
}

/// `level` mod `q`, for one that is at most a turn outside.
#[inline]
fn on_ring(level: i16, q: i16) -> Level {
    (level + if level < 0 { q } else { 0 } - if level >= q { q } else { 0 }) as Level
}
