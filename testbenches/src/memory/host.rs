//! What a random host asks for.

use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;

use super::master::Access;

pub(super) struct Host<'a> {
    pub format: &'a MemoryFormat,
    pub bus_bytes: usize,
    /// The chance in 8 that an access is a write.
    pub writes: usize,
    /// Whether it also aims past the end.
    pub strays: bool,
}

impl Host<'_> {
    /// `busy_word` is the one that the array was last asked for. Races happen there.
    pub fn access(&self, random: &mut Random, busy_word: usize) -> Access {
        let strobes = if random.one_in(2) { u8::MAX } else { random.bits() as u8 };
        let write = (random.bits() >> (64 - 8 * self.bus_bytes), strobes >> (8 - self.bus_bytes));
        Access {
            address: self.address(random, busy_word),
            write: (random.below(8) < self.writes).then_some(write),
        }
    }

    pub fn address(&self, random: &mut Random, busy_word: usize) -> u32 {
        let (words, word_bytes) = (self.format.words(), self.format.word_bytes());
        let word = match random.below(16) {
            0..6 => (busy_word + random.below(2)) % words,
            6..9 => random.below(words.min(4)),
            9 => words - 1,
            _ => random.below(words),
        };
        let address = (word * word_bytes + random.below(word_bytes)) as u32;
        match random.below(if self.strays { 48 } else { 1 }) {
            1 => address | 1 << random.below(32),
            2 => (self.format.bytes() as u32).wrapping_add(random.below(word_bytes) as u32),
            _ => address,
        }
    }
}
