//! What a word of the array may hold, and a stock of such words for the constructed cases.

use std::sync::Arc;

use lmecc_model::guarantee::Damage;
use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;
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
}

/// A code that corrects nothing has no drifted words, and one that flags nothing has no lost ones.
#[derive(Default)]
pub(super) struct Stock {
    /// Corrected words, each after the number of its cells that are off their level; the fewest first.
    pub drifted: Vec<(usize, Arc<Content>)>,
    pub lost: Vec<Arc<Content>>,
    /// Codewords with other levels than the controller's in the data cells that carry no byte.
    pub foreign: Vec<Arc<Content>>,
}

impl Content {
    pub fn of_cells(format: &MemoryFormat, cells: Vec<Level>) -> Arc<Self> {
        let (bytes, status) = format.read(&cells).expect("the cells fit their wires");
        Arc::new(Self { cells, bytes, status })
    }

    pub fn of_bytes(format: &MemoryFormat, bytes: Vec<u8>) -> Arc<Self> {
        Arc::new(Self { cells: format.write(&bytes), bytes, status: Status::Clean })
    }

    pub fn random(format: &MemoryFormat, random: &mut Random) -> Arc<Self> {
        Self::of_bytes(format, (0..format.word_bytes()).map(|_| random.bits() as u8).collect())
    }

    /// The cells that are not at these levels.
    pub fn off(&self, levels: &[Level]) -> usize {
        self.cells.iter().zip(levels).filter(|(ours, theirs)| ours != theirs).count()
    }
}

impl Stock {
    pub fn new(format: &MemoryFormat, random: &mut Random) -> Self {
        let (code, mut stock) = (format.code(), Self::default());
        let damage = Damage::new(code);
        for draw in 0..DRAWS {
            let mut written = Content::random(format, random).cells.clone();
            if draw % 4 == 0 {
                let mut data = vec![0; code.k()];
                random.fill_levels(&mut data, format.map().len() as u32);
                written = code.encode(&data).expect("those are levels of data");
            }
            let mut cells = written.clone();
            let spoil = if draw % 2 == 0 { Damage::any } else { Damage::within };
            spoil(&damage, random, &written, &mut cells);
            let read = Content::of_cells(format, cells);
            let off = read.off(&format.write(&read.bytes));
            let alike = stock.drifted.iter().filter(|(other, _)| *other == off).count();
            match read.status {
                Status::Uncorrectable if stock.lost.len() < KEPT => stock.lost.push(read),
                Status::Corrected if off > 0 && alike < DRIFTED_KEPT => {
                    stock.drifted.push((off, read))
                }
                Status::Clean if off > 0 && stock.foreign.len() < KEPT => stock.foreign.push(read),
                _ => {}
            }
        }
        stock.drifted.sort_by_key(|(off, _)| *off);
        stock
    }
}
