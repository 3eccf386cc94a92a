//! What happens to cells between writing and reading.

use lmecc_model::channel::Channel;
use lmecc_model::guarantee::{ErrorClass, Moves, Spread};
use lmecc_model::{Code, Level};

use crate::random::{Kind, Random, scaled};

/// Errors of every kind that a code's guarantee speaks of, and those just past them.
pub(crate) struct Damage {
    q: u32,
    /// Levels that a cell's wires can carry.
    wire_levels: u32,
    /// What is corrected, or for a detector the first class that is flagged.
    ball: ErrorClass,
    /// The classes of the guarantee.
    promised: Vec<ErrorClass>,
}

/// Measured errors, ready to draw from.
pub(crate) struct Noise {
    /// For each level written, the levels read, likeliest first, each with the number of the
    /// 2^64 random values that give it or an earlier one.
    reads: Vec<Vec<(u64, Level)>>,
}

impl Damage {
    pub fn new(code: &Code) -> Self {
        let guarantee = code.scheme().guarantee();
        let mut promised: Vec<_> =
            guarantee.corrects.into_iter().chain(guarantee.detects).collect();
        if promised.is_empty() {
            promised.push(ErrorClass::new(any_move(code.q()), Spread::AtMost(1)));
        }
        Self {
            q: code.q(),
            wire_levels: 1 << code.cell_bits(),
            ball: promised[0].clone(),
            promised,
        }
    }

    /// An error that the code corrects, or that a detector flags. `read` holds `written` at first.
    pub fn within(&self, random: &mut Random, written: &[Level], read: &mut [Level]) {
        self.of_class(&self.ball, &mut random.kind(), random, written, read);
    }

    /// Any error, or none. `read` holds `written` at first.
    pub fn any(&self, random: &mut Random, written: &[Level], read: &mut [Level]) {
        self.of_kind(&mut random.kind(), random, written, read);
    }

    /// [`any`](Self::any) error of the kind that `kind` chooses.
    #[inline]
    pub fn of_kind(
        &self,
        kind: &mut Kind,
        random: &mut Random,
        written: &[Level],
        read: &mut [Level],
    ) {
        let (q, n) = (self.q, read.len());
        match kind.below(32) {
            0..4 => {}
            4..15 => self.of_class(&self.ball, kind, random, written, read),
            15..19 => self.of_class(kind.pick(&self.promised), kind, random, written, read),
            19..25 => self.just_past(kind.pick(&self.promised), kind, random, written, read),
            25 | 26 => {
                if kind.one_in(2) {
                    self.of_class(&self.ball, kind, random, written, read);
                }
                // Any level, or one that no cell can hold if the wires have room for that.
                let lowest = if self.wire_levels > q && kind.one_in(2) { q } else { 0 };
                read[random.below(n)] = lowest as Level + random.level(self.wire_levels - lowest);
            }
            27 => {
                let long_one_way =
                    ErrorClass { moves: any_move(q), spread: Spread::All, one_way: true };
                self.of_class(&long_one_way, kind, random, written, read);
            }
            28 => {
                // A run of foreign cells, as when all the check cells are another word's.
                let (from, to) = (random.below(n), random.below(n));
                let run = if kind.one_in(2) { from..=n - 1 } else { from.min(to)..=from.max(to) };
                match kind.below(4) {
                    0 => read[run].fill(random.level(q)),
                    _ => random.fill_levels(&mut read[run], q),
                }
            }
            29 => {
                read.fill(random.level(self.wire_levels));
                for _ in 0..kind.below(3) {
                    read[random.below(n)] = random.level(q);
                }
            }
            30 => random.fill_levels(read, q),
            _ => random.fill_levels(read, self.wire_levels),
        }
    }

