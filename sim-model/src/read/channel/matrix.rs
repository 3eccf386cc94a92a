//! A matrix: its numbers, and the levels that its rows and columns stand for.

use super::cells::{self, Decimal, Side, is_blank, is_number, label_number};
use super::layout::{Table, first_repeat};
use super::rows::Row;
use super::{MAX_LEVELS, Tally, are_shares};
use crate::read::text::quoted;
use crate::{Error, Result, refuse};

const HOW_TO_LABEL: &str = "rows are taken as written, so transpose it, or label the columns \
                            `read 0`, `read 1`, ... or `written 0`, `written 1`, ...";

/// Reads the matrix in `rows`, which are a whole file.
pub fn read(name: &str, rows: Vec<Row>) -> Result<Tally> {
    let mut table = Table::find(name, rows)?;
    table.drop_totals();
    let values = table.values(name)?;
    let rows_are = table.side_of_rows();
    let (row_levels, column_levels) = table.levels(name)?;
    let q = row_levels.iter().chain(&column_levels).max().map_or(0, |top| top + 1);
    if q > MAX_LEVELS {
        refuse!("{name}: the matrix has {q} levels, but the limit is {MAX_LEVELS}");
    }
    let mut weights = vec![vec![0.0; q]; q];
    for (&row, values) in row_levels.iter().zip(&values) {
        for (&column, &value) in column_levels.iter().zip(values) {
            let flipped = rows_are == Some(Side::Read);
            let (written, read) = if flipped { (column, row) } else { (row, column) };
            weights[written][read] = value;
        }
    }
    let all_total = |total: f64| weights.iter().all(|row| row.iter().sum::<f64>() == total);
    let counted = are_whole(&weights) && !all_total(1.0);
    let mut notes = Vec::new();
    if counted && all_total(100.0) {
        notes.push(
            "each level adds up to 100, which counts as 100 reads; mark percentages with %".into(),
        );
    }
    let how_to_label = rows_are.is_none().then_some(HOW_TO_LABEL);
    Ok(Tally { form: "matrix", weights, counted, how_to_label, notes })
}

impl Table {
    /// `1,500` may be a count or a fraction; the matrix as a whole tells which.
    fn values(&self, name: &str) -> Result<Vec<Vec<f64>>> {
        let shares = |values: &[Vec<f64>]| {
            are_shares(&values.iter().map(|row| row.iter().sum()).collect::<Vec<_>>())
        };
        match (self.parse(Decimal::Point), self.parse(Decimal::Comma)) {
            (Ok(point), Ok(comma)) => {
                let better = shares(&comma) || are_whole(&comma);
                Ok(if better && !shares(&point) { comma } else { point })
            }
            (Ok(values), Err(_)) | (Err(_), Ok(values)) => Ok(values),
            (Err(point), Err(comma)) => {
                let (row, column) = point.max(comma);
                let (row, cell) = (&self.body[row], self.body[row].cell(column));
                let cause = match is_number(cell) {
                    true if cell.starts_with('-') => "is negative",
                    true => "has another decimal mark than the numbers before it",
                    false => "is not a number",
                };
                Err(Error::at(name, row.line, format!("{} {cause}", quoted(cell))))
            }
        }
    }

    /// The numbers, or the row and column of the first cell that holds none.
    fn parse(&self, decimal: Decimal) -> std::result::Result<Vec<Vec<f64>>, (usize, usize)> {
        let value = |row: usize, column: usize| match self.body[row].cell(column) {
            cell if is_blank(cell) => Ok(0.0),
            cell => {
                let value = cells::number(cell, decimal).filter(|&value| value >= 0.0);
                value.map(f64::abs).ok_or((row, column))
            }
        };
        let row = |row: usize| (0..self.width).map(|column| value(row, column)).collect();
        (0..self.body.len()).map(row).collect()
    }

    fn side_of_rows(&self) -> Option<Side> {
        let common = |labels: &[String]| {
            let first = cells::side(labels.first()?);
            first.filter(|_| labels.iter().all(|label| cells::side(label) == first))
        };
        match (common(&self.row_labels), common(&self.column_labels)) {
            (Some(rows), Some(columns)) if rows == columns => None,
            (rows, columns) => rows.or(columns.map(Side::other)).or(cells::side(&self.corner)),
        }
    }

    /// The level of each row and of each column.
    fn levels(&self, name: &str) -> Result<(Vec<usize>, Vec<usize>)> {
        let height = self.body.len();
        let (rows, columns) = (numbered(&self.row_labels), numbered(&self.column_labels));
        if let Some(rows) = &rows
            && let Some(at) = first_repeat(rows)
        {
            let cause = format!("a second row for level {}; keep one matrix in a file", rows[at]);
            return Err(Error::at(name, self.body[at].line, cause));
        }
        if let Some(columns) = &columns
            && let Some(at) = first_repeat(columns)
        {
            refuse!("{name}: two columns are labelled as level {}", columns[at]);
        }
        let (mut rows, mut columns) = match (rows, columns) {
            (Some(rows), Some(columns)) if height <= 2 * self.width => (rows, columns),
            _ if height != self.width => refuse!(
                "{name}: a matrix has a row and a column for each level, but this has {height} \
                 rows and {} columns of numbers; a log needs the header `written,read`",
                self.width
            ),
            (Some(levels), _) | (_, Some(levels)) => (levels.clone(), levels),
            (None, None) => ((0..height).collect(), (0..height).collect()),
        };
        // MATLAB and R count from 1.
        if !rows.contains(&0) && !columns.contains(&0) {
            rows.iter_mut().chain(&mut columns).for_each(|level| *level -= 1);
        }
        Ok((rows, columns))
    }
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
