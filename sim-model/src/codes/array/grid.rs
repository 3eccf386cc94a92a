//! The geometry of an array: which shapes can locate a burst, and where each cell is stored.

use std::fmt::Write;

use crate::radix::prime_factors;
use crate::{CodeOptions, Result, refuse};

pub(super) const MAX_DATA_CELLS: usize = crate::options::MAX_DATA_CELLS as usize;
/// No taller array keeps within [`MAX_DATA_CELLS`], since it has more columns than rows.
pub(super) const MAX_ROWS: usize = 64;

/// The lines that hold check cells. The data block is the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckLines {
    /// The last row and the last column.
    Both,
    /// The last column.
    Column,
    /// The last row.
    Row,
}

/// An array, stored diagonal by diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    /// Cells on a diagonal.
    pub rows: usize,
    /// Diagonals.
    pub cols: usize,
    /// Where the check cells are.
    pub checks: CheckLines,
}

impl Grid {
    pub(super) fn new(options: &CodeOptions, checks: CheckLines) -> Result<Self> {
        let (Some(rows), Some(cols)) = (options.rows, options.cols) else {
            refuse!(
                "give the shape of the array with --rows and --cols, such as --rows 4 --cols 5"
            );
        };
        let grid = Self { rows: rows as usize, cols: cols as usize, checks };
        let nearest = || grid.nearest_shapes(MAX_DATA_CELLS);
        if rows < 2 {
            refuse!("an array needs at least 2 rows, not {rows}; the nearest is {}", nearest());
        }
        if grid.rows > grid.most_rows() {
            refuse!(
                "a {rows} x {cols} array cannot locate a burst: with --cols {cols}, bursts on \
                 different diagonals can look alike past {} rows; the nearest that can is {}",
                grid.most_rows(),
                nearest()
            );
        }
        if grid.data_cells() > MAX_DATA_CELLS {
            refuse!(
                "a {rows} x {cols} array has {} data cells, past the limit of {MAX_DATA_CELLS}; \
                 the nearest that fits is {}",
                grid.data_cells(),
                nearest()
            );
        }
        Ok(grid)
    }

    /// Rows of the data block.
    pub fn data_rows(&self) -> usize {
        self.rows - usize::from(self.checks != CheckLines::Column)
    }

    /// Columns of the data block.
    pub fn data_cols(&self) -> usize {
        self.cols - usize::from(self.checks != CheckLines::Row)
    }

    /// `k`.
    pub fn data_cells(&self) -> usize {
        self.data_rows().saturating_mul(self.data_cols())
    }

    /// The diagonal that a cell lies on.
    #[inline]
    pub fn diagonal(&self, row: usize, col: usize) -> usize {
        if col < row { col + self.cols - row } else { col - row }
    }

    /// The column in which a diagonal crosses a row.
    #[inline]
    pub fn column(&self, row: usize, diagonal: usize) -> usize {
        let col = row + diagonal;
        if col < self.cols { col } else { col - self.cols }
    }

    /// A cell's place in the stored word.
    #[inline]
    pub fn stored_at(&self, row: usize, col: usize) -> usize {
        self.diagonal(row, col) * self.rows + row
    }

    /// The place of each data cell. They fill the data block row by row.
    pub fn data_positions(self) -> impl Iterator<Item = usize> {
        (0..self.data_rows())
            .flat_map(move |row| (0..self.data_cols()).map(move |col| self.stored_at(row, col)))
    }

    /// The flags for the valid shape, or the two, closest to this one with at most `most_cells`
    /// data cells. The rows stay as they are if any number of columns allows it.
    pub fn nearest_shapes(&self, most_cells: usize) -> String {
        for rows in (2..=self.rows.clamp(2, MAX_ROWS)).rev() {
            let valid: Vec<_> = (rows + 1..)
                .map(|cols| Self { rows, cols, ..*self })
                .take_while(|grid| grid.data_cells() <= most_cells)
                .filter(|grid| rows <= grid.most_rows())
                .map(|grid| (grid.cols.abs_diff(self.cols), grid.cols))
                .collect();
            let Some(&(least, _)) = valid.iter().min() else { continue };
            let flags = |&(_, cols): &(usize, usize)| match rows == self.rows {
                true => format!("--cols {cols}"),
                false => format!("--rows {rows} --cols {cols}"),
            };
            let nearest = valid.iter().filter(|&&(distance, _)| distance == least);
            return nearest.map(flags).collect::<Vec<_>>().join(" or ");
        }
        unreachable!("a 2 x 3 array is within every limit")
    }

    /// The array, with each cell's place in the stored word.
    pub(super) fn draw(&self) -> String {
        let width = (self.rows * self.cols - 1).to_string().len();
        let mut text = String::from(
            "Each cell's place in the stored word, from 0. Check cells are in brackets, and the \
             data\ncells fill the rest row by row.\n\n",
        );
        for row in 0..self.rows {
            let cell = |col: usize| match self.stored_at(row, col) {
                at if row < self.data_rows() && col < self.data_cols() => format!(" {at:width$} "),
                at => format!("[{at:width$}]"),
            };
            let cells: Vec<_> = (0..self.cols).map(cell).collect();
            _ = writeln!(text, "  {}", cells.join(" ").trim_end());
        }
        let span = |first: usize| format!("{first} to {}", first + self.rows - 1);
        let (first, second) = (span(0), span(self.rows));
        text + &format!("\nA burst lies on one diagonal: cells {first}, or {second}, and so on.\n")
    }

    /// A taller burst can repeat with a period that divides the columns, and so fit two diagonals.
    fn most_rows(&self) -> usize {
        match prime_factors(self.cols as u32).first() {
            Some(&smallest) => self.cols - self.cols / smallest as usize,
            None => 0,
        }
    }
}
