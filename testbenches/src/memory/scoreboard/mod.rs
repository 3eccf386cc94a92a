//! The rules of the memory controller, as they show at its ports.
//!
//! Each read of the array is logged with what it decodes to. An answer to the host must be that of a
//! read that was made while the host waited. A write to the array must follow from a correctable read
//! of that word since its last write, unless it replaces every byte.

mod spell;
mod writes;

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;
use lmecc_model::{Level, Status};

use super::Setup;
use super::array::Errors;
use super::burst::Beat;
use super::contents::Content;
use super::master::Response;
use crate::counts::MemoryCounts;
use spell::Spell;
pub(super) use spell::Tally;
pub(super) use writes::Writer;
use writes::Writes;

/// The bits of `CONTROL`.
pub(super) const SCRUB: u32 = 1;
pub(super) const REWRITE_ON_READ: u32 = 2;
pub(super) const NO_READ_BACK: u32 = 4;
pub(super) const SPOIL: u32 = 8;
pub(super) const REWRITE_DRIFT: u32 = 16;

/// Why the controller is wrong.
pub(super) type Verdict = Result<(), String>;

/// The log keeps so many readings, which is more than the deepest controller has under way.
const LOGGED: usize = 4096;

struct Word {
    /// The last bytes written.
    bytes: Arc<[u8]>,
    content: Arc<Content>,
    /// Its cells stay as they are, whatever is programmed.
    is_stuck: bool,
    /// The number of the first reading that can be of these cells.
    fresh_from: usize,
}

struct Reading {
    word: usize,
    content: Arc<Content>,
    /// The last bytes written, at the time.
    written: Arc<[u8]>,
}

pub(super) struct Scoreboard<'a> {
    setup: &'a Setup,
    format: &'a MemoryFormat,
    words: HashMap<usize, Word>,
    /// The latest readings, and the number of all so far.
    log: VecDeque<Reading>,
    logged: usize,
    /// The address of each read that waits, the readings before it began, and whether it is the first of its
    /// burst in its word.
    reads: VecDeque<(u32, usize, bool)>,
    /// The number of the reading after the one that answered the last read.
    answered_to: usize,
    writes: Writes,
    control: u32,
    /// The cell that the next write spoils, and the mask.
    injection: (usize, Level),
    spell: Spell,
    /// The fewest and the most words that the scrubber can have read since the reset.
    scrubs: (u64, u64),
    /// Those that each command to the array meets afresh.
    pub errors: Option<&'a Errors>,
    /// So many of the next writes to the array have no effect.
    pub programs_to_lose: u32,
    pub counts: MemoryCounts,
}

impl<'a> Scoreboard<'a> {
    pub fn new(setup: &'a Setup) -> Self {
        let mut board = Self {
            setup,
            format: &setup.format,
            words: HashMap::new(),
            log: VecDeque::new(),
            logged: 0,
            reads: VecDeque::new(),
            answered_to: 0,
            writes: Writes::default(),
            control: 0,
            injection: (0, 0),
            spell: Spell::default(),
            scrubs: (0, 0),
            errors: None,
            programs_to_lose: 0,
            counts: MemoryCounts::default(),
        };
        board.configure(0, 0, 0);
        board
    }

    /// Changes a word behind the controller's back.
    pub fn plant(&mut self, word: usize, content: &Arc<Content>, is_stuck: bool) {
        let (bytes, content) = (content.bytes[..].into(), Arc::clone(content.at(word)));
        self.words.insert(word, Word { bytes, content, is_stuck, fresh_from: self.logged });
    }

    /// Leaves a word clean, with any bytes. It then takes no memory.
    pub fn forget(&mut self, word: usize) {
        self.words.remove(&word);
    }

    /// Takes the values of `CONTROL`, `SCRUB_THRESHOLD` and `INJECT`.
    pub fn configure(&mut self, control: u32, threshold: u32, inject: u32) {
        let wires = (1 << self.format.code().cell_bits()) - 1;
        self.injection = (inject as usize & 0xFFFF, (inject >> 16 & wires) as Level);
        self.control =
            control | if self.setup.reads_back { 0 } else { NO_READ_BACK | REWRITE_DRIFT };
        self.spell.control |= self.control;
        if control & (SCRUB | REWRITE_ON_READ) != 0 {
            let lowest = self.spell.threshold.get_or_insert(usize::MAX);
            *lowest = (*lowest).min(threshold.max(1) as usize);
        }
    }

