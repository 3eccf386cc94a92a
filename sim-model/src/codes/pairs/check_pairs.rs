//! The largest set of two-cell words that are never confused on a ring.

use crate::Level;
use crate::codes::cell_code::CellCode;

/// The words of two check cells: `M` points of a slanted lattice on the torus of levels.
#[derive(Clone, Debug)]
pub struct CheckPairs {
    q: usize,
    words: Vec<[Level; 2]>,
    /// By the first level read, then by the second.
    digits: Vec<Option<u16>>,
}

impl CheckPairs {
    pub(super) fn new(cells: &CellCode) -> Self {
        let (limits, b) = (cells.limits(), cells.check_radix());
        let (q, radix) = (limits.q, limits.q * b / limits.span());
        let word = |t: u32| [t, b * t % radix].map(|place| (q * place / radix) as Level);
        let words: Vec<_> = (0..radix).map(word).collect();
        let mut digits = vec![None; (q * q) as usize];
        for (digit, &[x, y]) in words.iter().enumerate() {
            for first in limits.moves.reads(q, x) {
                for second in limits.moves.reads(q, y) {
                    let at = usize::from(first) * q as usize + usize::from(second);
                    digits[at] = Some(digit as u16);
                }
            }
        }
        Self { q: q as usize, words, digits }
    }

    /// `M`: the digits that two check cells can hold.
    pub fn radix(&self) -> u32 {
        self.words.len() as u32
    }

    /// The levels that store a digit.
    #[inline]
    pub fn word(&self, digit: u32) -> [Level; 2] {
        self.words[digit as usize]
    }

    /// The digit whose word may be read as these levels.
    #[inline]
    pub fn digit(&self, [first, second]: [Level; 2]) -> Option<u32> {
        self.digits[usize::from(first) * self.q + usize::from(second)].map(u32::from)
    }
}
