//! Cuts lines into rows of cells, whatever separates them.

use std::collections::VecDeque;

use super::cells::{is_blank, is_number, is_text, whole};
use crate::Result;
use crate::read::lines::{Lines, MAX_LINE};
use crate::read::text::comment_start;

/// More cells than this are not a row of any channel: its levels, labels and a total.
const MAX_CELLS: usize = super::MAX_LEVELS + 16;

/// A row that is not blank.
#[derive(Clone, Default)]
pub struct Row {
    /// Where it ends.
    pub line: usize,
    /// Up to the last cell that is not blank.
    pub cells: Vec<String>,
    /// How many cells it has, with the blank ones at its end.
    pub width: usize,
    /// It stood behind a `#`, where NumPy puts a header.
    pub comment: bool,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    /// Whether this is mostly numbers, perhaps behind a label.
    pub fn is_data(&self) -> bool {
        let filled = self.cells.iter().skip_while(|cell| is_blank(cell));
        let texts = filled.skip(1).filter(|cell| is_text(cell)).count();
        !self.comment && self.width >= 2 && self.numbers() > texts
    }
}

/// The rows of a file.
pub struct Rows<'a> {
    lines: Lines<'a>,
    /// Bracketed rows that are complete, since one line may hold many.
    closed: VecDeque<String>,
    /// A bracketed row that goes on in the next line.
    open: String,
}

impl<'a> Rows<'a> {
    pub fn new(lines: Lines<'a>) -> Self {
        Self { lines, closed: VecDeque::new(), open: String::new() }
    }

    /// Overwrites `row` with the next one, and says whether there is one.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            let fits = if let Some(text) = self.closed.pop_front() {
                split(&text, row)
            } else if !self.lines.advance()? {
                if !self.open.is_empty() {
                    return Err(self.lines.fault("the file ends inside a `[`; is it cut short?"));
                }
                return Ok(false);
            } else if !self.open.is_empty() || is_bracketed(self.lines.line()) {
                self.gather_brackets()?;
                continue;
            } else {
                split(self.lines.line(), row)
            };
            if !fits {
                let most = super::MAX_LEVELS;
                return Err(self
                    .lines
                    .fault(format!("too many columns: the limit is {most} levels")));
            }
            row.line = self.lines.number();
            if !row.cells.is_empty() {
                return Ok(true);
            }
        }
    }

    /// Takes rows from an array as Python or JSON prints it, which wraps lines at will.
    fn gather_brackets(&mut self) -> Result<()> {
        for c in self.lines.line().chars().chain([' ']) {
            match c {
                '[' => self.open.replace_range(.., " "),
                ']' if !self.open.is_empty() => {
                    self.closed.push_back(std::mem::take(&mut self.open))
                }
                _ if !self.open.is_empty() => self.open.push(if c == '\t' { ' ' } else { c }),
                _ => {}
            }
        }
        if self.open.len() > MAX_LINE {
            return Err(self.lines.fault("the row is longer than the limit of 1 MiB"));
        }
        Ok(())
    }
}

fn is_bracketed(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['[', ']']) || line.starts_with("array([") || line.starts_with("tensor([")
}

/// The separator of a line's cells; none means white space.
fn separator(line: &str) -> Option<char> {
    let outside_quotes = |mark| line.split('"').step_by(2).any(|part| part.contains(mark));
    let found = [';', '\t', '|', ','].into_iter().find(|&mark| outside_quotes(mark))?;
    let decimal_commas = || line.trim().contains(' ') && line.split_whitespace().all(is_decimal);
    (found != ',' || !decimal_commas()).then_some(found)
}

fn is_decimal(word: &str) -> bool {
    !word.starts_with(',') && !word.ends_with(',') && is_number(word)
}

/// Fills `row` from a line, and says whether it fits.
fn split(line: &str, row: &mut Row) -> bool {
    let (before, after) = line.split_at(comment_start(line).unwrap_or(line.len()));
    row.comment = before.trim().is_empty() && !after.is_empty();
    let line = match before {
        _ if row.comment => &after[1..],
        _ if before.ends_with(' ') => before,
        // As in the label `cell#`.
        _ => line,
    };
    let separator = separator(line);
    let mut quoted = false;
    let pieces = line.split(|c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(c.is_whitespace(), |mark| c == mark)
    });
    let mut filled = 0;
    row.width = 0;
    for piece in pieces.filter(|piece| separator.is_some() || !piece.is_empty()) {
        let cell = piece.trim().trim_matches('"').trim();
        if row.width < MAX_CELLS {
            // A log has millions of rows, so the strings are used again.
            match row.cells.get_mut(row.width) {
                Some(old) => old.replace_range(.., cell),
                None => row.cells.push(cell.into()),
            }
        }
        row.width += 1;
        filled = if is_blank(cell) { filled } else { row.width };
    }
    row.cells.truncate(filled);
    if separator.is_none() {
        join_labels(row);
    }
    let is_rule = |cell: &String| cell.chars().all(|c| "-=:+`".contains(c));
    if row.cells.iter().all(is_rule) {
        row.cells.clear();
    }
    filled <= MAX_CELLS || row.comment
}

/// Mends the labels `read 0 read 1 ...`, which white space has cut in two.
fn join_labels(row: &mut Row) {
    let (corner, labels) = row.cells.split_at(row.cells.len() % 2);
    let is_label = |pair: &[String]| pair[0] == labels[0] && whole(&pair[1]).is_some();
    if labels.len() >= 4 && is_text(&labels[0]) && labels.chunks(2).all(is_label) {
        row.cells =
            corner.iter().cloned().chain(labels.chunks(2).map(|pair| pair.join(" "))).collect();
        row.width = row.cells.len();
    }
}
