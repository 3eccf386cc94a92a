//! What a word of the array may hold, and a stock of such words for the constructed cases.

use std::sync::Arc;

use lmecc_model::guarantee::Damage;
use lmecc_model::memory::{MemoryFormat, Word};
use lmecc_model::random::Random;
use lmecc_model::seal::{TAG_BITS, tag_of};
use lmecc_model::{Level, Status};

/// The stock is picked from so many damaged words.
const DRAWS: usize = 2000;
/// It keeps so many of each kind. Drifted words with another number of cells off are another kind.
const KEPT: usize = 8;
const DRIFTED_KEPT: usize = 32;

/// The cells of a word, and what the model reads from them.
pub(super) struct Content {
    pub cells: Vec<Level>,
    pub bytes: Vec<u8>,
    pub status: Status,
    pub errors: u32,
    /// For a sealed word of the stock: the same damage under each tag.
    by_tag: Vec<Arc<Self>>,
}

/// A code that corrects nothing has no drifted words, and one that flags nothing has no lost ones.
#[derive(Default)]
pub(super) struct Stock {
    /// Corrected words, each after the number of its cells that are off their level; the fewest first.
    pub drifted: Vec<(usize, Arc<Content>)>,
    /// The same for BCH words with no wrong bit, whose cells crossed no threshold.
    pub harmless: Vec<(usize, Arc<Content>)>,
    pub lost: Vec<Arc<Content>>,
    /// Codewords with other levels than the controller's in the data cells that carry no byte.
    pub foreign: Vec<Arc<Content>>,
}

impl Content {
    pub fn of_cells(format: &MemoryFormat, word: usize, cells: Vec<Level>) -> Arc<Self> {
        let Word { bytes, status, errors } =
            format.read(word, &cells).expect("the cells fit their wires");
        Arc::new(Self { cells, bytes, status, errors, by_tag: Vec::new() })
    }

    pub fn of_bytes(format: &MemoryFormat, word: usize, bytes: Vec<u8>) -> Arc<Self> {
        let cells = format.write(word, &bytes);
        Arc::new(Self { cells, bytes, status: Status::Clean, errors: 0, by_tag: Vec::new() })
    }

    pub fn random(format: &MemoryFormat, word: usize, random: &mut Random) -> Arc<Self> {
        Self::of_bytes(
            format,
            word,
            (0..format.word_bytes()).map(|_| random.bits() as u8).collect(),
        )
    }

    /// A word in which about so many quarters of the cells that can move with no wrong bit have, and how many did.
    pub fn crowded(
        format: &MemoryFormat,
        word: usize,
        quarters: usize,
        random: &mut Random,
    ) -> (usize, Arc<Self>) {
        let written = &Self::random(format, word, random).cells;
        let (mut cells, top) = (written.clone(), format.code().q() as Level - 1);
        for (at, &level) in written.iter().enumerate().filter(|_| random.below(4) < quarters) {
            for moved in [level.saturating_sub(1), top.min(level + 1), level] {
                cells[at] = moved;
                if moved != level && format.errors(&cells, written) == 0 {
                    break;
                }
            }
        }
        let content = Self::of_cells(format, word, cells);
        (content.off(written), content)
    }

    /// What it is in this word. Only the stock has a content for every word.
    pub fn at(self: &Arc<Self>, word: usize) -> &Arc<Self> {
        self.by_tag.get(tag_of(word)).unwrap_or(self)
    }

