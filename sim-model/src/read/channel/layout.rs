//! Finds a matrix among titles, labels and totals.

use crate::read::table::cells::{first_repeat, is_number, is_text, label_number, whole};
use crate::read::table::labels::{is_total, side};
use crate::read::table::rows::Row;
use crate::{Error, Result, read::text::quoted, refuse};

/// The numbers of a matrix, still as text, and what stands around them.
#[derive(Default)]
pub struct Table {
    pub body: Vec<Row>,
    pub width: usize,
    pub row_labels: Vec<String>,
    pub column_labels: Vec<String>,
    /// The titles of the rows and of the columns, as in `written\read`.
    pub corner: String,
}

impl Table {
    pub fn find(name: &str, mut rows: Vec<Row>) -> Result<Self> {
        let is_dots = |cell: &str| cell.starts_with("..") || cell == "…";
        if let Some(row) = rows.iter().find(|row| row.is_data() && row.count(is_dots) > 0) {
            let cause = "`...` stands for numbers that were not printed; use numpy.savetxt";
            return Err(Error::at(name, row.line, cause));
        }
        let Some(last) = rows.iter().rposition(Row::is_data) else {
            refuse!("{name}: found no matrix of numbers, and no `written,read` log");
        };
        rows.truncate(last + 1);
        let side_title = take_side_title(&mut rows);
        drop_margin(&mut rows);
        let usual = usual_width(&rows);
        let is_title = |row: &Row| !row.is_data() || row.count(is_text) >= 2 && row.width != usual;
        // Above a header, a row with one number is a remark such as `temperature,25`.
        let is_full = |row: &Row| !is_title(row) && row.count(is_number) >= 2;
        let is_body = |row: &Row| is_full(row) || (row.is_data() && row.width == usual);
        let first_body = rows.iter().position(is_body).unwrap_or(last);
        let first_full = rows.iter().position(is_full).unwrap_or(first_body);
        let at = (0..=first_full).rev().find(|&at| is_header(&rows[at..]));
        let start = at.map_or(first_body, |at| at + 1 + usize::from(names_rows(&rows[at + 1])));
        let body = rows.drain(start..).filter(|row| !row.comment).collect();
        let mut table = Self { body, ..Self::default() };
        let header = at.map_or(&[][..], |at| &rows[at].cells);
        table.measure(name, header)?;
        table.take_labels(header);
        table.drop_totals();
        // pandas prints the title of the rows under the header; a sheet has that of the columns over it.
        let printed = if at.is_some_and(|at| rows[at].is_spaced()) { &table.corner } else { "" };
        let under = at.and_then(|at| Some(format!("{}\\{printed}", rows.get(at + 1)?.cell(0))));
        let over = at.and_then(|at| rows[..at].last()).filter(|row| row.cell(0).is_empty());
        let corner = side_title.or(under).unwrap_or(table.corner);
        table.corner =
            format!("{corner}\\{}", over.map_or(String::new(), |row| row.cells.concat()));
        Ok(table)
    }

    /// Finds the width, which every row must have.
    fn measure(&mut self, name: &str, header: &[String]) -> Result<()> {
        let usual = usual_width(&self.body);
        let filled = self.body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        if self.body.iter().any(|row| row.width < filled) {
            let odd = self.body.iter().find(|row| row.width < usual || row.cells.len() > usual);
            let row = odd.unwrap_or(&self.body[0]);
            let cause = match row.is_data() {
                true => format!("{} columns, but the other rows have {usual}", row.width),
                false => format!("{} is not a row of numbers", quoted(&row.cells.join(" "))),
            };
            return Err(Error::at(name, row.line, cause));
        }
        self.width = filled.max(header.len().min(usual));
        Ok(())
    }

    fn take_labels(&mut self, header: &[String]) {
        let names = &header[header.iter().take_while(|name| name.is_empty()).count()..];
        // `level 0` fills two columns where white space separates, and so does a second index.
        for _ in 0..2 {
            let first: Vec<&str> = self.body.iter().map(|row| row.cell(0)).collect();
            let texts = first.iter().filter(|cell| is_text(cell)).count();
            let headed = !names.is_empty() && (names.len() < self.width || is_corner(names));
            let in_header = |cell: &&str| names.iter().any(|n| label_number(n) == whole(cell));
            let named = headed && self.row_labels.is_empty() && are_labels(&first);
            let levels = (named || self.width > first.len()) && counts_up(&first)
                || named && without_total(&first).iter().all(in_header);
            let cornered = names.len() == self.width && is_corner(names);
            let cornered = cornered && side(&names[0]).is_some();
            if self.width > 2 && (2 * texts > first.len() || cornered || levels) {
                self.width -= 1;
                self.row_labels.resize(self.body.len(), String::new());
                for (label, row) in self.row_labels.iter_mut().zip(&mut self.body) {
                    let part: String = row.cells.drain(..row.cells.len().min(1)).collect();
                    *label = if is_text(label) { format!("{label} {part}") } else { part };
                }
            }
        }
        if let Some(split) = names.len().checked_sub(self.width) {
            self.corner = names[..split].join(" ");
            self.column_labels = names[split..].to_vec();
        }
    }

