//! Measured errors of real cells.

use std::path::Path;

use crate::read::lines::Lines;
use crate::{Level, Result};

/// For each level written, the chance of reading each level.
///
/// ```no_run
/// use lmecc_model::channel::Channel;
///
/// let channel = Channel::read("rram-q8-relaxed.csv")?;
/// println!("level 1 is read as 0 with probability {}", channel.probabilities(1)[0]);
/// # Ok::<(), lmecc_model::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Channel {
    probabilities: Vec<Vec<f64>>,
    counts: Option<Vec<Vec<u64>>>,
    pub(crate) notes: Vec<String>,
}

impl Channel {
    /// Reads a square matrix of counts or probabilities (row: level written; column: level read),
    /// or a `written,read` log. A log of any length takes constant memory.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        crate::read::channel::parse(Lines::open(path.as_ref())?)
    }

    /// Levels that a cell holds: from 2 to 512.
    pub fn levels(&self) -> u32 {
        self.probabilities.len() as u32
    }

    /// The chance of each read of `written`. They add up to 1.
    ///
    /// # Panics
    ///
    /// If `written` is not below [`levels`](Self::levels).
    pub fn probabilities(&self, written: Level) -> &[f64] {
        &self.probabilities[usize::from(written)]
    }

    /// The reads behind the probabilities, by level written, if the file counted them.
    #[doc(hidden)]
    pub fn counts(&self) -> Option<&[Vec<u64>]> {
        self.counts.as_deref()
    }

    /// What the reader had to assume, for the user to check.
    #[doc(hidden)]
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// From a square matrix with no empty row. If `counted`, it holds whole numbers of reads.
    pub(crate) fn from_weights(weights: &[Vec<f64>], counted: bool) -> Self {
        let normalized = |row: &Vec<f64>| {
            let total: f64 = row.iter().sum();
            row.iter().map(|weight| weight / total).collect()
        };
        let whole = |row: &Vec<f64>| row.iter().map(|&count| count as u64).collect();
        Self {
            probabilities: weights.iter().map(normalized).collect(),
            counts: counted.then(|| weights.iter().map(whole).collect()),
            notes: Vec::new(),
        }
    }
}
