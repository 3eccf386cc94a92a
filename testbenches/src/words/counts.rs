//! What became of the words of a run.

use lmecc_model::Status;

use super::ErrorSizes;
use super::stimulus::{GROUP_WORDS, Group, Word};
use crate::bench::Merge;

#[derive(Default)]
pub(crate) struct WordCounts {
    pub clean: u64,
    pub corrected: u64,
    pub uncorrectable: u64,
    pub silent: u64,
    pub invalid: u64,
    pub sizes: Option<ErrorSizes>,
}

impl WordCounts {
    /// Counts the first `used` words of a group.
    pub(super) fn add(&mut self, group: &Group, used: usize) {
        let statuses = &group.statuses[..used];
        let count = |status| statuses.iter().filter(|&&found| found == status).count() as u64;
        self.clean += count(Status::Clean);
        self.corrected += count(Status::Corrected);
        self.uncorrectable += count(Status::Uncorrectable);
        if group.decoded != group.data {
            let k = group.data.len() / GROUP_WORDS;
            let words = group.decoded.chunks(k).zip(group.data.chunks(k)).zip(statuses);
            let is_silent =
                |((decoded, data), &status)| (status != Status::Uncorrectable) & (decoded != data);
            self.silent += words.map(|word| u64::from(is_silent(word))).sum::<u64>();
        }
        if let Some(sizes) = &mut self.sizes {
            for Word { written, read, .. } in (0..used).map(|at| group.word(at)) {
                sizes.add(written, read);
            }
        }
    }
}

impl Merge for WordCounts {
    fn merge(&mut self, other: Self) {
        self.clean += other.clean;
        self.corrected += other.corrected;
        self.uncorrectable += other.uncorrectable;
        self.silent += other.silent;
        self.invalid += other.invalid;
        match (&mut self.sizes, other.sizes) {
            (Some(ours), Some(theirs)) => ours.merge(&theirs),
            (ours, theirs) => *ours = ours.take().or(theirs),
        }
    }
}
