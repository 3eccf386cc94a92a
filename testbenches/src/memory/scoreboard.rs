//! The rules of the memory controller, as they show at its ports.
//!
//! Each read of the array is logged with what it decodes to. An answer to the host must be that of a
//! read that was made while the host waited. A write to the array must follow from a correctable read
//! of that word since its last write, unless it replaces every byte.

use std::collections::{HashMap, VecDeque};
use std::ops::RangeInclusive;
use std::sync::Arc;

use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;
use lmecc_model::{Level, Status};

use super::array::Errors;
use super::contents::Content;
use super::master::Response;
use crate::counts::MemoryCounts;

/// The bits of `CONTROL`.
pub(super) const SCRUB: u32 = 1;
pub(super) const REWRITE_ON_READ: u32 = 2;

/// Why the controller is wrong.
pub(super) type Verdict = Result<(), String>;

/// The log keeps so many readings, which is more than the deepest controller has under way.
const LOGGED: usize = 2048;

/// A write comes from the host, or from `CLEAR`.
#[derive(Clone, Copy)]
pub(super) enum Writer {
    Host,
    Clear,
}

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

struct Write {
    /// None if it is past the end, or has no strobes.
    word: Option<usize>,
    /// For each byte of the word, any new value.
    bytes: Vec<Option<u8>>,
    logged_from: usize,
    is_stored: bool,
    /// It was stored by a write that no scrub could have made.
    is_surely_stored: bool,
}

/// What the registers must have counted between two times of rest.
pub(super) struct Tally {
    pub corrected: RangeInclusive<u64>,
    pub lost: u64,
    /// The address of the first lost word.
    pub first_lost: Option<u32>,
    pub rewrites: RangeInclusive<u64>,
    pub passes: RangeInclusive<u64>,
    pub has_written: bool,
}

/// What has happened since the last time of rest.
#[derive(Default)]
struct Spell {
    /// The bits that `CONTROL` has had, and the lowest threshold while it had any.
    control: u32,
    threshold: Option<usize>,
    readings: u64,
    corrected: u64,
    lost: u64,
    first_lost: Option<u32>,
    /// The reads and partial writes that were answered, and the accesses that were given up.
    asked: u64,
    dropped: u64,
    has_written: bool,
    rewrites: u64,
    /// Writes to the array that were a host's or a rewrite.
    doubtful_rewrites: u64,
    /// Writes that the master gave up. Each may be carried out or not.
    abandoned: Vec<Write>,
}

pub(super) struct Scoreboard<'a> {
    format: &'a MemoryFormat,
    bus_bytes: usize,
    words: HashMap<usize, Word>,
    /// The latest readings, and the number of all so far.
    log: VecDeque<Reading>,
    logged: usize,
    /// The address of each read that waits, and the readings before it began.
    reads: VecDeque<(u32, usize)>,
    /// The number of the reading after the one that answered the last read.
    answered_to: usize,
    /// By writer. Only the oldest is carried out.
    writes: [VecDeque<Write>; 2],
    /// The cell that the next write spoils, and the mask.
    injection: (usize, Level),
    spell: Spell,
    /// The fewest and the most words that the scrubber can have read since the reset.
    scrubs: (u64, u64),
    pub counts: MemoryCounts,
}

impl Write {
    fn merged(&self, old: &[u8]) -> Vec<u8> {
        self.bytes.iter().zip(old).map(|(new, &old)| new.unwrap_or(old)).collect()
    }

    fn is_whole(&self) -> bool {
        self.bytes.iter().all(Option::is_some)
    }

    fn is_empty(&self) -> bool {
        self.bytes.iter().all(Option::is_none)
    }
}

impl<'a> Scoreboard<'a> {
    pub fn new(format: &'a MemoryFormat, bus_bytes: usize) -> Self {
        Self {
            format,
            bus_bytes,
            words: HashMap::new(),
            log: VecDeque::new(),
            logged: 0,
            reads: VecDeque::new(),
            answered_to: 0,
            writes: Default::default(),
            injection: (0, 0),
            spell: Spell::default(),
            scrubs: (0, 0),
            counts: MemoryCounts::default(),
        }
    }

    /// Changes a word behind the controller's back.
    pub fn plant(&mut self, word: usize, content: &Arc<Content>, is_stuck: bool) {
        let (bytes, content) = (content.bytes[..].into(), Arc::clone(content));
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
        self.spell.control |= control;
        if control != 0 {
            let lowest = self.spell.threshold.get_or_insert(usize::MAX);
            *lowest = (*lowest).min(threshold.max(1) as usize);
        }
    }

    pub fn start_read(&mut self, address: u32) {
        self.reads.push_back((address, self.logged));
    }

    /// The master gives up its one access to the data.
    pub fn drop_access(&mut self) {
        self.reads.pop_front();
        self.spell.abandoned.extend(self.writes[Writer::Host as usize].pop_front());
        self.spell.dropped += 1;
    }

