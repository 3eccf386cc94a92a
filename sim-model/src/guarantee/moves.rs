//! How far one cell may move.

use std::ops::RangeInclusive;

use crate::Level;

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

impl Moves {
    /// Any change at all.
    pub fn any(q: u32) -> Self {
        Self::Limited { down: q - 1, up: q - 1, wrap: false }
    }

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
