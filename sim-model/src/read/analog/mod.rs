//! Analog read-backs: two columns of a table of any length, which the user names.

mod cells;
mod column;
mod layout;
mod notation;

use self::cells::{Cells, is_comment};
pub use self::column::Column;
use self::{layout::Layout, notation::Notation};
use super::lines::Lines;
use crate::{Error, Result, refuse};

/// A row takes 24 bytes.
const MAX_ROWS: usize = 100_000_000;
const MAX_READS: u64 = 10_000_000_000_000;
/// Sums and squares of such values stay finite.
const MAX_VALUE: f64 = 1e100;

/// What was aimed at, what came back, and how often.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the line above says it")]
pub struct Row {
    pub target: f64,
    pub read: f64,
    pub count: u64,
}

/// The reads of one experiment. There is at least one, and no count is 0.
pub struct ReadBacks {
    /// What messages call them.
    pub name: String,
    /// A sentence on how they were read.
    pub read_as: String,
    /// What the column of reads is called.
    pub unit: String,
    #[allow(missing_docs, reason = "a comment would repeat the name")]
    pub rows: Vec<Row>,
    /// The sum of the counts.
    pub reads: u64,
}

impl ReadBacks {
    /// From rows in memory.
    pub fn of_rows(name: &str, rows: impl Iterator<Item = Row>) -> Result<Self> {
        let mut all = Self::empty(name, format!("{name} were given as numbers."), "read".into());
        for (index, row) in rows.enumerate() {
            all.push(row)
                .map_err(|cause| Error::Invalid(format!("{name}: index {index}: {cause}")))?;
        }
        all.finished()
    }

    /// From a table. Without both columns, the refusal lists those that it has.
    pub fn parse(mut lines: Lines, target: Option<&Column>, read: Option<&Column>) -> Result<Self> {
        let layout = Layout::find(&mut lines, target, read)?;
        let (name, read_as) = (lines.name().to_owned(), layout.read_as(&lines));
        let mut all = Self::empty(&name, read_as, layout.label(layout.columns[1]));
        let mut cells = Cells::new(layout.separator);
        let mut notations = [Notation::default(), Notation::default()];
        loop {
            cells.cut(lines.line());
            if !is_comment(lines.line()) && !cells.are_totals() {
                match layout.row(&cells, &mut notations, lines.number()) {
                    Ok((target, read, count)) => {
                        all.push(Row { target, read, count }).map_err(|cause| lines.fault(cause))?
                    }
                    // Files that were joined end to end repeat their header.
                    Err(_) if cells.are_filler() || cells.all().eq(&layout.header) => {}
                    Err(cause) => return Err(lines.fault(cause)),
                }
            }
            if !lines.advance()? {
                break;
            }
        }
        notations.iter().try_for_each(|notation| notation.check(&name, layout.separator))?;
        all.finished()
    }

    fn empty(name: &str, read_as: String, unit: String) -> Self {
        Self { name: name.into(), read_as, unit, rows: Vec::new(), reads: 0 }
    }

    fn push(&mut self, row: Row) -> std::result::Result<(), String> {
        self.reads = self.reads.saturating_add(row.count);
        let is_past = |value: &f64| value.is_nan() || value.abs() > MAX_VALUE;
        if let Some(value) = [row.target, row.read].into_iter().find(is_past) {
            return Err(format!("{value:e} is not a number between ±{MAX_VALUE:e}"));
        } else if self.reads > MAX_READS {
            return Err(format!("more than the limit of {MAX_READS:e} reads"));
        } else if self.rows.len() == MAX_ROWS {
            return Err(format!("more than the limit of {MAX_ROWS:e} rows; add a `count` column"));
        } else if row.count > 0 {
            // Adding 0 turns -0 into 0.
            self.rows.push(Row { target: row.target + 0.0, read: row.read + 0.0, ..row });
        }
        Ok(())
    }

    fn finished(self) -> Result<Self> {
        if self.rows.is_empty() {
            refuse!("{}: there are no reads", self.name);
        }
        Ok(self)
    }
}
