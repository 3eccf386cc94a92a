//! How a memory controller stores bytes: each word of its array is a page of a few bytes, with no CRC.

use crate::bits::{BitReader, BitWriter};
use crate::{Code, Level, Result, Status, level_map, refuse};

/// The most words in an array.
const MAX_WORDS: u32 = 1 << 24;
/// What an address of 32 bits can reach.
const MAX_BYTES: u64 = 1 << 32;

/// An array of codewords, seen as bytes.
#[derive(Clone, Debug)]
pub struct MemoryFormat {
    code: Code,
    words: usize,
    word_bytes: usize,
    /// By level.
    pattern_of: Vec<Level>,
    /// By pattern.
    level_of: Vec<Level>,
}

impl MemoryFormat {
    /// `map` is the text of `--map`.
    pub fn new(code: &Code, words: u32, map: Option<&str>) -> Result<Self> {
        let pattern_bits = code.data_levels().ilog2();
        let word_bytes = Self::word_bytes_of(code);
        let most = (MAX_BYTES / word_bytes.max(1) as u64).min(MAX_WORDS.into()) as u32;
        if !(2..=most).contains(&words) {
            let cause = if most < MAX_WORDS { ", which fill the 32-bit addresses" } else { "" };
            refuse!(
                "--memory-words {words} is outside the limits of 2 to {most}{cause}; the nearest \
                 is --memory-words {}",
                words.clamp(2, most)
            );
        }
        let pattern_of = level_map::patterns(map, pattern_bits)?;
        let mut level_of = pattern_of.clone();
        for (level, &pattern) in pattern_of.iter().enumerate() {
            level_of[usize::from(pattern)] = level as Level;
        }
        Ok(Self { code: code.clone(), words: words as usize, word_bytes, pattern_of, level_of })
    }

    /// The largest power of two of bytes that the data cells of a word can carry; 0 if not even one.
    pub fn word_bytes_of(code: &Code) -> usize {
        let bytes = code.k() * code.data_levels().ilog2() as usize / 8;
        bytes.checked_ilog2().map_or(0, |power| 1 << power)
    }

    /// The code of its words.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// Words in the array.
    pub fn words(&self) -> usize {
        self.words
    }

    /// Bytes in a word.
    pub fn word_bytes(&self) -> usize {
        self.word_bytes
    }

    /// Bytes in the array.
    pub fn bytes(&self) -> u64 {
        self.words as u64 * self.word_bytes as u64
    }

    /// Bits that a data cell carries.
    pub fn pattern_bits(&self) -> u32 {
        self.pattern_of.len().ilog2()
    }

    /// The pattern of each level that data uses.
    pub fn map(&self) -> &[Level] {
        &self.pattern_of
    }

    /// Names the code and the map. Under the default map it is that of the code.
    pub fn fingerprint(&self) -> String {
        let of_code = self.code.fingerprint();
        match level_map::patterns(None, self.pattern_bits()) {
            Ok(default) if default == self.pattern_of => of_code,
            _ => crate::code::fingerprint(&format!("{of_code} map={:?}", self.pattern_of)),
        }
    }

    /// The cells that store the bytes of one word.
    pub fn write(&self, bytes: &[u8]) -> Vec<Level> {
        let mut bits = BitReader::new(bytes);
        let level = |_| self.level_of[bits.take(self.pattern_bits()) as usize];
        let data: Vec<_> = (0..self.code.k()).map(level).collect();
        self.code.encode(&data).expect("the map gives levels of data")
    }

    /// The bytes of one word. A data cell whose level has no pattern makes it uncorrectable.
    pub fn read(&self, cells: &[Level]) -> Result<(Vec<u8>, Status)> {
        let decoded = self.code.decode(cells)?;
        let (mut bits, mut status) = (BitWriter::default(), decoded.status);
        for level in decoded.data {
            let pattern = self.pattern_of.get(usize::from(level)).copied().unwrap_or_else(|| {
                status = Status::Uncorrectable;
                (self.pattern_of.len() - 1) as Level
            });
            bits.push(pattern.into(), self.pattern_bits());
        }
        let mut bytes = bits.finish();
        bytes.truncate(self.word_bytes);
        Ok((bytes, status))
    }
}
