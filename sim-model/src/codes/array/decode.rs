//! Finds a burst from the sums of the rows and columns, and takes it back.

use super::grid::{CheckLines, Grid, MAX_ROWS};
use super::rotation::shift_between;
use super::{Array, Moduli};
use crate::Level;

impl Array {
    /// Fills `codeword` with the one that is a burst away from `received`, if there is one.
    pub(super) fn undo_burst(&self, received: &[Level], codeword: &mut [Level]) -> Option<()> {
        let Grid { rows, cols, .. } = self.grid;
        let errors = &mut [0; MAX_ROWS][..rows];
        // Until the burst is found, the codeword's room holds the columns' sums.
        let columns = &mut codeword[..cols + rows];
        self.sum_lines(received, errors, columns);
        let columns = &mut columns[..cols];
        self.unpack(received, errors, columns)?;
        self.reduce(errors, columns)?;

        let modulus = self.moduli.column as i32;
        let residue = |row| errors.get(row).map_or(0, |&e| if e < 0 { e + modulus } else { e });
        let diagonal = shift_between(cols, residue, |col| columns[col].into())?;
        if self.grid.checks == CheckLines::Row {
            // That row's syndrome is only a residue; its cell must come back to a parity.
            let parity = self.own_parity(received[diagonal * rows + rows - 1]);
            let error = parity - (parity - errors[rows - 1]).rem_euclid(modulus);
            errors[rows - 1] = self.within_delta(error)?;
        }

        codeword.copy_from_slice(received);
        let (q, plain) = (self.q as i32, self.moduli.delta.is_none());
        for (cell, error) in codeword[diagonal * rows..].iter_mut().zip(errors) {
            let level = i32::from(*cell) - *error;
            let level = if plain && level < 0 { level + q } else { level };
            *cell = (0..q).contains(&level).then_some(level as Level)?;
        }
        (plain || self.parities_in_range(received, codeword)).then_some(())
    }

    /// `columns` has `rows` spare places at its end, so that no diagonal has to wrap.
    fn sum_lines(&self, received: &[Level], row_sums: &mut [i32], columns: &mut [Level]) {
        columns.fill(0);
        for (diagonal, cells) in received.chunks_exact(self.grid.rows).enumerate() {
            let sums = row_sums.iter_mut().zip(&mut columns[diagonal..]);
            for ((row_sum, column_sum), &cell) in sums.zip(cells) {
                *row_sum += i32::from(cell);
                *column_sum += cell;
            }
        }
        let (columns, wrapped) = columns.split_at_mut(self.grid.cols);
        columns.iter_mut().zip(wrapped).for_each(|(sum, more)| *sum += *more);
    }

    /// Takes each packed digit out of its own line's sum, and adds each guest to its line's.
    fn unpack(&self, received: &[Level], rows: &mut [i32], columns: &mut [Level]) -> Option<()> {
        let Some(packing) = &self.moduli.packing else { return Some(()) };
        let digit = |line| self.packed_digit(received[self.packed_at(line)]);
        let (digits, guests) = (packing.to_guests.from().len(), packing.to_guests.to().len());
        let into_column = self.grid.checks == CheckLines::Column;
        for line in 0..self.packed_cells() {
            let digit = digit(line);
            if digit >= if line < digits { packing.radix } else { 1 } {
                return None;
            }
            let packed = digit * packing.spacing;
            if into_column {
                rows[line] -= packed as i32;
            } else {
                // One modulus more keeps the sum from going negative after a borrow.
                columns[line] = columns[line] + packing.own_modulus as Level - packed as Level;
            }
        }
        let add_guest = |line: usize, guest: u32| match into_column {
            true => columns[line] += guest as Level,
            false => rows[line] += guest as i32,
        };
        packing
            .to_guests
            .convert((0..digits).rev().map(digit), (0..guests).rev(), add_guest)
            .then_some(())
    }

    /// Turns sums into syndromes. The line without a parity gets its own from all the others.
    fn reduce(&self, errors: &mut [i32], columns: &mut [Level]) -> Option<()> {
        let Moduli { delta, row, column, .. } = self.moduli;
        let lift = delta.unwrap_or(0) as i32;
        columns.iter_mut().for_each(|sum| *sum %= column as Level);
        errors.iter_mut().for_each(|sum| *sum = (*sum + lift).rem_euclid(row as i32) - lift);
        if delta.is_none() {
            return Some(());
        }
        let (last_row, last_col) = (errors.len() - 1, columns.len() - 1);
        let total = |columns: &[Level]| columns.iter().map(|&sum| i32::from(sum)).sum::<i32>();
        if self.grid.checks == CheckLines::Row {
            let rest = total(columns) - errors[..last_row].iter().sum::<i32>();
            errors[last_row] = rest.rem_euclid(column as i32);
        } else {
            let rest = errors.iter().sum::<i32>() - total(&columns[..last_col]);
            columns[last_col] = rest.rem_euclid(column as i32) as Level;
        }
        errors.iter().try_for_each(|&error| self.within_delta(error).map(drop))
    }

    fn within_delta(&self, error: i32) -> Option<i32> {
        self.moduli.delta.is_none_or(|delta| error.unsigned_abs() <= delta).then_some(error)
    }

    /// Whether every check cell holds a parity, above the digit that it was received with.
    fn parities_in_range(&self, received: &[Level], codeword: &[Level]) -> bool {
        let grid = &self.grid;
        let holds_parity = |at: usize, modulus: u32| {
            let step = i32::from(codeword[at]) - i32::from(received[at]);
            (0..modulus as i32).contains(&(self.own_parity(received[at]) + step))
        };
        let of_row = |row| holds_parity(grid.stored_at(row, grid.cols - 1), self.moduli.row);
        let of_column = |col| holds_parity(grid.stored_at(grid.rows - 1, col), self.moduli.column);
        (grid.checks == CheckLines::Row || (0..grid.rows).all(of_row))
            && (grid.checks == CheckLines::Column || (0..grid.data_cols()).all(of_column))
    }

    fn packed_digit(&self, cell: Level) -> u32 {
        let raised = u32::from(cell) + self.moduli.delta.unwrap_or(0);
        self.moduli.packing.as_ref().map_or(0, |packing| raised / packing.spacing)
    }

    /// What is left of a check cell without its digit: negative if a fall borrowed from the digit.
    fn own_parity(&self, cell: Level) -> i32 {
        let spacing = self.moduli.packing.as_ref().map_or(0, |packing| packing.spacing);
        i32::from(cell) - (spacing * self.packed_digit(cell)) as i32
    }
}
