//! Tables of registers, and that of the memory controller. A controller's Verilog, C header, SVD file and
//! data sheet all come from its table.

use serde::Serialize;

/// What a write does to a register.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// Nothing. It holds the first 32 bits of the fingerprint.
    Identity,
    /// It stores the bytes that are written.
    Setting,
    /// It clears the count.
    Counter,
    /// Nothing. It holds an address, which is `--base` after a reset.
    Status,
    /// Nothing. It shows what the core has found.
    Report,
    /// It clears the bits that are written as 1.
    Flags,
    /// It starts some work. The register reads as 0.
    Command,
    /// A 1 starts some work, and the register reads as 1 until that is done.
    Trigger,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Register {
    pub offset: u32,
    pub name: &'static str,
    pub kind: Kind,
    pub reset: u32,
    pub meaning: &'static str,
    /// From bit 0 up. The bits above them read as 0.
    pub fields: &'static [Field],
}

#[derive(Serialize)]
pub(crate) struct Field {
    pub name: &'static str,
    pub width: usize,
    pub meaning: &'static str,
}

impl Register {
    pub fn width(&self) -> usize {
        self.fields.iter().map(|field| field.width).sum()
    }
}

/// The offset of the memory controller's register of this name.
///
/// # Panics
/// If there is none.
pub fn register_offset(name: &str) -> u32 {
    offset_in(REGISTERS, name)
}

pub(super) fn offset_in(table: &[Register], name: &str) -> u32 {
    table.iter().find(|register| register.name == name).expect("it is a register").offset
}

macro_rules! registers {
    ($($offset:literal $name:ident $kind:ident $reset:literal $meaning:literal {
        $($field:ident $width:literal $about:literal)+
    })+) => {
        &[$(Register {
            offset: $offset,
            name: stringify!($name),
            kind: Kind::$kind,
            reset: $reset,
            meaning: $meaning,
            fields: &[$(Field { name: stringify!($field), width: $width, meaning: $about }),+],
        }),+]
    };
}
pub(super) use registers;

pub(crate) const REGISTERS: &[Register] = registers! {
    0x00 ID Identity 0 "Names the stored format" {
        FINGERPRINT 32 "the first 32 bits of the fingerprint"
    }
    0x04 CONTROL Setting 0 "Says what repairs the array, and how writes are made" {
        SCRUB 1 "the scrubber reads the words in turn, and rewrites those that have drifted"
        REWRITE_ON_READ 1 "a host's read also rewrites its word, at the same threshold"
        NO_READ_BACK 1 "writes are not read back"
        SPOIL 1 "the next write or CLEAR stores a word that is uncorrectable; this bit then clears itself"
        REWRITE_DRIFT 1 "a BCH word is rewritten even if it has no wrong bit, and its cells have only drifted"
    }
    0x08 SCRUB_INTERVAL Setting 1024 "Sets the pace of the scrubber" {
        CLOCKS 32 "the fewest clocks between two of its reads"
    }
    0x0C SCRUB_THRESHOLD Setting 1 "Says when a correctable word is rewritten" {
        CELLS 16 "the fewest cells that must be off their level; 0 acts as 1"
    }
    0x10 CORRECTED Counter 0 "Counts the words that were read as corrected" {
        COUNT 32 "stops at its top; a write clears it"
    }
    0x14 UNCORRECTABLE Counter 0 "Counts the words that were read as uncorrectable" {
        COUNT 32 "stops at its top; a write clears it"
    }
    0x18 REWRITES Counter 0 "Counts the words that were rewritten for drift" {
        COUNT 32 "stops at its top; a write clears it"
    }
    0x1C SCRUB_PASSES Counter 0 "Counts the scrubber's whole passes" {
        COUNT 32 "stops at its top; a write clears it"
    }
    0x20 ERROR_ADDRESS Status 0 "Says which word set bit 0 of INTERRUPTS or, while that is clear, bit 2" {
        ADDRESS 32 "the address of its first byte"
    }
    0x24 INTERRUPTS Flags 0 "Says what has happened; writing a 1 clears a bit" {
        UNCORRECTABLE 1 "a word was read as uncorrectable"
        CORRECTED 1 "a word was read as corrected"
        WRITE_FAILED 1 "a word did not read back as written, in three tries"
        WORN 1 "a BCH word had more than half of the wrong bits that its code corrects"
    }
    0x28 INTERRUPT_ENABLE Setting 0 "Says which bits of INTERRUPTS raise irq" {
        UNCORRECTABLE 1 "an uncorrectable word does"
        CORRECTED 1 "a corrected word does"
        WRITE_FAILED 1 "a failed write does"
        WORN 1 "a worn word does"
    }
    0x2C CLEAR Command 0 "Stores 0xFF throughout a word, even an uncorrectable one" {
        ADDRESS 32 "any address in that word, with all four strobes; the write is answered when the word is stored"
    }
    0x30 INJECT Setting 0 "Spoils a cell of the next array write, and then reads as 0" {
        CELL 16 "the number of the cell, from 0 for the first"
        MASK 16 "what is XORed into its level"
    }
    0x34 MOST_ERRORS Counter 0 "Holds the most errors that were corrected in one word" {
        COUNT 16 "wrong bits or, if the code is not BCH, cells; a write clears it"
    }
    0x38 MOST_ERRORS_ADDRESS Status 0 "Says which word last raised MOST_ERRORS" {
        ADDRESS 32 "the address of its first byte"
    }
    0x3C WRITE_FAILURES Counter 0 "Counts the writes and rewrites that failed three times" {
        COUNT 32 "stops at its top; a write clears it"
    }
    0x40 CLEAR_ALL Trigger 0 "Stores 0xFF throughout the array" {
        BUSY 1 "writing 1 begins at word 0; it reads 1 until the last word is stored"
    }
};