    /// The beats of one burst, beyond which so many words may be read.
    pub fn start_reads(&mut self, beats: &[Beat], ahead: u64) {
        let word_of = |beat: &Beat| beat.address as usize / self.format.word_bytes();
        for (at, beat) in beats.iter().enumerate() {
            let is_new = beats[..at].iter().all(|earlier| word_of(earlier) != word_of(beat));
            self.reads.push_back((beat.address, self.logged, is_new));
        }
        self.spell.dropped += ahead;
    }

    /// The master gives up its one access to the data.
    pub fn drop_access(&mut self) {
        self.spell.dropped += self.reads.drain(..).count() as u64 + self.writes.abandon();
    }

    /// Gives what the array answers with: the word as it is, or with fresh errors.
    pub fn array_read(&mut self, word: usize, random: &mut Random) -> Result<Arc<Content>, String> {
        self.touch(word, random)?;
        let stored = &self.words[&word];
        let content = match self.errors {
            Some(errors) => Content::of_cells(
                self.format,
                word,
                errors.read(self.format, word, &stored.content.cells, random),
            ),
            None => Arc::clone(&stored.content),
        };
        let written = Arc::clone(&stored.bytes);
        self.spell.add_reading(self.setup.address_of(word), &content, self.awaits_read_back());
        if self.awaits_read_back() {
            return self.read_back(word, &content).map(|()| content);
        }
        if self.log.len() == LOGGED {
            self.log.pop_front();
        }
        self.log.push_back(Reading { word, content: Arc::clone(&content), written });
        self.logged += 1;
        Ok(content)
    }

    pub fn read_answered(&mut self, response: Response, data: u64) -> Verdict {
        let (address, logged_from, is_new) =
            self.reads.pop_front().expect("the master saw a read wait");
        let (word, first) = self.place(address);
        let Some(word) = word else { return self.outside(response) };
        let beat = |bytes: &[u8]| {
            bytes[first..][..self.setup.bus_bytes()]
                .iter()
                .rev()
                .fold(0, |high, &byte| high << 8 | u64::from(byte))
        };
        let readings =
            || self.readings(word, logged_from.max(if is_new { self.answered_to } else { 0 }));
        let gives_it = |(_, read): &(usize, &Reading)| match read.content.status {
            Status::Uncorrectable => response.is(Response::Uncorrectable),
            _ => response == Response::Okay && beat(&read.content.bytes) == data,
        };
        let Some((at, read)) = readings().find(gives_it) else {
            let allowed: Vec<_> = readings()
                .map(|(_, read)| {
                    format!("{:?} {:#x}", read.content.status, beat(&read.content.bytes))
                })
                .collect();
            return Err(format!(
                "it answers the read of {address:#x} with {response:?} {data:#x}, but the array's reads of word {word} since then give [{}]",
                allowed.join(", ")
            ));
        };
        let (status, is_stale) = (read.content.status, beat(&read.written) != data);
        self.spell.asked += u64::from(is_new);
        self.counts.reads += 1;
        self.counts.clean += u64::from(status == Status::Clean);
        self.counts.corrected += u64::from(status == Status::Corrected);
        self.counts.flagged += u64::from(status == Status::Uncorrectable);
        self.counts.silent += u64::from(status != Status::Uncorrectable && is_stale);
        self.answered_to = self.answered_to.max(if is_new { at + 1 } else { 0 });
        Ok(())
    }

    /// Those of a word from a number on, each with its number.
    fn readings(&self, word: usize, from: usize) -> impl Iterator<Item = (usize, &Reading)> {
        let oldest = self.logged - self.log.len();
        let from = from.max(oldest);
        (from..).zip(self.log.range(from - oldest..)).filter(move |(_, read)| read.word == word)
    }

    /// The word at an address, unless it is past the end, and the first byte of its beat.
    fn place(&self, address: u32) -> (Option<usize>, usize) {
        let address = address.wrapping_sub(self.setup.base());
        let (word, byte) = (
            address as usize / self.format.word_bytes(),
            address as usize % self.format.word_bytes(),
        );
        ((word < self.format.words()).then_some(word), byte - byte % self.setup.bus_bytes())
    }

    fn outside(&mut self, response: Response) -> Verdict {
        self.counts.outside += 1;
        match response.is(Response::Outside) {
            true => Ok(()),
            false => Err(format!("it answers an access past the end with {response:?}")),
        }
    }

    /// A word gets its first bytes when it is first used, so a large array costs nothing.
    fn touch(&mut self, word: usize, random: &mut Random) -> Verdict {
        if word >= self.format.words() {
            return Err(format!("it asks the array for word {word}, which is past the end"));
        }
        if !self.words.contains_key(&word) {
            self.plant(word, &Content::random(self.format, word, random), false);
        }
        Ok(())
    }
}
