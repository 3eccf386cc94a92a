//! A long table: a row for each read, or for each pair of values with its count.

use super::cells::{any_number, is_number, is_text, may_be_thousands, whole};
use super::columns::Columns;
use super::counts::{self, SAMPLE_ROWS, Summary};
use super::groups::{Grouper, Worst};
use super::labels::is_summary;
use super::rows::{Row, Rows};
use crate::{Error, Result, read::text::quoted, refuse};

impl Columns {
    /// Calls `visit` with each row of reads among `first` and then the `rest`, its count, and its groups.
    pub fn read(
        &self,
        first: Vec<Row>,
        mut rest: Rows,
        worst: Worst,
        mut visit: impl FnMut(&Row, u64, &Grouper) -> std::result::Result<(), String>,
    ) -> Result<Summary> {
        let name = rest.name().to_owned();
        let count = match counts::named(&self.names, self.sides)[..] {
            [a, b, ..] => {
                let [a, b] = [a, b].map(|at| self.shown(at));
                refuse!("{name}: both {a} and {b} may say how often a row happened; rename one")
            }
            ref one => one.first().copied(),
        };
        let mut grouper = Grouper::new(self, count, worst)
            .map_err(|cause| Error::Invalid(format!("{name}: {cause}")))?;
        let is_spaced = first.iter().any(|row| row.is_spaced() && row.width > 1);
        rest.keep_separator(first.iter().find(|row| row.width > 1).map(|row| row.separator));
        let (mut first, mut sample) = (first.into_iter(), vec![Vec::new(); self.names.len()]);
        let mut index = Index::default();
        while let Some(row) = first.next().map_or_else(|| rest.next(), |row| Ok(Some(row)))? {
            if !row.comment && row.cells != self.header && !self.sums_up(&row) {
                let done = self.check_width(&row, is_spaced).and_then(|()| {
                    let count = count.map_or(Ok(1), |at| self.count(&row, at))?;
                    grouper.see(&row)?;
                    visit(&row, count, &grouper)
                });
                done.map_err(|cause| Error::at(&name, row.line, cause + self.hint))?;
                index.see(&row);
                if sample[0].len() < SAMPLE_ROWS {
                    let number = |at| any_number(row.cell(at)).unwrap_or(f64::NAN);
                    (0..).zip(&mut sample).for_each(|(at, column)| column.push(number(at)));
                }
            }
            rest.recycle(row);
        }
        if let Some((line, label)) = index.odd_end.filter(|_| !self.sides.contains(&0)) {
            let cause = format!(
                "this last row begins with {}, and all the others with a number; if it sums them \
                 up, label it `Total`",
                if label.is_empty() { "a blank".into() } else { quoted(&label) }
            );
            return Err(Error::at(name, line, cause));
        }
        Ok(Summary { count, sample, grouper })
    }

    /// Whether this is a spreadsheet's row of sums or means, which is no read.
    fn sums_up(&self, row: &Row) -> bool {
        let first = row.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
        // Spaces cut `Grand Total` in two.
        let second = (row.is_spaced() && row.cell(0).eq_ignore_ascii_case("grand")).then_some(1);
        let mut labels = [first].into_iter().chain(second).chain(self.sides);
        labels.any(|at| is_summary(row.cell(at)))
    }

    /// A missing or an extra cell may have moved the others.
    fn check_width(&self, row: &Row, is_spaced: bool) -> std::result::Result<(), String> {
        let width = self.names.len();
        if row.cells.len() > width || is_spaced && row.width < width {
            return Err(format!("expected {width} columns, but found {}", row.width));
        }
        Ok(())
    }

    fn count(&self, row: &Row, at: usize) -> std::result::Result<u64, String> {
        match row.text(at) {
            "" => Err("the count is missing".into()),
            cell => whole(cell).filter(|_| !may_be_thousands(cell)).ok_or_else(|| {
                format!("{} in {} is no count in plain digits", quoted(cell), self.label(at))
            }),
        }
    }
}

/// Follows the first column, to find a row of sums under a label that is not known, or under none.
#[derive(Default)]
struct Index {
    rows: usize,
    numbered: usize,
    /// The line and the label of the last row, if it alone begins with no number.
    odd_end: Option<(usize, String)>,
}

impl Index {
    fn see(&mut self, row: &Row) {
        let (cell, were_numbers) = (row.cell(0), self.numbered == self.rows);
        self.odd_end = None;
        self.rows += 1;
        if were_numbers && (cell.starts_with(|c: char| c.is_ascii_digit()) || is_number(cell)) {
            self.numbered += 1;
        } else if were_numbers && self.numbered > 1 && (cell.is_empty() || is_text(cell)) {
            self.odd_end = Some((row.line, cell.into()));
        }
    }
}
