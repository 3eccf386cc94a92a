//! What a file holds, and whether that is a channel that can be read one way only.

use crate::{Result, read::table::Group, refuse};

pub const MAX_LEVELS: usize = crate::options::MAX_LEVELS as usize;
/// Past this, a float no longer holds every sum of counts exactly.
const MAX_COUNT: f64 = 1e13;

pub type Square = Vec<Vec<f64>>;

/// The contents of a channel file.
pub struct Tally {
    /// By level written and then by level read.
    pub weights: Square,
    /// The weights are numbers of reads.
    pub counted: bool,
    /// What the file was taken for.
    pub read_as: String,
    pub notes: Vec<String>,
    /// The counts of each group of a log, if the user named columns to group it by.
    pub groups: Vec<(Group, Vec<Vec<u64>>)>,
}

/// How far it is settled which side was written.
#[derive(Clone, Copy, PartialEq)]
pub enum Sides {
    Named,
    /// It stands unless the totals speak against it.
    Likely,
    /// It stands only if the totals speak for it.
    Open,
}

impl Tally {
    /// From a matrix in memory, whose rows are levels written.
    pub fn of_counts(name: &str, counts: &[Vec<u64>]) -> Result<Self> {
        if let Some(at) = counts.iter().position(|row| row.len() != counts.len()) {
            let (rows, entries) = (counts.len(), counts[at].len());
            refuse!(
                "{name}: the matrix must be square, but row {at} of {rows} has {entries} entries"
            );
        }
        let weights = counts.iter().map(|row| row.iter().map(|&n| n as f64).collect()).collect();
        let read_as = "a matrix of counts whose rows are levels written".into();
        let (notes, groups) = Default::default();
        Self { weights, counted: true, read_as, notes, groups }.checked(name, Sides::Named, "")
    }

    /// `advice` tells how to name the sides.
    pub fn checked(mut self, name: &str, sides: Sides, advice: &str) -> Result<Self> {
        let (by_written, by_read) = (totals(&self.weights), totals(&flipped(&self.weights)));
        let q = by_written.len();
        if !(2..=MAX_LEVELS).contains(&q) {
            refuse!("{name}: a channel has at least 2 levels, and the limit is 512; this has {q}");
        } else if by_written.iter().any(|&total| total > MAX_COUNT) {
            refuse!("{name}: a level has more than the limit of {MAX_COUNT:e} reads");
        }
        // Experiments fix how often each level is written; how often it is read is up to chance.
        let even = self.is_even(&by_written, &by_read);
        let usual = by_written.iter().sum::<f64>() / q as f64;
        let off = |level: &usize| (by_written[*level] - usual).abs();
        let odd = (0..q).max_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0);
        let ends_in_sums = |of: &[f64]| of[q - 1] == of[..q - 1].iter().sum::<f64>();
        let cause = if sides != Sides::Named && !even && self.is_even(&by_read, &by_written) {
            format!("it may be swapped (transposed): its totals are equal by level read; {advice}")
        } else if let Some(level) = by_written.iter().position(|&total| total == 0.0) {
            let range = format!("levels count from 0, and the highest here is {}", q - 1);
            format!("level {level} is never written, so its errors are unknown ({range})")
        } else if !self.counted && !are_shares(&by_written) {
            let total = by_written[odd];
            format!("the fractions of level {odd} add up to {total:.4}, not to 1 or 100%")
        } else if sides == Sides::Open && !even {
            format!("no label says which side was written, and the totals are unequal; {advice}")
        } else if q > 2 && ends_in_sums(&self.weights[q - 1]) && ends_in_sums(&by_read) {
            "the last row and column are sums of the others; label them `Total`".into()
        } else {
            let lost = (0..q).find(|&level| self.weights[level][level] == 0.0);
            let note = |at| format!("level {at} is never read as itself; is a number missing?");
            self.notes.extend(lost.map(note));
            return Ok(self);
        };
        refuse!("{name}: {cause}")
    }

    /// Whether `totals` are equal, up to a rounding that cannot explain the `others`.
    fn is_even(&self, totals: &[f64], others: &[f64]) -> bool {
        let rounded = spread(totals) <= (0.2 * spread(others)).clamp(1e-13, 0.01)
            || are_wholes(totals) && !are_wholes(others);
        spread(totals) == 0.0 || rounded && !self.counted
    }
}

pub fn totals(rows: &[Vec<f64>]) -> Vec<f64> {
    rows.iter().map(|row| row.iter().sum()).collect()
}

pub fn flipped(rows: &[Vec<f64>]) -> Square {
    let width = rows.first().map_or(0, Vec::len);
    (0..width).map(|column| rows.iter().map(|row| row[column]).collect()).collect()
}

/// Whether the totals of the rows are those of probabilities or percentages, by row or jointly.
pub fn are_shares(totals: &[f64]) -> bool {
    are_wholes(totals) || are_wholes(&[totals.iter().sum()])
}

fn are_wholes(totals: &[f64]) -> bool {
    [1.0, 100.0].iter().any(|whole| totals.iter().all(|total| (total / whole - 1.0).abs() <= 0.025))
}

/// The gap between the largest and the smallest total, as a share of the largest.
fn spread(totals: &[f64]) -> f64 {
    let largest = totals.iter().copied().fold(0.0, f64::max);
    1.0 - totals.iter().copied().fold(largest, f64::min) / largest
}
