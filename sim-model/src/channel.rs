//! Measured errors of real cells.

use std::path::Path;

use crate::read::channel::Tally;
use crate::read::lines::Lines;
use crate::read::table::{Group, Worst};
#[doc(hidden)]
pub use crate::side::Side;
use crate::{CodeOptions, Level, Result, refuse};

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
    read_as: String,
    notes: Vec<String>,
    groups: Vec<(Group, Channel)>,
}

impl Channel {
    /// Reads a square matrix of counts or probabilities (row: level written; column: level read),
    /// or a `written,read` log. A log of any length takes constant memory.
    ///
    /// A matrix that may as well be the other way round is refused: it needs equal totals in its
    /// rows, or a label that names a side, such as `written\read` in its corner.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with_rows(path.as_ref(), None)
    }

    /// [`read`](Self::read), with the user's word on what the rows of a matrix are.
    #[doc(hidden)]
    pub fn read_with_rows(path: &Path, rows: Option<Side>) -> Result<Self> {
        Self::parse(Lines::open(path)?, rows)
    }

    /// [`read_with_rows`](Self::read_with_rows) from any source.
    #[doc(hidden)]
    pub fn parse(lines: Lines, rows: Option<Side>) -> Result<Self> {
        Self::parse_groups(lines, rows, Worst::Pooled)
    }

    /// The same, with the [`groups`](Self::groups) of a log kept apart too.
    #[doc(hidden)]
    pub fn parse_groups(lines: Lines, rows: Option<Side>, worst: Worst) -> Result<Self> {
        let file = lines.name().to_owned();
        let mut tally = crate::read::channel::parse(lines, rows, worst)?;
        tally.groups.sort_by(|a, b| a.0.order(&b.0));
        let of_group = |(group, counts): (Group, Vec<_>)| {
            Self::of_counts(&format!("{file}, at {group}"), &counts).map(|own| (group, own))
        };
        let groups = tally.groups.drain(..).map(of_group).collect::<Result<_>>()?;
        Ok(Self { groups, ..Self::of_tally(&file, tally) })
    }

    /// From numbers of reads, by level written and then by level read. Messages call them `name`.
    #[doc(hidden)]
    pub fn of_counts(name: &str, counts: &[Vec<u64>]) -> Result<Self> {
        Ok(Self::of_tally(name, Tally::of_counts(name, counts)?))
    }

    fn of_tally(file: &str, tally: Tally) -> Self {
        let normalized = |row: &Vec<f64>| {
            let total: f64 = row.iter().sum();
            row.iter().map(|weight| weight / total).collect()
        };
        let whole = |row: &Vec<f64>| row.iter().map(|&count| count as u64).collect();
        Self {
            probabilities: tally.weights.iter().map(normalized).collect(),
            counts: tally.counted.then(|| tally.weights.iter().map(whole).collect()),
            read_as: format!("{file} was read as {}.", tally.read_as),
            notes: tally.notes,
            groups: Vec::new(),
        }
    }

    /// Moves of one level, each as likely, that flip this share of the bits under a Gray map.
    #[doc(hidden)]
    pub fn of_bit_error_rate(q: u32, rate: f64) -> Result<Self> {
        let levels = f64::from(CodeOptions { levels: Some(q), ..CodeOptions::default() }.q()?);
        // At this rate a level in the middle is never read right.
        let highest = (levels - 1.0) / (levels * levels.log2());
        if !(0.0..=highest).contains(&rate) {
            refuse!(
                "--rber is the share of bits that are read wrong: from 0 to {:.3} for {q} levels, \
                 such as --rber 3.5e-3",
                (highest * 1e3).floor() / 1e3
            );
        }
        let row = |written: u32| {
            let chance = |read: u32| f64::from(read.abs_diff(written) == 1) * rate / highest / 2.0;
            let mut row: Vec<_> = (0..q).map(chance).collect();
            row[written as usize] = 1.0 - row.iter().sum::<f64>();
            row
        };
        let read_as = match rate {
            0.0 => "No cell drifts.".into(),
            _ => format!(
                "Cells move by one level, at a raw bit error rate of {rate:e} under a Gray map."
            ),
        };
        Ok(Self {
            probabilities: (0..q).map(row).collect(),
            counts: None,
            read_as,
            notes: Vec::new(),
            groups: Vec::new(),
        })
    }

    /// The same, but with this chance a cell reads as the lowest or the highest level, whatever was written.
    #[doc(hidden)]
    pub fn with_stuck(mut self, chance: f64) -> Result<Self> {
        if !(0.0..=1.0).contains(&chance) {
            refuse!(
                "--stuck is the chance that a cell is stuck, from 0 to 1, such as --stuck 1e-4"
            );
        } else if chance > 0.0 {
            let top = self.probabilities.len() - 1;
            for row in &mut self.probabilities {
                row.iter_mut().for_each(|read| *read *= 1.0 - chance);
                [0, top].into_iter().for_each(|end| row[end] += chance / 2.0);
            }
            self.counts = None;
            self.read_as += &format!(
                " With a chance of {chance:e}, a cell is stuck at the lowest or the highest level."
            );
        }
        Ok(self)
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

    /// Each level that `written` was read as, itself included, and the chance of that.
    #[doc(hidden)]
    pub fn outcomes(&self, written: Level) -> impl Iterator<Item = (Level, f64)> {
        (0..).zip(self.probabilities(written).iter().copied()).filter(|&(_, chance)| chance > 0.0)
    }

    /// The largest fall and rise. On a ring, an error takes the shorter way round.
    #[doc(hidden)]
    pub fn largest_moves(&self, ring: bool) -> (u32, u32) {
        let q = self.levels() as i32;
        let sizes = (0..q).flat_map(|written| {
            self.outcomes(written as Level).map(move |(read, _)| i32::from(read) - written)
        });
        let steps =
            sizes.map(|size| if ring { (size + q / 2).rem_euclid(q) - q / 2 } else { size });
        let (lowest, highest) = steps.fold((0, 0), |(lo, hi), step| (step.min(lo), step.max(hi)));
        (lowest.unsigned_abs(), highest.unsigned_abs())
    }

    /// The reads behind the probabilities, by level written, if the file counted them.
    #[doc(hidden)]
    pub fn counts(&self) -> Option<&[Vec<u64>]> {
        self.counts.as_deref()
    }

    /// The channel of each group of a log's rows, in order.
    #[doc(hidden)]
    pub fn groups(&self) -> &[(Group, Channel)] {
        &self.groups
    }

    /// What the reader had to assume, for the user to check.
    #[doc(hidden)]
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The sentence that opens a report: how the file was read.
    #[doc(hidden)]
    pub fn read_as(&self) -> &str {
        &self.read_as
    }
}
