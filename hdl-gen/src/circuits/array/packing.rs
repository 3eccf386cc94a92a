//! Puts two parities into one check cell, and takes them apart again.

use lmecc_model::codes::array::{Array, CheckLines, Packing};

use super::{below, check_cells};
use crate::ir::{Builder, Value};

/// A received array, with each parity on its own.
pub(super) struct Lines {
    /// The stored word, in which each check cell has given way to its own line's parity.
    pub cells: Vec<Value>,
    /// The parities of the rows that have no cell of their own.
    pub row_guests: Vec<Value>,
    /// The same for columns.
    pub column_guests: Vec<Value>,
}

/// The check cells, from the top or from the left.
pub(super) fn pack(
    c: &mut Builder,
    code: &Array,
    packing: &Packing,
    of_rows: Vec<Value>,
    of_columns: Vec<Value>,
) -> impl Iterator<Item = Value> + use<> {
    let (mut cells, mut guests) = match code.grid.checks {
        CheckLines::Row => (of_columns, of_rows),
        _ => (of_rows, of_columns),
    };
    guests.reverse();
    let (digits, _) = c.change_base(&guests, &packing.to_digits);
    c.step("check", "a line's own parity, below a digit of the parities of the crossing lines");
    for (cell, &digit) in cells.iter_mut().zip(digits.iter().rev()) {
        let raised = c.partial("_part", |c| c.scale(digit, packing.spacing.into()));
        *cell = c.add(raised, *cell);
    }
    cells.into_iter()
}

pub(super) fn unpack(
    c: &mut Builder,
    code: &Array,
    cells: &[Value],
    flags: &mut Vec<Value>,
) -> Lines {
    let mut lines = Lines { cells: cells.to_vec(), row_guests: vec![], column_guests: vec![] };
    let Some(delta) = code.moduli.delta.map(i64::from) else { return lines };
    let mut digits = Vec::new();
    for (row, col, modulus) in check_cells(code) {
        let cell = &mut lines.cells[code.grid.stored_at(row, col)];
        let stray;
        match &code.moduli.packing {
            Some(packing) if digits.len() < packing.to_guests.from().len() => {
                let digit;
                [*cell, digit, stray] = split(c, packing, delta, *cell);
                digits.push(digit);
            }
            _ => (*cell, stray) = below(name_stray(c), *cell, modulus + delta),
        }
        flags.push(stray);
    }
    if let Some(packing) = &code.moduli.packing {
        digits.reverse();
        let (mut guests, too_large) = c.change_base(&digits, &packing.to_guests);
        guests.reverse();
        flags.push(too_large);
        match code.grid.checks {
            CheckLines::Row => lines.row_guests = guests,
            _ => lines.column_guests = guests,
        }
    }
    lines
}

fn name_stray(c: &mut Builder) -> &mut Builder {
    c.step("stray_check", "no burst takes a check cell this high")
}

/// A check cell's own parity, its digit, and the flag that the digit is too large.
fn split(c: &mut Builder, packing: &Packing, delta: i64, cell: Value) -> [Value; 3] {
    let (spacing, radix) = (i64::from(packing.spacing), i64::from(packing.radix));
    c.step("guest_digit", "the upper part of a check cell, which no burst changes");
    let raised = c.partial("_part", |c| c.offset(cell, delta));
    let (digit, excess) = c.divide(raised, spacing);
    let (digit, stray) = below(name_stray(c), digit, radix);

    c.step("own_parity", "the lower part of a check cell; negative, if a fall borrowed");
    let parity = if spacing.count_ones() == 1 {
        // The cell's own low bits serve, and wait for no adder. Only their sign is new.
        let low = c.field(cell, 0, spacing.ilog2());
        let formula = format!("-(a >= {})", spacing - delta);
        let borrowed = c.table(&formula, [low], |[low]| Some(-i64::from(low + delta >= spacing)));
        let signed = c.above(borrowed, low, spacing.ilog2());
        c.assume(signed, -delta, spacing - 1 - delta)
    } else {
        c.offset(excess, -delta)
    };
    [parity, digit, stray]
}
