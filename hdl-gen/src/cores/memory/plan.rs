//! The sizes of a memory controller.

use lmecc_model::memory::MemoryFormat;

use crate::context::Context;
use crate::cores::word::Shared;
use crate::ir::Bus;
use crate::rtl::{Expr, Operand};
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
    pub bus_bytes: usize,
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
        let bus_bytes = context.hw.bus_bytes() as usize;
        Self {
            format,
            encoder,
            decoder,
            period: context.period,
            word_bits: count_bits(format.words() - 1),
            byte_bits: format.word_bytes().ilog2() as usize,
            beat_bits: (format.word_bytes() / bus_bytes).ilog2() as usize,
            bus_bytes,
            depth: (decoder.latency as usize + 8).next_power_of_two(),
        }
    }

    /// The word that has the byte of this address.
    pub fn word_of(&self, address: &Bus) -> Bus {
        address.slice(self.byte_bits, self.word_bits)
    }

    /// Whether that is past the end of the array.
    pub fn is_outside(&self, address: &Bus) -> Expr {
        let above = address.top(32 - self.byte_bits - self.word_bits);
        above.any_set() | !self.word_of(address).is_below(self.format.words())
    }
}