    /// With no data and strobes, it is a write to `CLEAR`.
    pub fn start_write(&mut self, address: u32, write: Option<(u64, u8)>) {
        let (word, first) = self.place(address);
        let byte = |at: usize| match write {
            Some((data, strobes)) => {
                let lane = at
                    .checked_sub(first)
                    .filter(|&lane| lane < self.bus_bytes && strobes >> lane & 1 == 1);
                lane.map(|lane| data.to_le_bytes()[lane])
            }
            None => Some(0xFF),
        };
        let bytes: Vec<_> = (0..self.format.word_bytes()).map(byte).collect();
        let writer = if write.is_some() { Writer::Host } else { Writer::Clear };
        self.writes[writer as usize].push_back(Write {
            word: word.filter(|_| bytes.iter().any(Option::is_some)),
            bytes,
            logged_from: self.logged,
            is_stored: false,
            is_surely_stored: false,
        });
    }

    /// Gives what the array answers with: the word as it is, or with fresh `errors`.
    pub fn array_read(
        &mut self,
        word: usize,
        errors: Option<&Errors>,
        random: &mut Random,
    ) -> Result<Arc<Content>, String> {
        self.touch(word, random)?;
        let stored = &self.words[&word];
        let content = match errors {
            Some(errors) => {
                Content::of_cells(self.format, errors.read(random, &stored.content.cells))
            }
            None => Arc::clone(&stored.content),
        };
        self.spell.readings += 1;
        self.spell.corrected += u64::from(content.status == Status::Corrected);
        if content.status == Status::Uncorrectable {
            self.spell.lost += 1;
            self.spell.first_lost.get_or_insert((word * self.format.word_bytes()) as u32);
        }
        if self.log.len() == LOGGED {
            self.log.pop_front();
        }
        let written = Arc::clone(&stored.bytes);
        self.log.push_back(Reading { word, content: Arc::clone(&content), written });
        self.logged += 1;
        Ok(content)
    }

    pub fn array_write(
        &mut self,
        word: usize,
        cells: Vec<Level>,
        mask: &[Level],
        random: &mut Random,
    ) -> Verdict {
        self.touch(word, random)?;
        // What it meant to write is what it wrote, but for the mask of INJECT.
        let (format, mut meant) = (self.format, cells.clone());
        let (spoiled, flips) = std::mem::take(&mut self.injection);
        meant.get_mut(spoiled).into_iter().for_each(|level| *level ^= flips);
        let is_source = |read: &Content| {
            let differences = read.cells.iter().zip(&cells).map(|(old, new)| old != new);
            read.status != Status::Uncorrectable
                && read.off(&meant) > 0
                && differences.map(Level::from).eq(mask.iter().copied())
        };
        let fresh = self.readings(word, self.words[&word].fresh_from);
        let mut sources: Vec<_> = fresh.map(|(_, read)| Arc::clone(&read.content)).collect();
        sources.dedup_by(|one, other| Arc::ptr_eq(one, other));
        sources.retain(|read| is_source(read));
        let is_rewrite = sources.iter().any(|read| {
            read.status == Status::Corrected
                && self.spell.threshold.is_some_and(|least| read.off(&meant) >= least)
                && format.write(&read.bytes) == meant
        });
        let stored = self.words.get_mut(&word).expect("it was touched");
        let explains = |write: &&mut Write| match write.is_whole() {
            true => !mask.contains(&0) && format.write(&write.merged(&stored.bytes)) == meant,
            false => sources.iter().any(|read| format.write(&write.merged(&read.bytes)) == meant),
        };
        let waiting = self.writes.iter_mut().filter_map(VecDeque::front_mut);
        let mut writes: Vec<_> = waiting
            .chain(&mut self.spell.abandoned)
            .filter(|write| write.word == Some(word))
            .filter(explains)
            .collect();
        if writes.is_empty() && !is_rewrite {
            let injected = match flips {
                0 => String::new(),
                _ => format!(", with {flips} from INJECT in cell {spoiled}"),
            };
            return Err(format!(
                "it writes word {word} of the array, with the cells {cells:?} and the mask {mask:?}. That is no \
                 whole write that waits, and it follows from no correctable read since the word's last write{injected}"
            ));
        }
        self.counts.rewrites += u64::from(writes.is_empty());
        self.spell.rewrites += u64::from(writes.is_empty());
        self.spell.doubtful_rewrites += u64::from(is_rewrite && !writes.is_empty());
        self.spell.has_written = true;
        for write in &mut writes {
            stored.bytes = write.merged(&stored.bytes).into();
            write.is_stored = true;
            write.is_surely_stored |= !is_rewrite;
        }
        stored.fresh_from = self.logged;
        if !stored.is_stuck {
            stored.content = Content::of_cells(format, cells);
        }
        Ok(())
    }

