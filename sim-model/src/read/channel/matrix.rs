//! A matrix: its numbers, and the levels that its rows and columns stand for.

use super::layout::Table;
use super::tally::{Sides, Square, Tally, are_shares, flipped, totals};
use crate::read::table::cells::{first_repeat, is_blank, is_number, label_number, number};
use crate::read::table::labels::{level_name, rows_by_corner, side};
use crate::{Error, Result, read::text::quoted, refuse, side::Side};

const ADVICE: &str = "give --rows written if each row is a level written, or --rows read if each \
                      is a level read, or put `written\\read` or `read\\written` in the corner";

impl Table {
    /// `given` is what the user says that the rows are.
    pub fn tally(&self, name: &str, given: Option<Side>) -> Result<Tally> {
        let weights = self.by_level(name, &self.values(name)?)?;
        let (rows, sides, why) = match (self.side_of_rows(), given) {
            (Some((side, _)), Some(given)) if side != given => {
                let (given, side) = (given.name(), side.name());
                refuse!("{name}: --rows {given} contradicts its labels: its rows are levels {side}")
            }
            (_, Some(side)) => (side, Sides::Named, "as --rows says"),
            (Some((side, sides)), None) => (side, sides, "as its labels say"),
            _ if weights == flipped(&weights) => (Side::Written, Sides::Named, "by its symmetry"),
            _ => (Side::Written, Sides::Open, "since the rows have equal totals"),
        };
        let weights = if rows == Side::Read { flipped(&weights) } else { weights };
        let counted = are_whole(&weights) && totals(&weights).iter().any(|&total| total != 1.0);
        let hundreds = counted && totals(&weights).iter().all(|&total| total == 100.0);
        let note = "each level adds up to 100, which counts as 100 reads; mark percentages with %";
        let (entries, rows) = (if counted { "counts" } else { "probabilities" }, rows.name());
        let names = [&self.row_labels, &self.column_labels].into_iter().find(|all| !all.is_empty());
        let names = names.filter(|all| numbered(all).is_none()).map(|all| quoted(&all.join(", ")));
        let names = names.map_or(String::new(), |names| format!(", in the order {names}"));
        let read_as = format!("a matrix of {entries} whose rows are levels {rows}{names}, {why}");
        let notes = Vec::from_iter(hundreds.then(|| note.into()));
        Tally { weights, counted, read_as, notes, groups: Vec::new() }.checked(name, sides, ADVICE)
    }

    /// `1,500` may be a count or a fraction; the matrix as a whole tells which.
    fn values(&self, name: &str) -> Result<Square> {
        let shares = |values| are_shares(&totals(values)) || are_shares(&totals(&flipped(values)));
        let [point, comma] = ['.', ','].map(|mark| {
            let value = |row: usize, at: usize| {
                let cell = Some(self.body[row].cell(at)).filter(|cell| !is_blank(cell));
                let value = number(cell.unwrap_or("0"), mark).filter(|&value| value >= 0.0);
                value.map(f64::abs).ok_or((row, at))
            };
            let row = |row: usize| (0..self.width).map(|at| value(row, at)).collect();
            (0..self.body.len()).map(row).collect::<std::result::Result<Square, _>>()
        });
        let (row, column) = match (&point, &comma) {
            (Ok(p), Ok(c)) if !shares(p) && (shares(c) || are_whole(c)) => return Ok(c.clone()),
            (Ok(values), _) | (_, Ok(values)) => return Ok(values.clone()),
            (Err(point), Err(comma)) => *point.max(comma),
        };
        let (line, cell) = (self.body[row].line, self.body[row].cell(column));
        let cause = match is_number(cell) {
            true if cell.starts_with('-') => "is negative",
            true => "has another decimal mark than the numbers before it",
            false => "is not a number",
        };
        Err(Error::at(name, line, format!("{} {cause}", quoted(cell))))
    }

    /// What the labels make the rows, if they all agree.
    fn side_of_rows(&self) -> Option<(Side, Sides)> {
        let common = |labels: &[String]| {
            side(labels.first()?).filter(|&of| labels.iter().all(|label| side(label) == Some(of)))
        };
        let by_columns = common(&self.column_labels).map(Side::other);
        // `R0` may be row 0, or a resistance.
        let is_r = |label: &String| label.trim_end_matches(char::is_numeric).to_lowercase() == "r";
        let by_rows = common(&self.row_labels)
            .filter(|_| by_columns.is_some() || !self.row_labels.iter().all(is_r));
        let all: Vec<_> = rows_by_corner(&self.corner).chain(by_rows).chain(by_columns).collect();
        // People also put a lone `read` in the corner as the title of the columns.
        let lone = all == [Side::Read] && by_rows.or(by_columns).is_none();
        let agreed = all.first().filter(|first| all.iter().all(|side| side == *first))?;
        Some((*agreed, if lone { Sides::Likely } else { Sides::Named }))
    }

