//! The rules for writes: what may be programmed, how it is read back, and what is then answered.

use std::collections::VecDeque;
use std::sync::Arc;

use lmecc_model::random::Random;
use lmecc_model::{Level, Status};

use super::{NO_READ_BACK, REWRITE_DRIFT, SPOIL, Scoreboard, Verdict};
use crate::memory::burst::Beat;
use crate::memory::contents::Content;
use crate::memory::master::Response;

const TRIES: u32 = 3;

/// A write comes from the host, or from `CLEAR`.
#[derive(Clone, Copy)]
pub enum Writer {
    Host,
    Clear,
}

#[derive(Default)]
pub(super) struct Writes {
    /// By writer: for each answer that is owed, the words that it speaks for. Only the oldest are carried out.
    waiting: [VecDeque<Vec<Write>>; 2],
    /// Those that the master gave up. Each may be carried out or not.
    abandoned: Vec<Write>,
    attempt: Option<Attempt>,
    /// The word that `CLEAR_ALL` is at, and whether it is to begin again.
    sweep: Option<usize>,
    restarts: bool,
}

/// New bytes for one word.
#[derive(Default)]
struct Write {
    /// None if it is past the end.
    word: Option<usize>,
    /// For each byte of the word, any new value.
    bytes: Vec<Option<u8>>,
    logged_from: usize,
    /// The word that was last programmed may be for it.
    is_attempted: bool,
    /// How such attempts have ended.
    may_be_done: bool,
    may_have_failed: bool,
    /// It was programmed by a write that no scrub could have made.
    is_surely_programmed: bool,
}

/// A word that was programmed, and is not yet known to hold its bytes.
struct Attempt {
    word: usize,
    cells: Vec<Level>,
    tries: u32,
    /// What its read-back gave instead. Until there is one, that must be the next command.
    misread: Option<Arc<Content>>,
}

impl Write {
    fn merged(&self, old: &[u8]) -> Vec<u8> {
        self.bytes.iter().zip(old).map(|(new, &old)| new.unwrap_or(old)).collect()
    }

    fn is_whole(&self) -> bool {
        self.bytes.iter().all(Option::is_some)
    }
}

impl Writes {
    /// Gives how many words that is.
    pub fn abandon(&mut self) -> u64 {
        let before = self.abandoned.len();
        self.abandoned.extend(self.waiting[Writer::Host as usize].drain(..).flatten());
        (self.abandoned.len() - before) as u64
    }

    /// Those that may be under way.
    fn open(&mut self) -> impl Iterator<Item = &mut Write> {
        self.waiting.iter_mut().filter_map(VecDeque::front_mut).flatten().chain(&mut self.abandoned)
    }

    fn end_attempt(&mut self, has_failed: bool) {
        self.attempt = None;
        for write in self.open().filter(|write| write.is_attempted) {
            write.is_attempted = false;
            write.may_be_done |= !has_failed;
            write.may_have_failed |= has_failed;
        }
    }
}

fn programs_differences(read: &Content, cells: &[Level], mask: &[Level]) -> bool {
    read.cells.iter().zip(cells).map(|(old, new)| Level::from(old != new)).eq(mask.iter().copied())
}

