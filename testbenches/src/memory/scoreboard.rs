//! The rules of the memory controller, as they show at its ports.
//!
//! Each read of the array meets fresh errors, and is logged with what it decodes to. An answer to the
//! host must be that of a read that was made while the host waited. A write to the array must follow
//! from a correctable read of that word since its last write, unless it replaces every byte.

use std::collections::{HashMap, VecDeque};
use std::ops::RangeInclusive;

use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;
use lmecc_model::{Level, Status};

use super::array::Errors;
use super::master::Response;
use crate::counts::MemoryCounts;

/// Why the controller is wrong.
pub(super) type Verdict = Result<(), String>;

/// A write comes from the host, or from `CLEAR`.
#[derive(Clone, Copy)]
pub(super) enum Writer {
    Host,
    Clear,
}

struct Word {
    /// The last bytes written.
    bytes: Vec<u8>,
    cells: Vec<Level>,
    /// The place in the log from which reads are of these cells.
    fresh_from: usize,
}

struct Reading {
    word: usize,
    cells: Vec<Level>,
    bytes: Vec<u8>,
    status: Status,
    /// The last bytes written, at the time.
    written: Vec<u8>,
}

struct Write {
    /// None if it is past the end.
    word: Option<usize>,
    /// For each byte of the word, any new value.
    bytes: Vec<Option<u8>>,
    logged_from: usize,
    is_stored: bool,
    /// It was stored by a write that no scrub could have made.
    is_surely_stored: bool,
}

pub(super) struct Scoreboard<'a> {
    format: &'a MemoryFormat,
    bus_bytes: usize,
    words: HashMap<usize, Word>,
    log: Vec<Reading>,
    /// The address of each read that waits, and the length of the log when it began.
    reads: VecDeque<(u32, usize)>,
    /// The place in the log after the one that answered the last read.
    answered_to: usize,
    writes: [Option<Write>; 2],
    /// The threshold, once rewrites are allowed.
    pub threshold: Option<usize>,
    pub counts: MemoryCounts,
    /// Writes to the array that were a host's or a rewrite.
    doubtful_rewrites: u64,
    partial_writes: u64,
    dropped_reads: u64,
}

impl Write {
    fn merged(&self, old: &[u8]) -> Vec<u8> {
        self.bytes.iter().zip(old).map(|(new, &old)| new.unwrap_or(old)).collect()
    }

    fn is_whole(&self) -> bool {
        self.bytes.iter().all(Option::is_some)
    }
}

impl<'a> Scoreboard<'a> {
    pub fn new(format: &'a MemoryFormat, bus_bytes: usize) -> Self {
        Self {
            format,
            bus_bytes,
            words: HashMap::new(),
            log: Vec::new(),
            reads: VecDeque::new(),
            answered_to: 0,
            writes: [None, None],
            threshold: None,
            counts: MemoryCounts::default(),
            doubtful_rewrites: 0,
            partial_writes: 0,
            dropped_reads: 0,
        }
    }

    pub fn start_read(&mut self, address: u32) {
        self.reads.push_back((address, self.log.len()));
    }

    pub fn drop_read(&mut self) {
        self.reads.pop_front();
        self.dropped_reads += 1;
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
        let bytes = (0..self.format.word_bytes()).map(byte).collect();
        let writer = if write.is_some() { Writer::Host } else { Writer::Clear };
        self.writes[writer as usize] = Some(Write {
            word,
            bytes,
            logged_from: self.log.len(),
            is_stored: false,
            is_surely_stored: false,
        });
    }

    /// Gives the cells that the array answers with.
    pub fn array_read(
        &mut self,
        word: usize,
        errors: &Errors,
        random: &mut Random,
    ) -> Result<Vec<Level>, String> {
        self.touch(word, random)?;
        let cells = errors.read(random, &self.words[&word].cells);
        let (bytes, status) = self.format.read(&cells).map_err(|error| error.to_string())?;
        self.log.push(Reading {
            word,
            cells: cells.clone(),
            bytes,
            status,
            written: self.words[&word].bytes.clone(),
        });
        Ok(cells)
    }

