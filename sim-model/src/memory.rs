//! How a memory controller stores bytes: each word of its array holds a few, and is perhaps sealed.

use std::any::Any;

use crate::bits::{BitReader, BitWriter};
use crate::codes::bch::Bch;
use crate::guarantee::Damage;
use crate::random::Random;
use crate::seal::Seal;
use crate::{Code, Level, Result, Status, level_map, refuse};

/// The most words in an array.
const MAX_WORDS: u32 = 1 << 24;
/// What an address of 32 bits can reach.
const MAX_BYTES: u64 = 1 << 32;
/// A code that flags none of so many damaged words is taken to flag nothing.
const TRIES: usize = 2000;

/// The size of an array, as the options give it.
#[derive(Clone, Copy, Debug)]
pub enum Size {
    /// `--memory-words`
    Words(u32),
    /// `--memory-bytes`
    Bytes(u64),
}

/// What a word reads as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    /// The first lowest.
    pub bytes: Vec<u8>,
    /// Whether anything was wrong.
    pub status: Status,
    /// The wrong bits that were corrected or, if the code is not BCH, the cells.
    pub errors: u32,
}

/// An array of codewords, seen as bytes.
#[derive(Clone, Debug)]
pub struct MemoryFormat {
    code: Code,
    seal: Option<Seal>,
    words: usize,
    word_bytes: usize,
    /// By level.
    pattern_of: Vec<Level>,
    /// By pattern.
    level_of: Vec<Level>,
}

impl MemoryFormat {
    /// `map` is the text of `--map`.
    pub fn new(code: &Code, size: Size, seal: Option<Seal>, map: Option<&str>) -> Result<Self> {
        let pattern_bits = code.data_levels().ilog2();
        let word_bytes = Self::word_bytes_of(code);
        let most = (MAX_BYTES / word_bytes.max(1) as u64).min(MAX_WORDS.into());
        let (flag, given, unit) = match size {
            Size::Words(words) => ("--memory-words", words.into(), 1),
            Size::Bytes(bytes) => ("--memory-bytes", bytes, word_bytes.max(1) as u64),
        };
        let words = given.div_ceil(unit);
        if !(2..=most).contains(&words) {
            let cause =
                if most < MAX_WORDS.into() { ", which fill the 32-bit addresses" } else { "" };
            refuse!(
                "{flag} {given} is outside the limits of {} to {}{cause}; the nearest is {flag} {}",
                2 * unit,
                most * unit,
                words.clamp(2, most) * unit
            );
        } else if words * unit != given {
            refuse!(
                "{flag} {given} is no whole number of words of {unit} bytes; use {flag} {}",
                words * unit
            );
        }
        let pattern_of = level_map::patterns(map, pattern_bits)?;
        let mut level_of = pattern_of.clone();
        for (level, &pattern) in pattern_of.iter().enumerate() {
            level_of[usize::from(pattern)] = level as Level;
        }
        Ok(Self {
            code: code.clone(),
            seal,
            words: words as usize,
            word_bytes,
            pattern_of,
            level_of,
        })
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

    /// What ties its words to their places, unless they are not sealed.
    pub fn seal(&self) -> Option<&Seal> {
        self.seal.as_ref()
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

    /// Names the code, the map and the seal. With the default map and no seal it is that of the code.
    pub fn fingerprint(&self) -> String {
        let (of_code, map) = (self.code.fingerprint(), &self.pattern_of);
        match level_map::patterns(None, self.pattern_bits()) {
            _ if self.seal.is_some() => {
                crate::code::fingerprint(&format!("{of_code} map={map:?} sealed"))
            }
            Ok(default) if default == *map => of_code,
            _ => crate::code::fingerprint(&format!("{of_code} map={map:?}")),
        }
    }

    /// The code of the word with this number.
    pub fn code_of(&self, word: usize) -> &Code {
        self.seal.as_ref().map_or(&self.code, |seal| seal.code_of(word))
    }

    /// The cells that store these bytes in the word with this number.
    pub fn write(&self, word: usize, bytes: &[u8]) -> Vec<Level> {
        let mut bits = BitReader::new(bytes);
        let level = |_| self.level_of[bits.take(self.pattern_bits()) as usize];
        let data: Vec<_> = (0..self.code.k()).map(level).collect();
        self.code_of(word).encode(&data).expect("the map gives levels of data")
    }

    /// What these cells read as there. A data cell whose level has no pattern makes them uncorrectable.
    pub fn read(&self, word: usize, cells: &[Level]) -> Result<Word> {
        let decoded = self.code_of(word).decode(cells)?;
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
        let errors =
            if status == Status::Corrected { self.errors(cells, &decoded.codeword) } else { 0 };
        Ok(Word { bytes, status, errors })
    }

    /// The wrong bits of a word of levels or, if the code is not BCH, its wrong cells.
    pub fn errors(&self, read: &[Level], written: &[Level]) -> u32 {
        match (self.code.scheme() as &dyn Any).downcast_ref::<Bch>() {
            Some(bch) => bch.wrong_bits(read, written),
            None => {
                read.iter().zip(written).filter(|(read, written)| read != written).count() as u32
            }
        }
    }

    /// Cells that are uncorrectable in every word, unless the code flags nothing.
    pub fn lost_word(&self) -> Option<Vec<Level>> {
        let (code, random) = (&self.code, &mut Random::new(0, 0));
        let (damage, blank) = (Damage::new(code), self.write(0, &[]));
        let damaged = |_| {
            let mut cells = blank.clone();
            damage.any(random, &blank, &mut cells);
            cells
        };
        // An array may not be able to hold a value that is no level.
        let is_lost = |cells: &Vec<Level>| {
            cells.iter().all(|&level| u32::from(level) < code.q())
                && self.read(0, cells).is_ok_and(|word| word.status == Status::Uncorrectable)
        };
        [vec![0; code.n()]].into_iter().chain((0..TRIES).map(damaged)).find(is_lost)
    }
}
