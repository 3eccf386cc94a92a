//! The sizes of a memory controller.

use lmecc_model::memory::MemoryFormat;
use lmecc_model::seal::{TAG_BITS, tag_of};

use crate::context::Context;
use crate::cores::word::Shared;
use crate::ir::{Bus, Matrix};
use crate::parts::Place;
use crate::rtl::{Module, Operand};
use crate::text::count_bits;

/// What all the parts of one controller share.
pub(super) struct Plan<'a> {
    pub format: &'a MemoryFormat,
    pub encoder: &'a Shared,
    pub decoder: &'a Shared,
    /// The clock period that its logic is cut for, in picoseconds.
    pub period: u32,
    /// The bits of a word's number.
    pub word_bits: usize,
    /// The bits of a byte's number within its word, and of a beat's.
    pub byte_bits: usize,
    pub beat_bits: usize,
    /// Those of a beat. A port that takes bursts gathers them, so its beats are whole words.
    pub bus_bytes: usize,
    /// The bits of a count of the errors in a word.
    pub error_bits: usize,
    /// The number that the first word would have if the memory began at address 0.
    first_word: u64,
    /// The reads that the queues have room for: enough to cover the way to the array and back.
    pub depth: usize,
}

impl<'a> Plan<'a> {
    pub fn new(
        context: Context,
        format: &'a MemoryFormat,
        encoder: &'a Shared,
        decoder: &'a Shared,
    ) -> Self {
        let (code, has_bursts) = (format.code(), context.hw.bus().has_bursts());
        let bus_bytes =
            if has_bursts { format.word_bytes() } else { context.hw.bus_bytes() as usize };
        Self {
            format,
            encoder,
            decoder,
            period: context.period,
            word_bits: count_bits(format.words() - 1),
            byte_bits: format.word_bytes().ilog2() as usize,
            beat_bits: (format.word_bytes() / bus_bytes).ilog2() as usize,
            bus_bytes,
            error_bits: count_bits(code.scheme().binary().map_or(code.n(), |binary| binary.t)),
            first_word: context.hw.base() / format.word_bytes() as u64,
            depth: (decoder.latency as usize + if has_bursts { 12 } else { 8 }).next_power_of_two(),
        }
    }

    /// The word that has the byte of this address.
    pub fn word_at(&self, m: &mut Module, address: &Bus) -> Place {
        let number = address.top(32 - self.byte_bits);
        let number = match self.is_aligned() {
            true => self.marked(&number),
            false => m.wires((&number - self.first_word as i64).wrapped(number.width())),
        };
        let (word, above) =
            (number.low(self.word_bits), number.top(number.width() - self.word_bits));
        let is_outside = m.bit(above.any_set() | !(&word).is_below(self.format.words()));
        Place { address: word, is_outside }
    }

    /// The address of a word's first byte.
    pub fn address_of(&self, m: &mut Module, word: &Bus) -> Bus {
        let number = word.widened(32 - self.byte_bits);
        let number = match self.is_aligned() {
            true => self.marked(&number),
            false => m.wires((&number + self.first_word as i64).wrapped(number.width())),
        };
        number.padded(32)
    }

    /// The tag that seals a word. It has no bits if words are not sealed.
    pub fn tag_of(&self, m: &mut Module, word: &Bus) -> Bus {
        if self.format.seal().is_none() {
            return Bus::default();
        }
        let is_term = |row: usize, bit: usize| tag_of(1 << bit) >> row & 1 == 1;
        let tag = m.lowered(|c| {
            c.step("tag", "the word's number modulo x^5 + x^2 + 1");
            c.linear(&Matrix::new(TAG_BITS, word.width(), is_term), word)
        });
        m.wire("word_tag", "", tag)
    }

    /// Whether `--base` only sets bits above those of a word's number, and so needs no adder.
    fn is_aligned(&self) -> bool {
        self.first_word.is_multiple_of(1 << self.word_bits)
    }

    fn marked(&self, number: &Bus) -> Bus {
        let bits = number.0.iter().enumerate();
        Bus(bits.map(|(at, bit)| bit.inverted_if(self.first_word >> at & 1 == 1)).collect())
    }
}