    pub fn array_write(
        &mut self,
        word: usize,
        cells: Vec<Level>,
        mask: &[Level],
        random: &mut Random,
    ) -> Verdict {
        self.touch(word, random)?;
        let (format, programmed) = (self.format, mask.iter().filter(|&&bit| bit == 1).count());
        let differences = |read: &&Reading| {
            read.cells
                .iter()
                .zip(&cells)
                .map(|(old, new)| Level::from(old != new))
                .eq(mask.iter().copied())
        };
        let fresh = self.log[self.words[&word].fresh_from..].iter();
        let sources: Vec<_> = fresh
            .filter(|read| read.word == word && read.status != Status::Uncorrectable)
            .filter(differences)
            .collect();
        let is_rewrite = self.threshold.is_some_and(|least| programmed >= least)
            && sources
                .iter()
                .any(|read| read.status == Status::Corrected && format.write(&read.bytes) == cells);
        let explains = |write: &&mut Write| match write.is_whole() {
            true => {
                programmed == cells.len()
                    && format.write(&write.merged(&self.words[&word].bytes)) == cells
            }
            false => {
                programmed > 0
                    && sources.iter().any(|read| format.write(&write.merged(&read.bytes)) == cells)
            }
        };
        let mut writes: Vec<_> = self
            .writes
            .iter_mut()
            .flatten()
            .filter(|write| write.word == Some(word))
            .filter(explains)
            .collect();
        if writes.is_empty() && !is_rewrite {
            return Err(format!(
                "it writes word {word} of the array, with the cells {cells:?} and the mask {mask:?}. That is no \
                 whole write that waits, and it follows from no correctable read since the word's last write"
            ));
        }
        self.counts.rewrites += u64::from(writes.is_empty());
        self.doubtful_rewrites += u64::from(is_rewrite && !writes.is_empty());
        let stored = self.words.get_mut(&word).expect("it was touched");
        for write in &mut writes {
            stored.bytes = write.merged(&stored.bytes);
            write.is_stored = true;
            write.is_surely_stored |= !is_rewrite;
        }
        (stored.cells, stored.fresh_from) = (cells, self.log.len());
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
        let readings = || {
            self.log
                .iter()
                .enumerate()
                .skip(logged_from.max(self.answered_to))
                .filter(|(_, read)| read.word == word)
        };
        let gives_it = |(_, read): &(usize, &Reading)| match read.status {
            Status::Uncorrectable => response.is(Response::Uncorrectable),
            _ => response == Response::Okay && beat(&read.bytes) == data,
        };
        let Some((at, read)) = readings().find(gives_it) else {
            let allowed: Vec<_> = readings()
                .map(|(_, read)| format!("{:?} {:#x}", read.status, beat(&read.bytes)))
                .collect();
            return Err(format!(
                "it answers the read of {address:#x} with {response:?} {data:#x}, but the array's reads of word {word} since then give [{}]",
                allowed.join(", ")
            ));
        };
        self.counts.reads += 1;
        self.counts.clean += u64::from(read.status == Status::Clean);
        self.counts.corrected += u64::from(read.status == Status::Corrected);
        self.counts.flagged += u64::from(read.status == Status::Uncorrectable);
        self.counts.silent +=
            u64::from(read.status != Status::Uncorrectable && beat(&read.written) != data);
        self.answered_to = at + 1;
        Ok(())
    }

    pub fn write_answered(&mut self, writer: Writer, response: Response) -> Verdict {
        let write = self.writes[writer as usize].take().expect("the master saw a write wait");
        if write.bytes.iter().all(Option::is_none) {
            return match response {
                Response::Okay => Ok(()),
                _ => Err(format!("it answers a write with no strobes with {response:?}")),
            };
        }
        let Some(word) = write.word else { return self.outside(response) };
        self.counts.writes += 1;
        self.partial_writes += u64::from(!write.is_whole());
        let mut readings = self.log[write.logged_from..]
            .iter()
            .filter(|read| read.word == word && !write.is_whole());
        if response != Response::Okay {
            self.counts.refused_writes += 1;
            let is_due = readings.any(|read| read.status == Status::Uncorrectable);
            return match is_due && response.is(Response::Uncorrectable) && !write.is_surely_stored {
                true => Ok(()),
                false => Err(format!(
                    "it answers a write to word {word} with {response:?}, but the word was not left as uncorrectable"
                )),
            };
        } else if write.is_stored {
            return Ok(());
        }
        let changes_nothing = |read: &&Reading| {
            read.status != Status::Uncorrectable
                && self.format.write(&write.merged(&read.bytes)) == read.cells
        };
        let Some(read) = readings.rfind(changes_nothing) else {
            return Err(format!(
                "it answers a write to word {word} as done, but the array has not taken it"
            ));
        };
        let stored = self.words.get_mut(&word).expect("it was read");
        (stored.bytes, stored.cells) = (write.merged(&stored.bytes), read.cells.clone());
        Ok(())
    }

    /// What each register may hold once all is quiet. `rereads` says whether a host's read also rewrote.
    pub fn registers(&self, rereads: bool) -> Vec<(&'static str, RangeInclusive<u64>)> {
        let with = |status: Status| self.log.iter().filter(move |read| read.status == status);
        let (corrected, lost) =
            (with(Status::Corrected).count() as u64, with(Status::Uncorrectable).count() as u64);
        let first_lost = with(Status::Uncorrectable)
            .next()
            .map_or(0, |read| (read.word * self.format.word_bytes()) as u64);
        let unasked =
            (self.log.len() as u64).saturating_sub(self.counts.reads + self.partial_writes);
        // Each read again follows a corrected one, and is not counted as a correction itself.
        let (least_corrected, scrubbed) = match rereads {
            true => (corrected.div_ceil(2), 0),
            false => (corrected, unasked.saturating_sub(self.dropped_reads)),
        };
        let (words, flags) =
            (self.format.words() as u64, u64::from(lost > 0) | u64::from(corrected > 0) << 1);
        vec![
            ("CORRECTED", least_corrected..=corrected),
            ("UNCORRECTABLE", lost..=lost),
            ("REWRITES", self.counts.rewrites..=self.counts.rewrites + self.doubtful_rewrites),
            ("SCRUB_PASSES", scrubbed / words..=unasked / words),
            ("ERROR_ADDRESS", first_lost..=first_lost),
            ("INTERRUPTS", flags..=flags),
        ]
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
        self.words.entry(word).or_insert_with(|| {
            let bytes: Vec<_> =
                (0..self.format.word_bytes()).map(|_| random.bits() as u8).collect();
            Word { cells: self.format.write(&bytes), bytes, fresh_from: 0 }
        });
        Ok(())
    }
}
