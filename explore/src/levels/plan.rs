//! One choice of levels, with its rates and its code.

use lmecc_model::Result;
use lmecc_model::channel::Channel;
use serde::Serialize;

use super::choose::Allocation;
use super::targets::Target;
use crate::rank::{Candidate, firsts};
use crate::request::{Request, Settings};
use crate::sample::{Sample, total};

/// Stands at the start of a channel file, so that a later run knows it may replace it.
pub const CHANNEL_MARK: &str = "# Counts from lmecc levels";

/// By level written and then by level read.
pub type Counts = Vec<Vec<u64>>;

/// Counts on reads that a plan was not made from.
pub enum Unseen {
    Judged(Counts),
    CrossValidated(Counts),
}

#[derive(Serialize)]
pub struct Plan {
    pub q: usize,
    pub targets: Vec<f64>,
    /// The least and the greatest target of each level's bin.
    pub windows: Option<Vec<[f64; 2]>>,
    pub thresholds: Vec<f64>,
    pub misread: f64,
    pub bit_error_rate: f64,
    judged_misread: Option<f64>,
    judged_bit_error_rate: Option<f64>,
    cross_validated_misread: Option<f64>,
    cross_validated_bit_error_rate: Option<f64>,
    pub counts: Counts,
    judged_counts: Option<Counts>,
    cross_validated_counts: Option<Counts>,
    pub best: Option<Candidate>,
    pub best_word_cores: Option<Candidate>,
    /// Where its targets are among those of the file.
    #[serde(skip)]
    pub indices: Vec<usize>,
}

impl Plan {
    pub fn new(
        allocation: Allocation,
        all: &[Target],
        is_binned: bool,
        unseen: Unseen,
        settings: &Settings,
    ) -> Result<Self> {
        let (Unseen::Judged(rated) | Unseen::CrossValidated(rated)) = &unseen;
        let sample = Sample::new("levels", &Channel::of_counts("levels", rated)?, None)?;
        let [best, best_word_cores] = firsts(&Request::of(sample, None, settings.clone())?)?;
        let (judged, validated) = match unseen {
            Unseen::Judged(counts) => (Some(counts), None),
            Unseen::CrossValidated(counts) => (None, Some(counts)),
        };
        let counts = allocation.counts(|at| &all[at].reads);
        let targets = || allocation.targets.iter().map(|&at| &all[at]);
        Ok(Self {
            q: counts.len(),
            targets: targets().map(|target| target.value).collect(),
            windows: is_binned.then(|| targets().map(|target| target.window).collect()),
            thresholds: allocation.thresholds,
            misread: misread(&counts),
            bit_error_rate: bit_error_rate(&counts),
            judged_misread: judged.as_ref().map(misread),
            judged_bit_error_rate: judged.as_ref().map(bit_error_rate),
            cross_validated_misread: validated.as_ref().map(misread),
            cross_validated_bit_error_rate: validated.as_ref().map(bit_error_rate),
            counts,
            judged_counts: judged,
            cross_validated_counts: validated,
            best,
            best_word_cores,
            indices: allocation.targets,
        })
    }

    /// The counts that its code was chosen on.
    pub fn unseen(&self) -> &Counts {
        self.judged_counts.as_ref().or(self.cross_validated_counts.as_ref()).expect("it has one")
    }

    /// What its thresholds made of the judge's reads, or else of its own, as a channel file.
    pub fn channel_file(&self) -> String {
        let labels: String = (0..self.q).map(|level| format!(",read {level}")).collect();
        let row = |(level, counts): (usize, &Vec<u64>)| {
            counts.iter().fold(level.to_string(), |row, count| format!("{row},{count}")) + "\n"
        };
        let counts = self.judged_counts.as_ref().unwrap_or(&self.counts);
        let rows: String = counts.iter().enumerate().map(row).collect();
        format!("{CHANNEL_MARK}\nwritten{labels}\n{rows}")
    }
}

/// The mean `loss` of a read, if all levels are written equally often.
fn mean(counts: &Counts, loss: impl Fn(usize, usize) -> u32) -> f64 {
    let of_level = |(written, row): (usize, &Vec<u64>)| {
        let lost = row.iter().enumerate().map(|(read, &n)| n * u64::from(loss(written, read)));
        lost.sum::<u64>() as f64 / row.iter().sum::<u64>() as f64
    };
    total(counts.iter().enumerate().map(of_level)) / counts.len() as f64
}

pub fn misread(counts: &Counts) -> f64 {
    mean(counts, |written, read| (written != read).into())
}

pub fn bit_error_rate(counts: &Counts) -> f64 {
    let gray = |level: usize| level ^ level >> 1;
    mean(counts, |written, read| (gray(written) ^ gray(read)).count_ones())
        / (counts.len() as f64).log2()
}
