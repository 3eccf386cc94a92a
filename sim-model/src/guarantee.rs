//! What a code promises, as data that stimulus, proofs and rankings read.

use std::ops::RangeInclusive;

use crate::Level;

/// The errors that a code answers for. Any other error may be miscorrected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guarantee {
    /// The promise in one sentence.
    pub sentence: String,
    /// The ball of a codeword: exactly these errors are corrected. A detector has none.
    pub corrects: Option<ErrorClass>,
    /// An error in one of these classes is flagged, unless it is corrected or changes nothing.
    pub detects: Vec<ErrorClass>,
}

/// A set of errors of a whole word. It always holds the error that changes nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErrorClass {
    /// How far each cell may move.
    pub moves: Moves,
    /// Which cells may move together.
    pub spread: Spread,
    /// The cells that move all fall, or all rise.
    pub one_way: bool,
}

/// How far one cell may move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Moves {
    /// The same limits at every level. Any change at all is `down = up = q - 1`, without wrap.
    Limited {
        /// The largest fall.
        down: u32,
        /// The largest rise.
        up: u32,
        /// Levels form a ring; otherwise a move stops at the ends.
        wrap: bool,
    },
    /// For each level, all that it may be read as.
    Reach(Vec<RangeInclusive<Level>>),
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

/// When a word is uncorrectable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flagging {
    /// Never.
    Never,
    /// Only if a cell's wires carry more than the top level.
    OnlyNonLevels,
    /// For some words of levels.
    Sometimes,
}

impl Flagging {
    /// What to tell a user, unless the flag works as one would expect.
    pub fn warning(self) -> Option<&'static str> {
        match self {
            Self::Never => Some(
                "out_uncorrectable cannot rise: every word is near some codeword, so an error \
                 beyond the guarantee, such as a stuck cell, gives wrong data and no flag",
            ),
            Self::OnlyNonLevels => Some(
                "out_uncorrectable cannot rise for any word of valid levels, so an error beyond \
                 the guarantee, such as a stuck cell, gives wrong data and no flag",
            ),
            Self::Sometimes => None,
        }
    }
}

impl Moves {
    /// The signed moves that `level` may make. With wrap they may leave `0..q`, and count mod `q`.
    pub fn steps(&self, q: u32, level: Level) -> RangeInclusive<i32> {
        let at = i32::from(level);
        match *self {
            Self::Limited { down, up, wrap: true } => -(down as i32)..=up as i32,
            Self::Limited { down, up, .. } => {
                -at.min(down as i32)..=(q as i32 - 1 - at).min(up as i32)
            }
            Self::Reach(ref ranges) => {
                let range = &ranges[usize::from(level)];
                i32::from(*range.start()) - at..=i32::from(*range.end()) - at
            }
        }
    }

    /// All that `level` may be read as, itself included.
    pub fn reads(&self, q: u32, level: Level) -> impl Iterator<Item = Level> + use<> {
        let read = move |step: i32| (i32::from(level) + step).rem_euclid(q as i32) as Level;
        self.steps(q, level).take(q as usize).map(read)
    }

    /// The allowed move that takes `written` to `read`, if there is one.
    pub fn step(&self, q: u32, written: Level, read: Level) -> Option<i32> {
        if u32::from(read) >= q {
            return None;
        }
        let (direct, allowed) = (i32::from(read) - i32::from(written), self.steps(q, written));
        [direct, direct - q as i32, direct + q as i32]
            .into_iter()
            .find(|step| allowed.contains(step))
    }

    /// Whether levels form a ring.
    pub fn wraps(&self) -> bool {
        matches!(self, Self::Limited { wrap: true, .. })
    }

    /// Completes "a cell that ...".
    pub fn phrase(&self) -> String {
        let Self::Limited { down, up, wrap } = *self else {
            return "stays within the range given for its level".into();
        };
        let limits = match (down, up) {
            (_, 0) => format!("falls by at most {down}"),
            (0, _) => format!("rises by at most {up}"),
            _ if down == up => format!("moves by at most {up} either way"),
            _ => format!("falls by at most {down} or rises by at most {up}"),
        };
        limits + if wrap { ", with wrap-around" } else { "" }
    }
}

impl ErrorClass {
    /// Cells within `spread` that each make one of `moves`, in any mix of directions.
    pub fn new(moves: Moves, spread: Spread) -> Self {
        Self { moves, spread, one_way: false }
    }

    /// Whether an error of this class turns `written` into `read`.
    pub fn holds(&self, q: u32, written: &[Level], read: &[Level]) -> bool {
        let (mut moved, mut first, mut last) = (0, usize::MAX, 0);
        let (mut fell, mut rose) = (false, false);
        for (at, (&from, &to)) in written.iter().zip(read).enumerate().filter(|(_, (x, y))| x != y)
        {
            let Some(step) = self.moves.step(q, from, to) else { return false };
            (moved, first, last) = (moved + 1, first.min(at), at);
            (fell, rose) = (fell || step < 0, rose || step > 0);
        }
        let spread_fits = match self.spread {
            Spread::All => true,
            Spread::AtMost(cells) => moved <= cells,
            Spread::OneGroup(cells) => moved == 0 || first / cells == last / cells,
        };
        spread_fits && !(self.one_way && fell && rose)
    }
}

impl Guarantee {
    /// Whether `read` lies in the ball of the codeword `written`.
    pub fn must_correct(&self, q: u32, written: &[Level], read: &[Level]) -> bool {
        written == read || self.corrects.as_ref().is_some_and(|ball| ball.holds(q, written, read))
    }

    /// Whether the code promises to call `read` uncorrectable when `written` was stored.
    pub fn must_flag(&self, q: u32, written: &[Level], read: &[Level]) -> bool {
        !self.must_correct(q, written, read)
            && self.detects.iter().any(|class| class.holds(q, written, read))
    }
}
