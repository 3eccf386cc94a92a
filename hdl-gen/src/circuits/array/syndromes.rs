//! What the sums of the rows and columns say of a burst.

use lmecc_model::codes::array::{Array, CheckLines};

use super::negated;
use super::packing::Lines;
use crate::ir::{Builder, Value};

/// The syndromes of all lines but one: the last row, or else the last column.
///
/// Rows and columns add up to the same total, so that line agrees with any burst that all the
/// others agree with, and its syndrome is never needed.
pub(super) struct Syndromes {
    /// Each row's error, by the columns' modulus.
    pub rows: Vec<Value>,
    /// What to add to each row's cell of the burst.
    pub steps: Vec<Value>,
    pub columns: Vec<Value>,
}

pub(super) fn of(
    c: &mut Builder,
    code: &Array,
    lines: &Lines,
    flags: &mut Vec<Value>,
) -> Syndromes {
    let grid = &code.grid;
    let (row_modulus, column_modulus) = (code.moduli.row.into(), code.moduli.column.into());
    let skips_row = code.moduli.delta.is_none() || grid.checks == CheckLines::Row;
    let cell = |row, col| lines.cells[grid.stored_at(row, col)];

    c.step("row_syndrome", "the sum of a row and its parity: the error of the burst's cell in it");
    let sum_row = |row: usize| {
        let cells = (0..grid.cols).map(|col| cell(row, col));
        c.sum_modulo(&Vec::from_iter(cells.chain(lines.row_guests.get(row).copied())), row_modulus)
    };
    let sums: Vec<_> = (0..grid.rows - usize::from(skips_row)).map(sum_row).collect();

    c.step("column_syndrome", "the sum of a column and its parity");
    let sum_column = |col: usize| {
        let cells = (0..grid.rows).map(|row| cell(row, col));
        let terms = Vec::from_iter(cells.chain(lines.column_guests.get(col).copied()));
        c.sum_modulo(&terms, column_modulus)
    };
    let columns = (0..grid.cols - usize::from(!skips_row)).map(sum_column).collect();

    let name_steps =
        |c: &mut Builder| _ = c.step("step", "what to add to the burst's cell of a row");
    let Some(delta) = code.moduli.delta.map(i64::from) else {
        name_steps(c);
        let steps = sums.iter().map(|&sum| negated(c, sum, row_modulus)).collect();
        return Syndromes { rows: sums, steps, columns };
    };
    let signed =
        |sum: i64| Some((sum + delta) % row_modulus - delta).filter(|&error| error <= delta);
    let error = format!("((a + {delta}) mod {row_modulus} - {delta})");
    let each_row = |c: &mut Builder, formula: String, function: &dyn Fn(i64) -> Option<i64>| {
        Vec::from_iter(sums.iter().map(|&sum| c.table(&formula, [sum], |[sum]| function(sum))))
    };
    c.step("too_far", "a row's syndrome is a move of more than delta");
    flags.extend(each_row(c, format!("{error} > {delta}"), &|sum| {
        Some(signed(sum).is_none().into())
    }));
    c.step("row_residue", "a row's error as its column sees it");
    let rows = each_row(c, format!("{error} mod {column_modulus}"), &|sum| {
        Some(signed(sum)?.rem_euclid(column_modulus))
    });
    name_steps(c);
    Syndromes { rows, steps: each_row(c, format!("-{error}"), &|sum| Some(-signed(sum)?)), columns }
}