    /// Drops a last row or column of totals, and a last column of remarks.
    fn drop_totals(&mut self) {
        let has_numbers = self.body.iter().any(|row| is_number(row.cell(self.width - 1)));
        let numbers: Vec<_> = self.column_labels.iter().map(|label| label_number(label)).collect();
        let remarks = !has_numbers && matches!(numbers[..], [.., Some(_), None]);
        self.width -= usize::from(self.column_labels.pop_if(|_| remarks).is_some());
        self.width -= usize::from(self.column_labels.pop_if(|l| is_total(l)).is_some());
        self.row_labels.pop_if(|label| is_total(label)).and_then(|_| self.body.pop());
    }
}

/// Takes the name of the rows from a merged cell to their left, which is saved as one cell among blanks.
fn take_side_title(rows: &mut [Row]) -> Option<String> {
    let mut filled = rows.iter_mut().filter(|row| row.is_data() && !row.cell(0).is_empty());
    let only = filled.next().filter(|row| side(row.cell(0)).is_some())?;
    filled.next().is_none().then(|| std::mem::take(&mut only.cells[0]))
}

/// Drops the blank columns to the left of a table that does not begin in a sheet's first column.
fn drop_margin(rows: &mut [Row]) {
    let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let margin = rows.iter().filter(|row| row.is_data()).map(indent).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| row.width -= row.cells.drain(..indent(row).min(margin)).count());
}

/// The most common width of the rows of numbers.
fn usual_width(rows: &[Row]) -> usize {
    let widths: Vec<usize> = rows.iter().filter(|row| row.is_data()).map(|row| row.width).collect();
    let votes = |&width: &usize| (widths.iter().filter(|&&other| other == width).count(), width);
    widths.iter().copied().max_by_key(votes).unwrap_or(0)
}

/// Whether this is the line that pandas prints under a header, with the name of the rows alone.
fn names_rows(row: &Row) -> bool {
    row.cells.len() == 1 && is_text(row.cell(0)) && label_number(row.cell(0)).is_none()
}

/// Whether the first of `rows` labels the columns of the others.
fn is_header(rows: &[Row]) -> bool {
    let [header, rest @ ..] = rows else { return false };
    let rest = &rest[usize::from(rest.first().is_some_and(names_rows))..];
    let [first, _, ..] = rest else { return false };
    let labels: Vec<&str> = header.cells.iter().map(String::as_str).collect();
    if !first.is_data() || labels.len() < 2 || labels.len() + 2 < first.cells.len() {
        return false;
    }
    let named = labels.iter().skip_while(|label| label.is_empty()).count();
    if named >= 2 && header.count(is_text) == named {
        // Unlike a title, it has no more words than there are columns.
        return labels.len() <= first.width + 1;
    }
    let corner = usize::from(!is_number(labels[0]) || labels[1] == "0" && labels[0] == "0");
    let numbers = Vec::from_iter(labels[corner..].iter().copied().skip_while(|l| !is_number(l)));
    let is_row_label = is_text(labels[0]) && is_text(first.cell(0)) && side(labels[0]).is_none();
    let has_corner = !is_number(labels[0]) && !is_row_label && label_number(labels[0]).is_none();
    counts_up(&numbers) || (has_corner && are_labels(&numbers))
}

/// Whether the first name of a header stands over the row labels.
fn is_corner(names: &[String]) -> bool {
    let numbered = |name: &String| label_number(name).is_some();
    names.len() > 2 && (!numbered(&names[0]) && numbered(&names[1]) || names[0] == names[1])
}

/// Whether these numbers name levels: they all differ, as no row of counts near its end does.
fn are_labels(cells: &[&str]) -> bool {
    let numbers: Option<Vec<u64>> = without_total(cells).iter().map(|cell| whole(cell)).collect();
    numbers.is_some_and(|numbers| numbers.len() >= 2 && first_repeat(&numbers).is_none())
}

/// Whether these are all the levels in order, from 0 or from 1.
fn counts_up(cells: &[&str]) -> bool {
    let cells = without_total(cells);
    let from = |first| cells.iter().zip(first..).all(|(cell, level)| whole(cell) == Some(level));
    cells.len() >= 2 && (from(0) || from(1))
}

fn without_total<'a>(cells: &'a [&'a str]) -> &'a [&'a str] {
    &cells[..cells.len() - usize::from(cells.last().is_some_and(|last| is_total(last)))]
}
