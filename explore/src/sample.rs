//! A measured channel, with the size of the sample behind it.

use std::collections::BTreeMap;

use lmecc_model::channel::Channel;
use lmecc_model::{Level, Result, refuse};
use serde::Serialize;

/// What was measured.
#[derive(Clone, Debug, Serialize)]
pub struct Sample {
    /// The file, as the user named it.
    pub(crate) file: String,
    /// A sentence on how it was read.
    pub(crate) read_as: String,
    #[serde(rename = "levels")]
    pub(crate) q: u32,
    /// Unknown for a file of probabilities.
    pub(crate) reads: Option<u64>,
    /// The chance that a cell is misread, if all levels are written equally often.
    pub(crate) misread: f64,
    pub(crate) by_level: Vec<Measured>,
    /// The chance that a cell is stuck. It comes on top of all that the other keys hold.
    pub(crate) stuck: f64,
    /// The user stated its rates, and measured nothing.
    #[serde(skip)]
    pub(crate) is_given: bool,
    #[serde(skip)]
    pub(crate) measured: Channel,
    /// The same with the stuck cells.
    #[serde(skip)]
    pub(crate) errors: Channel,
}

/// The reads of one level.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Measured {
    pub level: Level,
    pub reads: Option<u64>,
    pub misread: f64,
    /// The chance of each size of error that was seen; a fall is negative.
    pub errors: BTreeMap<i32, f64>,
    /// Each level that it may be read as, stuck or not, and the chance of that.
    #[serde(skip)]
    pub outcomes: Vec<(Level, f64)>,
}

impl Sample {
    /// `reads_per_level` gives the size of the sample behind a channel that has no counts.
    pub fn new(file: &str, channel: &Channel, reads_per_level: Option<u64>) -> Result<Self> {
        if reads_per_level.is_some() && channel.counts().is_some() {
            refuse!("{file} holds counts, so its reads are known; drop --reads-per-level");
        }
        let measure = |level: Level| {
            let outcomes: Vec<_> = channel.outcomes(level).collect();
            let size =
                |&(read, chance): &(Level, f64)| (i32::from(read) - i32::from(level), chance);
            let errors: BTreeMap<_, _> = outcomes.iter().map(size).filter(|e| e.0 != 0).collect();
            let counted = channel.counts().map(|counts| counts[usize::from(level)].iter().sum());
            let (reads, misread) = (counted.or(reads_per_level), total(errors.values().copied()));
            Measured { level, reads, misread, errors, outcomes }
        };
        let q = channel.levels();
        let by_level: Vec<_> = (0..q as Level).map(measure).collect();
        Ok(Self {
            file: file.into(),
            read_as: channel.read_as().into(),
            q,
            reads: by_level.iter().map(|level| level.reads).sum(),
            misread: total(by_level.iter().map(|level| level.misread)) / f64::from(q),
            by_level,
            stuck: 0.0,
            is_given: false,
            measured: channel.clone(),
            errors: channel.clone(),
        })
    }

    /// For `--rber`.
    pub fn of_bit_error_rate(q: u32, rate: f64, reads_per_level: Option<u64>) -> Result<Self> {
        let channel = Channel::of_bit_error_rate(q, rate)?;
        Ok(Self {
            is_given: true,
            ..Self::new(&format!("--rber {rate:e}"), &channel, reads_per_level)?
        })
    }

    pub(crate) fn with_stuck(mut self, chance: f64) -> Result<Self> {
        self.errors = self.measured.clone().with_stuck(chance)?;
        (self.stuck, self.read_as) = (chance, self.errors.read_as().into());
        for level in &mut self.by_level {
            level.outcomes = self.errors.outcomes(level.level).collect();
        }
        Ok(self)
    }

    /// The chance of a read from a cell that is not stuck.
    pub(crate) fn measured_chance(&self, written: Level, read: Level) -> f64 {
        (1.0 - self.stuck) * self.measured.probabilities(written)[usize::from(read)]
    }
}

/// A sum that is 0 when empty. That of the standard library is -0, which would be printed so.
pub(crate) fn total(terms: impl IntoIterator<Item = f64>) -> f64 {
    terms.into_iter().fold(0.0, |sum, term| sum + term)
}
