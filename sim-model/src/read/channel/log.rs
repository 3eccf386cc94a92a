//! A log: one row for each read.

use super::cells::{Side, is_count, is_text, side, whole};
use super::rows::{Row, Rows};
use super::{MAX_LEVELS, Tally};
use crate::read::text::quoted;
use crate::{Error, Result};

/// Where a log keeps what.
pub struct Columns {
    written: usize,
    read: usize,
    count: Option<usize>,
    /// No row has more cells than this.
    width: usize,
    /// The header, which comes again where logs were joined.
    header: Vec<String>,
    /// The header leaves no doubt of the sides.
    named: bool,
    /// What had to be assumed.
    note: Option<String>,
}

impl Columns {
    /// The columns that `header` names, if it heads a log that begins with `first`.
    pub fn named(header: &Row, first: &Row) -> Option<Self> {
        let names = &header.cells;
        // pandas prints its index under no name.
        let index = first.cells.len().saturating_sub(names.len());
        if header.numbers() > 0 || first.comment || first.numbers() == 0 || index > 1 {
            return None;
        }
        let only = |wanted: Side| {
            let all: Vec<_> =
                (0..names.len()).filter(|&at| side(&names[at]) == Some(wanted)).collect();
            let plain = |&at: &usize| names[at].chars().all(char::is_alphabetic);
            match all[..] {
                [at] => Some(at),
                // `read` wins over `read_time`.
                _ => all.iter().copied().find(plain).filter(|_| !is_numbered(names)),
            }
        };
        let texts: Vec<_> = (0..names.len()).filter(|&at| is_text(&names[at])).collect();
        let partner = |known: usize| match texts[..] {
            [a, b] if !is_numbered(names) => Some(a + b - known),
            _ => names.iter().position(|name| name.eq_ignore_ascii_case("actual")),
        };
        let (written, read) = match (only(Side::Written), only(Side::Read)) {
            (Some(written), Some(read)) => (written, read),
            (Some(written), None) => (written, partner(written)?),
            (None, Some(read)) => (partner(read)?, read),
            (None, None) => return None,
        };
        let guessed = [(written, "written"), (read, "read")].into_iter().find(|&(at, _)| {
            side(&names[at]).is_none() && !names[at].eq_ignore_ascii_case("actual")
        });
        // A title that speaks of both sides has other words where the numbers are not.
        (first.width >= names.len() || names.len() == 2).then(|| Self {
            written: written + index,
            read: read + index,
            count: names.iter().position(|name| is_count(name)).map(|at| at + index),
            width: names.len() + index,
            header: names.clone(),
            named: guessed.is_none(),
            note: guessed.map(|(at, side)| {
                format!("the column {} counts as the level {side}", quoted(&names[at]))
            }),
        })
    }

    /// Two columns in the usual order, under `titles` that do not name them.
    pub fn unnamed(name: &str, titles: &[Row], first: &Row) -> Result<Self> {
        // Such a row is a read with a fault in it, which must not pass for a title.
        let begins_with_level = |row: &&Row| !row.comment && whole(row.cell(0)).is_some();
        let is_pair = |row: &&Row| row.cells.len() == 2 && row.numbers() == 2;
        if let Some(first) = titles.iter().find(begins_with_level) {
            let mut rest = titles.iter().skip_while(|row| row.line < first.line);
            let row = rest.find(|row| !row.comment && !is_pair(row)).unwrap_or(first);
            return Err(Error::at(name, row.line, "expected two levels, written and read"));
        }
        let header = titles.last().map(|row| row.cells.clone()).unwrap_or_default();
        let note = if header.len() == 2 {
            Some(
                "the header does not say `written` and `read`, so the first column counts as written",
            )
        } else {
            (first.cells == ["0", "1"]).then_some(
                "the first row, `0,1`, counts as a misread; if it is a header, make it `written,read`",
            )
        };
        let note = note.map(String::from);
        Ok(Self { written: 0, read: 1, count: None, width: 2, header, named: false, note })
    }

    /// The level written, the level read, and how often.
    fn entry(&self, row: &Row) -> std::result::Result<(usize, usize, u64), String> {
        if row.cells.len() > self.width {
            return Err(format!("expected {} columns, but found {}", self.width, row.cells.len()));
        }
        let value = |column: usize, what: &str| match row.cell(column) {
            "" => Err(format!("the {what} is missing")),
            cell => whole(cell).ok_or_else(|| {
                format!("the {what} is {}, not a whole number from 0", quoted(cell))
            }),
        };
        let level = |column: usize, what: &str| match value(column, what)? {
            level if level < MAX_LEVELS as u64 => Ok(level as usize),
            level => Err(format!("the {what} is {level}, but the limit is {MAX_LEVELS} levels")),
        };
        let count = self.count.map(|column| match row.cell(column).parse() {
            Ok(count) => Ok(count),
            Err(_)
                if row.cell(column).rsplit([',', '.']).next().is_some_and(|end| end.len() == 3) =>
            {
                Err(format!("write the count {} in plain digits", quoted(row.cell(column))))
            }
            Err(_) => value(column, "count"),
        });
        let (written, read) =
            (level(self.written, "level written")?, level(self.read, "level read")?);
        Ok((written, read, count.unwrap_or(Ok(1))?))
    }
}

/// Whether names such as `read 0` and `read 1` head the columns of a matrix.
fn is_numbered(names: &[String]) -> bool {
    names.iter().filter(|name| name.ends_with(|c: char| c.is_ascii_digit())).count() >= 2
}

/// Counts the rows in `first`, and then the rest.
pub fn read(name: &str, columns: &Columns, first: &[Row], mut rest: Rows) -> Result<Tally> {
    let mut weights = vec![vec![0.0; MAX_LEVELS]; MAX_LEVELS];
    let mut levels = 0;
    let mut add = |row: &Row| -> Result<()> {
        if !row.comment && row.cells != columns.header {
            let (written, read, count) =
                columns.entry(row).map_err(|cause| Error::at(name, row.line, cause))?;
            weights[written][read] += count as f64;
            levels = levels.max(written.max(read) + 1);
        }
        Ok(())
    };
    first.iter().try_for_each(&mut add)?;
    let mut row = Row::default();
    while rest.next(&mut row)? {
        add(&row)?;
    }
    weights.truncate(levels);
    weights.iter_mut().for_each(|row| row.truncate(levels));
    Ok(Tally {
        form: "log",
        weights,
        counted: true,
        how_to_label: (!columns.named).then_some("add the header `written,read` or `read,written`"),
        notes: Vec::from_iter(columns.note.clone()),
    })
}
