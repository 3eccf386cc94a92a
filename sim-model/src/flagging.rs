//! Whether a decoder's flag can rise at all.
//!
//! Some codes use up every word of their cells: whatever is read lies within the limits of some
//! codeword. A stuck cell then gives wrong data, and never a flag.

use crate::guarantee::Flagging;
use crate::random::Random;
use crate::{Code, Level, Status};

/// Cells to try, in all, for each way of spoiling a word.
const CELLS_TRIED: usize = 100_000;
const FEWEST_TRIES: usize = 40;

#[doc(hidden)]
impl Code {
    /// A code that leaves any word uncorrectable leaves a fair share of them, or else the word of
    /// top levels, whose number is too large. So a short search tells.
    pub fn flagging(&self) -> Flagging {
        let are_levels = |word: &Vec<Level>| word.iter().all(|&cell| u32::from(cell) < self.q());
        *self.flagging.get_or_init(|| match self.uncorrectable_words().next() {
            None => Flagging::Never,
            Some(word) if are_levels(&word) => Flagging::Sometimes,
            Some(_) => Flagging::OnlyNonLevels,
        })
    }

    /// A few uncorrectable words, from near misses to noise. The last may hold a cell that is no level.
    pub fn uncorrectable_words(&self) -> impl Iterator<Item = Vec<Level>> {
        let (q, n, wires) = (self.q() as Level, self.n(), 1 << self.cell_bits());
        let mut random = Random::new(0, 0);
        let ways =
            [(1, 0..q), (2, 0..q), (3, 0..q), (4 * n, 0..q), (16 * n, q - 1..q), (1, q..wires)];
        ways.into_iter().filter(|(_, levels)| !levels.is_empty()).filter_map(
            move |(hits, levels)| {
                (0..FEWEST_TRIES.max(CELLS_TRIED / n.max(hits))).find_map(|_| {
                    let mut data = vec![0; self.k()];
                    random.fill_levels(&mut data, self.data_levels());
                    let mut word = self.encode(&data).ok()?;
                    for _ in 0..hits {
                        word[random.below(n)] = levels.start + random.level(levels.len() as u32);
                    }
                    (self.decode(&word).ok()?.status == Status::Uncorrectable).then_some(word)
                })
            },
        )
    }
}
