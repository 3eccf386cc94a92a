//! What the registers must have counted, from one time of rest to the next.

use std::ops::RangeInclusive;

use lmecc_model::Status;

use super::{REWRITE_ON_READ, SCRUB, Scoreboard};
use crate::memory::contents::Content;

/// What the ports show exactly. Each address is that of a word's first byte.
#[derive(Default)]
pub struct Seen {
    pub lost: u64,
    pub first_lost: Option<u32>,
    pub failed: u64,
    pub first_failed: Option<u32>,
    /// The most errors in a word, and the first word that had them.
    pub most_errors: (u32, u32),
    pub has_written: bool,
    pub has_spoiled: bool,
}

/// A count is known only within a range where the ports do not show whose read a read was.
pub struct Tally {
    pub seen: Seen,
    pub corrected: RangeInclusive<u64>,
    pub rewrites: RangeInclusive<u64>,
    pub passes: RangeInclusive<u64>,
}

/// What has happened since the last time of rest.
#[derive(Default)]
pub(super) struct Spell {
    pub seen: Seen,
    /// The bits that `CONTROL` has had, and the lowest threshold while it asked for any rewrite.
    pub control: u32,
    pub threshold: Option<usize>,
    /// Neither counts a read-back.
    readings: u64,
    corrected: u64,
    /// The reads of the array that accesses surely needed, and those that they may have made besides.
    pub asked: u64,
    pub dropped: u64,
    pub rewrites: u64,
    /// Writes to the array that were a host's or a rewrite.
    pub doubtful_rewrites: u64,
    /// `CLEAR_ALL` has put the scrubber back to word 0.
    pub has_swept: bool,
}

impl Spell {
    pub fn add_reading(&mut self, address: u32, content: &Content, is_read_back: bool) {
        if content.errors > self.seen.most_errors.0 {
            self.seen.most_errors = (content.errors, address);
        }
        if is_read_back {
            return;
        }
        self.readings += 1;
        self.corrected += u64::from(content.status == Status::Corrected);
        if content.status == Status::Uncorrectable {
            self.seen.lost += 1;
            self.seen.first_lost.get_or_insert(address);
        }
    }
}

impl Scoreboard<'_> {
    /// Ends a spell of work, once all is quiet.
    pub fn rest(&mut self) -> Result<Tally, String> {
        self.check_nothing_is_owed()?;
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
        let mut fewest_passes = (self.scrubs.0 / words).saturating_sub(before.1 / words);
        let mut most_passes =
            if before == self.scrubs { 0 } else { self.scrubs.1 / words - before.0 / words };
        if spell.has_swept {
            (self.scrubs, fewest_passes, most_passes) =
                ((0, unasked), 0, most_passes + u64::from(unasked > 0));
        }
        Ok(Tally {
            corrected: spell.corrected - rereads.min(spell.corrected / 2)..=spell.corrected,
            rewrites: spell.rewrites..=spell.rewrites + spell.doubtful_rewrites,
            passes: fewest_passes..=most_passes,
            seen: spell.seen,
        })
    }
}