    fn of_class(
        &self,
        class: &ErrorClass,
        kind: &mut Kind,
        random: &mut Random,
        written: &[Level],
        read: &mut [Level],
    ) {
        let n = read.len();
        let way = if class.one_way || kind.one_in(8) { Way::either(kind) } else { Way::Both };
        let mut some_cells = |random: &mut Random, cells: std::ops::Range<usize>, count: usize| {
            for _ in 0..count {
                // A few tries find a cell that has not moved yet and can, if there are many such.
                for _ in 0..4 {
                    let at = cells.start + random.below(cells.len());
                    if read[at] == written[at] {
                        read[at] = self.moved(&class.moves, way, random, written[at]);
                        if read[at] != written[at] {
                            break;
                        }
                    }
                }
            }
        };
        let cells = match class.spread {
            Spread::All => 0..n,
            Spread::OneGroup(size) => {
                let start = size * random.below(n.div_ceil(size));
                start..n.min(start + size)
            }
            Spread::AtMost(most) => {
                let count = if kind.one_in(2) { most } else { 1 + random.below(most) };
                return some_cells(random, 0..n, count.min(n));
            }
        };
        // One cell alone shows a fault in that cell's flags, which any other error would hide.
        match kind.below(8) {
            0..3 => some_cells(random, cells, 1),
            3 => some_cells(random, cells, 2),
            _ => self.many_cells(&class.moves, way, kind, random, &mut read[cells]),
        }
    }

    /// An error of the class, and then one step too many: a longer move, or one more cell or group.
    fn just_past(
        &self,
        class: &ErrorClass,
        kind: &mut Kind,
        random: &mut Random,
        written: &[Level],
        read: &mut [Level],
    ) {
        let is_longer = kind.one_in(2) || class.spread == Spread::All && !class.one_way;
        if !is_longer || kind.one_in(2) {
            self.of_class(class, kind, random, written, read);
        }
        let anywhere = random.below(read.len());
        if is_longer {
            // A cell that moved already, so that only the size of the error is too large.
            let mut from_anywhere = (anywhere..read.len()).chain(0..anywhere);
            let at = from_anywhere.find(|&at| read[at] != written[at]).unwrap_or(anywhere);
            let steps = class.moves.steps(self.q, written[at]);
            let past =
                [steps.start() - 1, steps.end() + 1].map(|step| i32::from(written[at]) + step);
            let first = random.below(2);
            let level = if class.moves.wraps() || (0..self.q as i32).contains(&past[first]) {
                past[first]
            } else {
                past[1 - first]
            };
            read[at] = on_ring(level as i16, self.q as i16);
        } else if let Spread::OneGroup(_) = class.spread {
            self.of_class(class, kind, random, written, read);
        } else {
            read[anywhere] = self.moved(&class.moves, Way::Both, random, written[anywhere]);
        }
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
    fn many_cells(
        &self,
        moves: &Moves,
        way: Way,
        kind: &mut Kind,
        random: &mut Random,
        cells: &mut [Level],
    ) {
        let (resting, is_extreme) = (*kind.pick(&[0, 0, 1, 3]), kind.one_in(4));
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
        let mut noise = [0; 64];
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
    fn either(kind: &mut Kind) -> Self {
        if kind.one_in(2) { Self::Down } else { Self::Up }
    }

    fn limit(self, (lowest, highest): (i32, i32)) -> (i32, i32) {
        match self {
            Self::Both => (lowest, highest),
            Self::Down => (lowest, 0),
            Self::Up => (0, highest),
        }
    }
}

fn any_move(q: u32) -> Moves {
    Moves::Limited { down: q - 1, up: q - 1, wrap: false }
}

/// `level` mod `q`, for one that is at most a turn outside.
#[inline]
fn on_ring(level: i16, q: i16) -> Level {
    (level + if level < 0 { q } else { 0 } - if level >= q { q } else { 0 }) as Level
}

impl Noise {
    pub fn new(channel: &Channel) -> Self {
        let row = |written: Level| {
            let mut reads: Vec<_> =
                channel.probabilities(written).iter().copied().zip(0..).collect();
            reads.retain(|(chance, _)| *chance > 0.0);
            reads.sort_by(|a, b| b.0.total_cmp(&a.0));
            // Summed from the rarest, whose chances would be lost in rounding beside the likeliest.
            let mut rarer = 0.0;
            let bound = |&(chance, level): &(f64, Level)| {
                let last_value = u64::MAX - (rarer * 2f64.powi(64)) as u64;
                rarer += chance;
                (last_value, level)
            };
            let mut row: Vec<_> = reads.iter().rev().map(bound).collect();
            row.reverse();
            row
        };
        Self { reads: (0..channel.levels() as Level).map(row).collect() }
    }

    /// Sends each cell through the channel.
    #[inline]
    pub fn apply(&self, random: &mut Random, cells: &mut [Level]) {
        for cell in cells {
            let bits = random.bits();
            let read =
                self.reads[usize::from(*cell)].iter().find(|(last_value, _)| bits <= *last_value);
            *cell = read.map_or(*cell, |&(_, level)| level);
        }
    }
}
