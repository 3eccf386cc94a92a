//! What a code promises, as data, and the one interpreter of that data.
//!
//! Nothing outside this module looks inside an [`ErrorClass`]. It asks the class to test an error, to
//! state itself as [`Constraints`], or for a [`Tally`] to follow cell by cell; [`Damage`] draws from it.

mod class;
mod constraints;
mod draw;
mod moves;

use crate::Level;
pub use class::{ErrorClass, Spread, Tally, Tariff};
pub use constraints::{Constraints, Dose, Reach};
pub use draw::Damage;
pub use moves::Moves;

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

impl Guarantee {
    /// What is corrected, and then what is detected.
    pub fn classes(&self) -> impl Iterator<Item = &ErrorClass> {
        self.corrects.iter().chain(&self.detects)
    }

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
