//! Channel files: a matrix or a log, as a spreadsheet, pandas or NumPy writes it.

mod cells;
mod layout;
mod log;
mod matrix;
mod rows;

use self::log::Columns;
use self::rows::{Row, Rows};
use super::lines::Lines;
use crate::channel::Channel;
use crate::{Error, Result, refuse};

const MAX_LEVELS: usize = crate::options::MAX_LEVELS as usize;
/// The rows of the largest matrix, with room for titles.
const MAX_ROWS: usize = MAX_LEVELS + 256;
const MAX_MATRIX_BYTES: usize = 16 << 20;
/// Past this, a float no longer holds every sum of counts exactly.
const MAX_COUNT: f64 = 1e13;
/// This many rows of two numbers are more than a matrix of two levels has.
const ROWS_OF_A_LOG: usize = 4;

/// Reads a channel file.
pub fn parse(lines: Lines) -> Result<Channel> {
    let name = lines.name().to_owned();
    let mut rows = Rows::new(lines);
    let (mut head, mut row) = (Vec::<Row>::new(), Row::default());
    let (mut bytes, mut pairs) = (0, 0);
    while rows.next(&mut row)? {
        // Only a comment just before the numbers can be their header.
        let header = head.last().cloned();
        head.pop_if(|last| last.comment && row.comment);
        if let Some(columns) = header.and_then(|header| Columns::named(&header, &row)) {
            return log::read(&name, &columns, &[row], rows)?.into_channel(&name);
        }
        if !row.comment {
            pairs = if row.cells.len() == 2 && row.numbers() == 2 { pairs + 1 } else { 0 };
        } else if head.last().is_some_and(Row::is_data) {
            continue;
        }
        bytes += row.cells.iter().map(String::len).sum::<usize>();
        head.push(row.clone());
        if pairs == ROWS_OF_A_LOG {
            let (titles, first) = head.split_at(head.len() - pairs);
            let columns = Columns::unnamed(&name, titles, &first[0])?;
            return log::read(&name, &columns, first, rows)?.into_channel(&name);
        }
        if head.len() > MAX_ROWS || bytes > MAX_MATRIX_BYTES {
            let cause = format!(
                "too large for a matrix, whose limits are {MAX_LEVELS} levels and 16 MiB; a log \
                 with more than two columns needs a header that names `written` and `read`"
            );
            return Err(Error::at(name, row.line, cause));
        }
    }
    matrix::read(&name, head)?.into_channel(&name)
}

/// What a file holds, before it is checked.
struct Tally {
    /// What the file was taken for.
    form: &'static str,
    /// Square, by level written and then by level read.
    weights: Vec<Vec<f64>>,
    /// The weights are numbers of reads.
    counted: bool,
    /// What to do if the sides turn out to be in doubt; none if labels name them.
    how_to_label: Option<&'static str>,
    notes: Vec<String>,
}

impl Tally {
    fn into_channel(self, name: &str) -> Result<Channel> {
        let q = self.weights.len();
        if q < 2 {
            refuse!("{name}: a channel needs at least 2 levels, but this has {q}");
        }
        let by_written: Vec<f64> = self.weights.iter().map(|row| row.iter().sum()).collect();
        let by_read: Vec<f64> =
            (0..q).map(|read| self.weights.iter().map(|row| row[read]).sum()).collect();
        if let Some(level) = by_written.iter().position(|&total| total == 0.0) {
            let hint = match level {
                0 => "levels count from 0".into(),
                _ => format!("the highest level in the file is {}", q - 1),
            };
            refuse!(
                "{name}: level {level} is never written in this {}, so its errors are unknown ({hint})",
                self.form
            );
        }
        if by_written.iter().any(|&total| total > MAX_COUNT) {
            refuse!("{name}: a level has more than the limit of {MAX_COUNT:e} reads");
        }
        // Experiments fix how often each level is written; how often it is read is up to chance.
        let rounding = if self.counted { 0.0 } else { 0.2 * spread(&by_written) };
        let swapped = spread(&by_written) > 1e-9 && spread(&by_read) <= rounding;
        if let Some(advice) = self.how_to_label.filter(|_| swapped) {
            refuse!(
                "{name}: written and read may be swapped (transposed): the totals are equal by \
                 level read, but not by level written; {advice}"
            );
        }
        if !self.counted && !are_shares(&by_written) {
            let off = |total: &f64| (total / median(&by_written) - 1.0).abs();
            let level = (0..q).max_by(|&a, &b| off(&by_written[a]).total_cmp(&off(&by_written[b])));
            let level = level.unwrap_or(0);
            refuse!(
                "{name}: the numbers are not whole counts, and those of level {level} add up to \
                 {:.4}, not to 1 or 100%",
                by_written[level]
            );
        }
        let mut channel = Channel::from_weights(&self.weights, self.counted);
        channel.notes = self.notes;
        if let Some(level) = (0..q).find(|&level| self.weights[level][level] == 0.0) {
            channel
                .notes
                .push(format!("level {level} is never read as itself; is a number missing?"));
        }
        Ok(channel)
    }
}

/// Whether the totals of the rows are those of probabilities or percentages, by row or jointly.
fn are_shares(totals: &[f64]) -> bool {
    [1.0, 100.0].into_iter().any(|whole| {
        let near = |total: f64| (total / whole - 1.0).abs() <= 0.025;
        totals.iter().all(|&total| near(total)) || near(totals.iter().sum())
    })
}

/// The gap between the largest and the smallest total, as a share of the largest.
fn spread(totals: &[f64]) -> f64 {
    let largest = totals.iter().copied().fold(0.0, f64::max);
    1.0 - totals.iter().copied().fold(largest, f64::min) / largest
}

fn median(totals: &[f64]) -> f64 {
    let mut sorted = totals.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2]
}
