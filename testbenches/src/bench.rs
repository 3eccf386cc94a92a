//! What the word bench and the page bench have in common: batches, and what they find.

use crate::counts::Merge;
use crate::report::Mismatch;
use crate::simulator::{Frames, Instance, Simulator};
use lmecc_model::random::Random;

/// Batches run side by side in rounds of this many. A run ends with the first round that fails.
pub(crate) const ROUND_BATCHES: u64 = 256;

/// Tests some cores in batches. Each batch starts from power-up and has its own random numbers, so
/// its findings are the same on any thread.
pub(crate) trait Bench: Sync {
    type Counts: Merge;
    /// Sets this bench's random numbers apart from another's.
    const STREAM: u64;
    /// The first batches, which even a short look must run, since they hold constructed cases.
    const FIRST_BATCHES: u64 = 0;

    /// Its own, if it needs more than the design's cores.
    fn simulator(&self) -> Option<&Simulator> {
        None
    }

    /// The sum of the sizes of its batches.
    fn total(&self) -> u64;

    /// About how many words' worth of work a batch is; 0 past the last one.
    fn size(&self, batch: u64) -> u64;

    /// Runs a batch on a design that has just been powered up, and is not yet reset.
    fn run(&self, batch: u64, random: Random, instance: &mut Instance) -> Findings<Self::Counts>;
}

/// What some batches found.
#[derive(Default)]
pub(crate) struct Findings<Counts> {
    pub counts: Counts,
    pub cycles: u64,
    pub mismatches: u64,
    pub first: Option<Mismatch>,
}

impl<Counts> Findings<Counts> {
    /// Adds mismatches of one batch, and describes the one at `cycle` if it is the earliest yet.
    pub fn add(&mut self, count: u64, cycle: u64, describe: impl FnOnce() -> Mismatch) {
        self.mismatches += count;
        if self.first.as_ref().is_none_or(|first| cycle < first.cycle) {
            self.first = Some(describe());
        }
    }

    /// Adds the wrong cycles among frames that were played. `describe` gets the index of a frame.
    pub fn compare(&mut self, frames: &Frames, describe: impl FnOnce(usize) -> Mismatch) {
        let mut wrong = frames.wrong();
        if let Some(at) = wrong.next() {
            self.add(1 + wrong.count() as u64, frames.cycle(at), || describe(at));
        }
    }
}

impl<Counts: Merge> Merge for Findings<Counts> {
    fn merge(&mut self, other: Self) {
        self.counts.merge(other.counts);
        self.cycles += other.cycles;
        self.mismatches += other.mismatches;
        self.first =
            self.first.take().into_iter().chain(other.first).min_by_key(|first| first.batch);
    }
}
