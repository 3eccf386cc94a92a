//! The sizes of a memory controller, and the nets between its parts.

use lmecc_model::memory::MemoryFormat;

use crate::context::Context;
use crate::interface::{CSR_ADDRESS_BITS, Port, Role};
use crate::text::count_bits;

/// The codes of an answer, as AXI has them.
pub(super) const SLVERR: u64 = 2;
pub(super) const DECERR: u64 = 3;

/// What all the parts of one controller share.
pub(super) struct Plan<'a> {
    pub context: Context<'a>,
    pub format: &'a MemoryFormat,
    /// That of the top module.
    pub name: String,
    /// The bits of a word's number.
    pub word_bits: usize,
    /// The bits of a beat's number within its word.
    pub beat_bits: usize,
    pub bus_bytes: usize,
    /// The reads that the queues have room for: enough to cover the way to the array and back.
    pub depth: usize,
    /// The ports of the top module, and then the nets inside it.
    pub nets: Vec<Net>,
}

pub(super) struct Net {
    pub name: String,
    pub width: usize,
    pub meaning: String,
}

impl<'a> Plan<'a> {
    pub fn new(
        context: Context<'a>,
        format: &'a MemoryFormat,
        ports: &[Port],
        decoder_latency: u32,
    ) -> Self {
        let bus_bytes = context.hw.bus_bytes() as usize;
        let (word, beat) =
            (count_bits(format.words() - 1), (format.word_bytes() / bus_bytes).ilog2() as usize);
        let mut nets = Vec::new();
        let mut add = |name: String, width: usize, meaning: &str| {
            nets.push(Net { name, width, meaning: meaning.into() });
        };
        ports.iter().for_each(|port| add(port.name.into(), port.width as usize, &port.meaning));

        let csr_address = CSR_ADDRESS_BITS as usize - 2;
        for (side, address, bytes) in [("host", word + beat, bus_bytes), ("csr", csr_address, 4)] {
            for (name, width, meaning) in [
                ("read_valid", 1, "a read is on offer"),
                ("read_ready", 1, "the next edge takes it"),
                ("read_address", address, "its address, in beats"),
                ("read_outside", 1, "that is past the end"),
                ("answer_valid", 1, "the answer to the oldest read is on offer"),
                ("answer_ready", 1, "the next edge takes it"),
                ("answer_data", 8 * bytes, "its bytes"),
                ("answer_response", 2, "0 done; 2 uncorrectable; 3 no such address"),
                ("write_valid", 1, "a write waits, and holds until it is done"),
                ("write_address", address, "its address, in beats"),
                ("write_outside", 1, "that is past the end"),
                ("write_data", 8 * bytes, "its bytes"),
                ("write_strobes", bytes, "those that count"),
                ("write_done", 1, "a pulse: it is done"),
                ("write_response", 2, "0 done; 2 uncorrectable; 3 no such address"),
            ] {
                add(format!("{side}_{name}"), width, meaning);
            }
        }
        for (name, width, meaning) in [
            ("control", 2, "the register CONTROL"),
            ("scrub_interval", 32, "the register SCRUB_INTERVAL"),
            ("scrub_interval_written", 1, "a pulse: the next edge changes it"),
            ("scrub_threshold", 16, "the register SCRUB_THRESHOLD"),
            ("inject", 32, "the register INJECT"),
            ("inject_taken", 1, "a pulse: it goes into this write"),
            ("clear_valid", 1, "a write to CLEAR waits"),
            ("clear_word", word, "its word"),
            ("clear_outside", 1, "that is past the end"),
            ("clear_done", 1, "a pulse: it is done"),
            ("scrub_valid", 1, "a scrub is due"),
            ("scrub_word", word, "its word"),
            ("scrub_asks", 1, "its read waits for the array"),
            ("scrub_done", 1, "a pulse: it is done"),
            ("repair_valid", 1, "a word that the host read as corrected waits to be read again"),
            ("repair_word", word, "that word"),
            ("repair_turn", 1, "the updater is at that job"),
            ("repair_done", 1, "a pulse: it is done"),
            ("repairs_crowded", 1, "so many wait that the host must not read more"),
            ("update_read", 1, "the updater has a read for the array"),
            ("update_write", 1, "the updater has a write for the array"),
            ("update_word", word, "its word"),
            ("update_pause", 1, "the updater waits for a clock with no command"),
            ("command_free", 1, "the next edge may load a command for the array"),
            ("tag_valid", 1, "that command is a read"),
            ("tag", 1 + word + beat, "whether it is the updater's, and its address in beats"),
            ("refusal", 1, "a pulse: answer a read that was past the end"),
            ("arrived", 1, "array_rdata holds the updater's word"),
            ("decoded", 1, "the decoder gives that word"),
            ("decoded_bytes", 8 * format.word_bytes(), "what it gives, the first byte lowest"),
            ("decoded_corrected", 1, "it mended that word"),
            ("decoded_lost", 1, "that word is uncorrectable"),
            ("found_word", word, "the word that was decoded a clock ago"),
            ("found_drift", 1, "a pulse: the host read that word as corrected"),
            ("count_corrected", 1, "a pulse: that word was corrected"),
            ("count_uncorrectable", 1, "a pulse: that word was uncorrectable"),
            ("count_rewrites", 1, "a pulse: a word was rewritten for drift"),
            ("count_scrub_passes", 1, "a pulse: the last word was scrubbed"),
        ] {
            add(name.into(), width, meaning);
        }
        Self {
            context,
            format,
            name: Role::Memory.module(context.hw),
            word_bits: word,
            beat_bits: beat,
            bus_bytes,
            depth: (decoder_latency as usize + 8).next_power_of_two(),
            nets,
        }
    }

    /// The bits of a byte's number within its word.
    pub fn byte_bits(&self) -> usize {
        self.format.word_bytes().ilog2() as usize
    }
}