    /// This content of word 0, which was written as `data`, for every word. None if some word has no like of it.
    fn for_every_word(self: Arc<Self>, format: &MemoryFormat, data: &[Level]) -> Option<Arc<Self>> {
        if format.seal().is_none() {
            return Some(self);
        }
        let written_at =
            |word| format.code_of(word).encode(data).expect("those are levels of data");
        let (first, q) = (written_at(0), format.code().q() as Level);
        let errors_of = |written: &[Level], at: usize, level: Level| {
            let mut cells = written.to_vec();
            cells[at] = level;
            format.errors(&cells, written)
        };
        let moved = |word: usize| {
            let written = written_at(word);
            let cell = |at: usize| match self.cells[at] {
                read if written[at] == first[at] || read >= q => Some(read),
                read if read == first[at] => Some(written[at]),
                read => (0..q).find(|&level| {
                    level != written[at]
                        && errors_of(&written, at, level) == errors_of(&first, at, read)
                }),
            };
            let other =
                Self::of_cells(format, word, (0..first.len()).map(cell).collect::<Option<_>>()?);
            // The cases set a threshold by the cells that are off, and a seal can change how many are.
            let is_as_far = self.status != Status::Corrected
                || other.off_codeword(format, word) == self.off_codeword(format, 0);
            (is_as_far && (&other.bytes, other.status) == (&self.bytes, self.status))
                .then_some(other)
        };
        let by_tag = (0..1 << TAG_BITS).map(moved).collect::<Option<_>>()?;
        Some(Arc::new(Self { by_tag, ..Arc::into_inner(self)? }))
    }

    /// The cells that are not at these levels.
    pub fn off(&self, levels: &[Level]) -> usize {
        self.cells.iter().zip(levels).filter(|(ours, theirs)| ours != theirs).count()
    }

    /// The cells that a rewrite of its bytes into this word would change.
    pub fn off_codeword(&self, format: &MemoryFormat, word: usize) -> usize {
        self.off(&format.write(word, &self.bytes))
    }
}

impl Stock {
    pub fn new(format: &MemoryFormat, random: &mut Random) -> Self {
        let (code, mut stock) = (format.code(), Self::default());
        let damage = Damage::new(code);
        for draw in 0..DRAWS {
            let mut data = vec![0; code.k()];
            random.fill_levels(&mut data, format.map().len() as u32);
            let mut written = format.code_of(0).encode(&data).expect("those are levels of data");
            if draw % 4 > 0 {
                written = Content::random(format, 0, random).cells.clone();
            }
            let mut cells = written.clone();
            let spoil = if draw % 2 == 0 { Damage::any } else { Damage::within };
            spoil(&damage, random, &written, &mut cells);
            let read = Content::of_cells(format, 0, cells);
            let off = read.off_codeword(format, 0);
            let nearest = if read.status == Status::Uncorrectable { &written } else { &read.cells };
            let data = format.code_of(0).decode(nearest).expect("the cells fit their wires").data;
            let (status, errors) = (read.status, read.errors);
            let everywhere = || read.for_every_word(format, &data);
            match status {
                Status::Uncorrectable if stock.lost.len() < KEPT => stock.lost.extend(everywhere()),
                Status::Corrected if off > 0 => {
                    let kind = if errors > 0 { &mut stock.drifted } else { &mut stock.harmless };
                    let most = if errors > 0 { DRIFTED_KEPT } else { 1 };
                    if kind.iter().filter(|(other, _)| *other == off).count() < most {
                        kind.extend(everywhere().map(|content| (off, content)));
                    }
                }
                Status::Clean if off > 0 && stock.foreign.len() < KEPT => {
                    stock.foreign.extend(everywhere())
                }
                _ => {}
            }
        }
        stock.drifted.sort_by_key(|(off, _)| *off);
        stock
    }
}

#[cfg(test)]
mod tests {
    use lmecc_hdl::{Design, Options};
    use serde_json::json;

    use super::*;

    #[test]
    fn a_drifted_word_has_as_many_cells_off_under_every_seal() {
        let options = json!({
            "code": "bch", "levels": 8, "data-cells": 70, "guard": 1, "errors": 1, "memory-bytes": 32,
        });
        let options = Options::from_map(options.as_object().unwrap()).unwrap();
        let design = Design::generate(&options).unwrap();
        let format = design.memory().unwrap();
        for seed in 0..4 {
            let stock = Stock::new(format, &mut Random::new(seed, 0));
            assert!(stock.drifted.len() > DRIFTED_KEPT);
            for (off, content) in &stock.drifted {
                for word in 0..1 << TAG_BITS {
                    assert_eq!(content.at(word).off_codeword(format, word), *off);
                }
            }
        }
    }
}