    pub fn read_answered(&mut self, response: Response, data: u64) -> Verdict {
        let (address, logged_from) = self.reads.pop_front().expect("the master saw a read wait");
        let (word, first) = self.place(address);
        let Some(word) = word else { return self.outside(response) };
        let beat = |bytes: &[u8]| {
            bytes[first..][..self.bus_bytes]
                .iter()
                .rev()
                .fold(0, |high, &byte| high << 8 | u64::from(byte))
        };
        let readings = || self.readings(word, logged_from.max(self.answered_to));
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
        self.spell.asked += 1;
        self.counts.reads += 1;
        self.counts.clean += u64::from(status == Status::Clean);
        self.counts.corrected += u64::from(status == Status::Corrected);
        self.counts.flagged += u64::from(status == Status::Uncorrectable);
        self.counts.silent += u64::from(status != Status::Uncorrectable && is_stale);
        self.answered_to = at + 1;
        Ok(())
    }

    pub fn write_answered(&mut self, writer: Writer, response: Response) -> Verdict {
        let write = self.writes[writer as usize].pop_front().expect("the master saw a write wait");
        if write.is_empty() {
            return match response {
                Response::Okay => Ok(()),
                _ => Err(format!("it answers a write with no strobes with {response:?}")),
            };
        }
        let Some(word) = write.word else { return self.outside(response) };
        self.counts.writes += 1;
        self.counts.refused_writes += u64::from(response != Response::Okay);
        self.spell.asked += u64::from(!write.is_whole());
        if response == Response::Okay && write.is_stored {
            return Ok(());
        }
        let readings = self.readings(word, write.logged_from).filter(|_| !write.is_whole());
        let readings: Vec<_> = readings.map(|(_, read)| Arc::clone(&read.content)).collect();
        if response != Response::Okay {
            let is_due = readings.iter().any(|read| read.status == Status::Uncorrectable);
            return match is_due && response.is(Response::Uncorrectable) && !write.is_surely_stored {
                true => Ok(()),
                false => Err(format!(
                    "it answers a write to word {word} with {response:?}, but the word was not left as uncorrectable"
                )),
            };
        }
        let changes_nothing = |read: &Arc<Content>| {
            read.status != Status::Uncorrectable
                && self.format.write(&write.merged(&read.bytes)) == read.cells
        };
        let Some(read) = readings.into_iter().rfind(changes_nothing) else {
            return Err(format!(
                "it answers a write to word {word} as done, but the array has not taken it"
            ));
        };
        let stored = self.words.get_mut(&word).expect("it was read");
        (stored.bytes, stored.content) = (write.merged(&stored.bytes).into(), read);
        Ok(())
    }

    /// Ends a spell of work, once all is quiet.
    pub fn rest(&mut self) -> Result<Tally, String> {
        let spell = std::mem::take(&mut self.spell);
        let unasked = spell.readings.saturating_sub(spell.asked);
        // A word that the host read as corrected may be read again, which is no new correction.
        let rereads = match spell.control & REWRITE_ON_READ {
            0 => 0,
            _ => unasked.min(spell.corrected),
        };
        let surely_scrubs = unasked.saturating_sub(spell.dropped + rereads);
        let before = self.scrubs;
        if spell.control & SCRUB != 0 {
            self.scrubs = (before.0 + surely_scrubs, before.1 + unasked);
        } else if surely_scrubs > 0 {
            return Err(format!(
                "it made {surely_scrubs} reads of the array that nothing asked for, with the scrubber off"
            ));
        }
        let words = self.format.words() as u64;
        let fewest_passes = (self.scrubs.0 / words).saturating_sub(before.1 / words);
        let most_passes =
            if before == self.scrubs { 0 } else { self.scrubs.1 / words - before.0 / words };
        Ok(Tally {
            corrected: spell.corrected - rereads.min(spell.corrected / 2)..=spell.corrected,
            lost: spell.lost,
            first_lost: spell.first_lost,
            rewrites: spell.rewrites..=spell.rewrites + spell.doubtful_rewrites,
            passes: fewest_passes..=most_passes,
            has_written: spell.has_written,
        })
    }

    /// Those of a word from a number on, each with its number.
    fn readings(&self, word: usize, from: usize) -> impl Iterator<Item = (usize, &Reading)> {
        let oldest = self.logged - self.log.len();
        let from = from.max(oldest);
        (from..).zip(self.log.range(from - oldest..)).filter(move |(_, read)| read.word == word)
    }

    /// The word at an address, unless it is past the end, and the first byte of its beat.
    fn place(&self, address: u32) -> (Option<usize>, usize) {
        let (word, byte) = (
            address as usize / self.format.word_bytes(),
            address as usize % self.format.word_bytes(),
        );
        ((word < self.format.words()).then_some(word), byte - byte % self.bus_bytes)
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
            self.plant(word, &Content::random(self.format, random), false);
        }
        Ok(())
    }
}