    /// The values in a square, by the levels of their rows and columns.
    fn by_level(&self, name: &str, values: &Square) -> Result<Square> {
        let (height, width) = (self.body.len(), self.width);
        let (rows, columns) = (numbered(&self.row_labels), numbered(&self.column_labels));
        if let Some(at) = rows.as_deref().and_then(first_repeat).filter(|_| height <= 2 * width) {
            let cause = "a second row for one level; keep one matrix in a file";
            return Err(Error::at(name, self.body[at].line, cause));
        } else if let Some(at) = columns.as_deref().and_then(first_repeat) {
            refuse!("{name}: a second column for the level {}", quoted(&self.column_labels[at]));
        }
        let square = match (rows, columns) {
            (Some(rows), Some(cols)) if height <= 2 * width => Some(place(values, &rows, &cols)),
            _ if height != width => refuse!(
                "{name}: a matrix is square, but this has {height} rows and {width} columns of \
                 numbers; a log needs the header `written,read`, with a name for any other column"
            ),
            (Some(all), _) | (_, Some(all)) => in_line(values).then(|| place(values, &all, &all)),
            (None, None) => self.by_name(values),
        };
        let [rows, columns] = [&self.row_labels, &self.column_labels].map(|l| quoted(&l.join(",")));
        square.ok_or(Error::Invalid(format!(
            "{name}: the labels of the rows, {rows}, and of the columns, {columns}, differ in \
             their names or their order; give both the same labels, from the lowest level up"
        )))
    }

    /// Puts each column under the row of the same name, unless that leaves a doubt.
    fn by_name(&self, values: &Square) -> Option<Square> {
        let names = |labels: &[String]| Vec::from_iter(labels.iter().map(|l| level_name(l)));
        let (rows, columns) = (names(&self.row_labels), names(&self.column_labels));
        if rows == columns || !rows.iter().any(|row| columns.contains(row)) {
            return (rows == columns || in_line(values)).then(|| values.clone());
        }
        let [by_rows, by_columns] = [&rows, &columns].map(|order| {
            let level = |name| order.iter().position(|other| other == name);
            let [rows, columns] = [&rows, &columns].map(|all| all.iter().map(level).collect());
            let (rows, columns): (Vec<_>, Vec<_>) = Option::zip(rows, columns)?;
            first_repeat(order).is_none().then(|| place(values, &rows, &columns))
        });
        // The rows give the order of the levels, unless errors are as small in that of the columns.
        let moves = |square: &Square| -> f64 {
            let of = |w: usize| (0..rows.len()).map(move |r| square[w][r] * w.abs_diff(r) as f64);
            (0..rows.len()).flat_map(of).sum()
        };
        let least = moves(&by_columns?) * (1.0 - 1e-9);
        by_rows.filter(|square| moves(square) < least)
    }
}

/// Whether rows and columns look to be in one order: no two columns would fit better swapped.
fn in_line(v: &Square) -> bool {
    (0..v.len()).all(|a| (0..a).all(|b| v[a][b] + v[b][a] <= v[a][a] + v[b][b]))
}

/// A square with each value at the levels of its row and its column.
fn place(values: &[Vec<f64>], rows: &[usize], columns: &[usize]) -> Square {
    // MATLAB and R count from 1.
    let first = usize::from(!rows.contains(&0) && !columns.contains(&0));
    let q = rows.iter().chain(columns).max().map_or(0, |top| top + 1 - first);
    let mut square = vec![vec![0.0; q]; q];
    for (row, values) in rows.iter().zip(values) {
        columns.iter().zip(values).for_each(|(at, &value)| square[row - first][at - first] = value);
    }
    square
}

/// The levels that labels give, unless they are only names, such as bit patterns or voltages.
fn numbered(labels: &[String]) -> Option<Vec<usize>> {
    let numbers = labels.iter().map(|label| label_number(label)).collect::<Option<Vec<_>>>()?;
    let dense = *numbers.iter().max()? < 2 * labels.len() as u64;
    dense.then(|| numbers.into_iter().map(|number| number as usize).collect())
}

fn are_whole(values: &[Vec<f64>]) -> bool {
    values.iter().flatten().all(|value| value.fract() == 0.0)
}