impl Scoreboard<'_> {
    /// One answer is owed for these beats.
    pub fn start_write(&mut self, beats: &[Beat]) {
        let writes = self.by_word(beats);
        self.writes.waiting[Writer::Host as usize].push_back(writes);
    }

    /// These beats are answered before they are stored, since their burst breaks off.
    pub fn post(&mut self, beats: &[Beat]) {
        let writes = self.by_word(beats);
        self.spell.dropped += writes.len() as u64;
        self.writes.abandoned.extend(writes);
    }

    fn by_word(&self, beats: &[Beat]) -> Vec<Write> {
        let mut writes: Vec<Write> = Vec::new();
        for beat in beats {
            let ((word, first), (data, strobes)) =
                (self.place(beat.address), beat.write.unwrap_or_default());
            for lane in (0..self.setup.bus_bytes()).filter(|lane| strobes >> lane & 1 == 1) {
                let at = writes.iter().position(|write| write.word == word).unwrap_or_else(|| {
                    writes.push(self.new_write(word, None));
                    writes.len() - 1
                });
                writes[at].bytes[first + lane] = Some(data.to_le_bytes()[lane]);
            }
        }
        writes
    }

    pub fn start_clear(&mut self, address: u32) {
        let write = self.new_write(self.place(address).0, Some(0xFF));
        self.writes.waiting[Writer::Clear as usize].push_back(vec![write]);
    }

    pub fn start_clear_all(&mut self) {
        (self.writes.restarts, self.spell.has_swept) = (true, true);
    }

    /// The words that `CLEAR_ALL` has stored, while it has more to store.
    pub fn swept(&self) -> Option<usize> {
        if self.writes.restarts { Some(0) } else { self.writes.sweep }
    }

    pub fn awaits_read_back(&self) -> bool {
        self.writes.attempt.as_ref().is_some_and(|attempt| attempt.misread.is_none())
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
        let (mut meant, (cell, flips)) = (cells.clone(), std::mem::take(&mut self.injection));
        meant.get_mut(cell).into_iter().for_each(|level| *level ^= flips);
        let (tries, is_spoiled) = match self.writes.attempt.take() {
            None => (1, self.explain(word, &cells, &meant, mask)?),
            Some(Attempt { word: own, misread: None, .. }) => {
                return Err(format!(
                    "it writes word {word}, where the read-back of word {own} is due"
                ));
            }
            Some(Attempt { word: own, cells: due, tries, misread: Some(read) }) => {
                if (own, &due) != (word, &meant) || !programs_differences(&read, &cells, mask) {
                    return Err(format!(
                        "word {own} did not read back, but it goes on to write word {word}, with the cells \
                         {cells:?} and the mask {mask:?}"
                    ));
                }
                self.counts.retries += 1;
                (tries + 1, false)
            }
        };
        self.spell.seen.has_written = true;
        let is_checked = self.control & NO_READ_BACK == 0 && flips == 0 && !is_spoiled;
        let is_lost =
            self.programs_to_lose > 0 || self.errors.is_some_and(|it| it.loses_a_program(random));
        self.programs_to_lose = self.programs_to_lose.saturating_sub(1);
        let stored = self.words.get_mut(&word).expect("it was touched");
        stored.fresh_from = self.logged;
        if !stored.is_stuck && !is_lost {
            stored.content = Content::of_cells(self.format, word, cells);
        }
        self.writes.attempt = Some(Attempt { word, cells: meant, tries, misread: None });
        if !is_checked {
            self.writes.end_attempt(false);
        }
        Ok(())
    }

    /// Finds what the first try at a word is for, and says whether that is to be spoiled.
    fn explain(
        &mut self,
        word: usize,
        cells: &[Level],
        meant: &[Level],
        mask: &[Level],
    ) -> Result<bool, String> {
        let (format, spoils) = (self.format, self.control & SPOIL != 0);
        let fresh = self.readings(word, self.words[&word].fresh_from);
        let mut sources: Vec<_> = fresh.map(|(_, read)| Arc::clone(&read.content)).collect();
        sources.dedup_by(|one, other| Arc::ptr_eq(one, other));
        sources.retain(|read| {
            read.status != Status::Uncorrectable
                && read.off(meant) > 0
                && programs_differences(read, cells, mask)
        });
        let is_rewrite = sources.iter().any(|read| {
            read.status == Status::Corrected
                && (read.errors > 0 || self.spell.control & REWRITE_DRIFT != 0)
                && self.spell.threshold.is_some_and(|least| read.off(meant) >= least)
                && format.write(word, &read.bytes) == meant
        });
        let is_swept = (self.writes.sweep == Some(word) || self.writes.restarts && word == 0)
            && !mask.contains(&0)
            && format.write(word, &[]) == meant;
        let stored = self.words.get_mut(&word).expect("it was touched");
        if is_swept {
            self.writes.restarts &= word != 0;
            self.writes.sweep = Some(word + 1).filter(|&next| next < format.words());
            stored.bytes = vec![0xFF; format.word_bytes()].into();
            return Ok(false);
        }
        let stores = |bytes: Vec<u8>| match self.setup.lost_word.as_ref().filter(|_| spoils) {
            Some(lost) => lost == cells,
            None => format.write(word, &bytes) == meant,
        };
        let explains = |write: &&mut Write| match write.is_whole() {
            true => !mask.contains(&0) && stores(write.merged(&stored.bytes)),
            false => sources.iter().any(|read| stores(write.merged(&read.bytes))),
        };
        let writes: Vec<_> =
            self.writes.open().filter(|write| write.word == Some(word)).filter(explains).collect();
        let is_asked = !writes.is_empty();
        if !is_asked && !is_rewrite {
            let injected = if cells == meant { "" } else { ", with the mask of INJECT" };
            return Err(format!(
                "it writes word {word} of the array, with the cells {cells:?} and the mask {mask:?}. That is no \
                 whole write that waits, and it follows from no correctable read since the word's last write{injected}"
            ));
        }
        for write in writes {
            stored.bytes = write.merged(&stored.bytes).into();
            write.is_attempted = true;
            write.is_surely_programmed |= !is_rewrite;
        }
        self.counts.rewrites += u64::from(!is_asked);
        self.spell.rewrites += u64::from(!is_asked);
        self.spell.doubtful_rewrites += u64::from(is_rewrite && is_asked);
        if spoils && is_asked {
            (self.control, self.spell.seen.has_spoiled) = (self.control & !SPOIL, true);
        }
        Ok(spoils && is_asked)
    }

    pub(super) fn read_back(&mut self, word: usize, content: &Arc<Content>) -> Verdict {
        let attempt = self.writes.attempt.as_mut().expect("it awaits one");
        if word != attempt.word {
            return Err(format!(
                "it reads word {word}, where the read-back of word {} is due",
                attempt.word
            ));
        }
        if content.status != Status::Uncorrectable
            && self.format.write(word, &content.bytes) == attempt.cells
        {
            self.writes.end_attempt(false);
        } else if attempt.tries < TRIES {
            attempt.misread = Some(Arc::clone(content));
        } else {
            self.writes.end_attempt(true);
            self.counts.failed_writes += 1;
            self.spell.seen.failed += 1;
            self.spell.seen.first_failed.get_or_insert(self.setup.address_of(word));
            // The host was told, so whatever the word now holds is no silent error.
            let stored = self.words.get_mut(&word).expect("it was touched");
            stored.bytes = stored.content.bytes[..].into();
        }
        Ok(())
    }

    pub(super) fn check_nothing_is_owed(&mut self) -> Verdict {
        self.writes.abandoned.clear();
        match (&self.writes.attempt, self.swept()) {
            (Some(Attempt { word, .. }), _) => Err(format!(
                "it has come to rest, but word {word} is not known to hold what was written"
            )),
            (_, Some(word)) => {
                Err(format!("it has come to rest, but CLEAR_ALL is only at word {word}"))
            }
            _ => Ok(()),
        }
    }

    /// The answer must be the worst of those that its words have earned.
    pub fn write_answered(&mut self, writer: Writer, response: Response) -> Verdict {
        let writes =
            self.writes.waiting[writer as usize].pop_front().expect("the master saw a write wait");
        let (mut is_outside, mut may_fail, mut must_fail) = (false, false, None);
        for write in &writes {
            let Some(word) = write.word else {
                is_outside = true;
                continue;
            };
            let (may_be_done, may_have_failed) = self.outcomes(word, write);
            if !may_be_done && !may_have_failed {
                return Err(format!(
                    "it answers a write to word {word} with {response:?}, but the array is not known to hold it, \
                     and it has not failed"
                ));
            }
            may_fail |= may_have_failed;
            must_fail = must_fail.or((!may_be_done).then_some(word));
            self.counts.writes += 1;
            self.counts.refused_writes += u64::from(response != Response::Okay && may_have_failed);
            self.spell.asked += u64::from(!write.is_whole());
        }
        match (response, must_fail) {
            _ if is_outside => self.outside(response),
            (Response::Okay, None) => Ok(()),
            (Response::Okay, Some(word)) => {
                Err(format!("it answers a write to word {word} as done, but that has failed"))
            }
            _ if may_fail && response.is(Response::Uncorrectable) => Ok(()),
            _ => Err(format!(
                "it answers a write with {response:?}, but no word of it was uncorrectable, or failed"
            )),
        }
    }

    /// Whether a write may be answered as done, and whether as failed.
    fn outcomes(&mut self, word: usize, write: &Write) -> (bool, bool) {
        let readings = self.readings(word, write.logged_from).filter(|_| !write.is_whole());
        let (lost, good): (Vec<_>, Vec<_>) = readings
            .map(|(_, read)| Arc::clone(&read.content))
            .partition(|read| read.status == Status::Uncorrectable);
        let changes_nothing =
            |read: &Arc<Content>| self.format.write(word, &write.merged(&read.bytes)) == read.cells;
        let is_in_place = good.iter().any(changes_nothing);
        if is_in_place && !write.may_be_done {
            let stored = self.words.get_mut(&word).expect("it was read");
            stored.bytes = write.merged(&stored.bytes).into();
        }
        let is_refused = !lost.is_empty() && !write.is_surely_programmed;
        (write.may_be_done || is_in_place, write.may_have_failed || is_refused)
    }

    fn new_write(&self, word: Option<usize>, byte: Option<u8>) -> Write {
        Write {
            word,
            bytes: vec![byte; self.format.word_bytes()],
            logged_from: self.logged,
            ..Write::default()
        }
    }
}
