//! The array codes, which correct a burst on one diagonal.

mod locate;
mod packing;
mod repair;
mod syndromes;

use lmecc_model::codes::array::{Array, CheckLines, Grid};
use lmecc_model::{Result, refuse};
use serde_json::json;

use super::limits::MAX_DATA_CELLS;
use super::reference::{number, section};
use super::{Circuit, Correction};
use crate::ir::{Builder, Value};
use crate::way::Way;

/// Up to here a row's syndrome has six bits, so that what follows from it is a small table.
const MAX_DELTA: u32 = 31;

impl Circuit for Array {
    fn check_limits(&self) -> Result<()> {
        let (Grid { rows, cols, .. }, k) = (self.grid, self.grid.data_cells());
        if k > MAX_DATA_CELLS {
            refuse!(
                "a {rows} x {cols} array has {k} data cells, past the limit of {MAX_DATA_CELLS} \
                 for hardware; the nearest that fits is {}",
                self.grid.nearest_shapes(MAX_DATA_CELLS)
            );
        }
        if let Some(delta) = self.moduli.delta.filter(|&delta| delta > MAX_DELTA) {
            refuse!(
                "a delta of {delta} is past the limit for hardware; use --delta {MAX_DELTA}, or \
                 drop it and any packing to get the plain code, which allows any move"
            );
        }
        Ok(())
    }

    fn encode(&self, c: &mut Builder, data: &[Value]) -> Vec<Value> {
        let (grid, width) = (&self.grid, self.grid.data_cols());
        let (row_modulus, column_modulus) = (self.moduli.row.into(), self.moduli.column.into());
        let mut word = vec![c.constant(0); grid.rows * grid.cols];
        grid.data_positions().zip(data).for_each(|(at, &cell)| word[at] = cell);

        c.step("row_sum", "the sum of a row's data cells, by the rows' modulus");
        let row_sums: Vec<_> =
            data.chunks(width).map(|row| c.sum_modulo(row, row_modulus)).collect();
        c.step("column_sum", "the sum of a column's data cells, by the columns' modulus");
        let column = |col: usize| Vec::from_iter(data[col..].iter().step_by(width).copied());
        let column_sums: Vec<_> =
            (0..width).map(|col| c.sum_modulo(&column(col), column_modulus)).collect();
        c.step("row_parity", "what brings a row's sum to zero");
        let of_rows: Vec<_> = row_sums.iter().map(|&sum| negated(c, sum, row_modulus)).collect();
        c.step("column_parity", "what brings a column's sum to zero");
        let of_columns: Vec<_> =
            column_sums.iter().map(|&sum| negated(c, sum, column_modulus)).collect();

        if let Some(packing) = &self.moduli.packing {
            for (line, cell) in packing::pack(c, self, packing, of_rows, of_columns).enumerate() {
                word[self.packed_at(line)] = cell;
            }
            return word;
        }
        c.step("corner", "the parity of the last row");
        let corner = if self.moduli.delta.is_none() {
            // With one modulus that is the sum of all the data, which is ready sooner.
            c.sum_modulo(&row_sums, row_modulus)
        } else {
            let sum = c.partial("_part", |c| c.sum_modulo(&of_columns, row_modulus));
            negated(c, sum, row_modulus)
        };
        for (row, parity) in of_rows.into_iter().chain([corner]).enumerate() {
            word[grid.stored_at(row, grid.cols - 1)] = parity;
        }
        for (col, parity) in of_columns.into_iter().enumerate() {
            word[grid.stored_at(grid.rows - 1, col)] = parity;
        }
        word
    }

    fn decode(&self, c: &mut Builder, cells: &[Value]) -> Correction {
        let mut flags = Vec::new();
        let lines = packing::unpack(c, self, cells, &mut flags);
        let syndromes = syndromes::of(c, self, &lines, &mut flags);
        let burst = locate::burst(c, &self.grid, &syndromes, &mut flags);
        repair::undo(c, self, &lines.cells, &syndromes, &burst, flags)
    }

    fn reference(&self, way: Way) -> String {
        let (grid, packing) = (&self.grid, self.moduli.packing.as_ref());
        let (own, guest) = match grid.checks {
            CheckLines::Both => ("", ""),
            CheckLines::Column => ("row", "column"),
            CheckLines::Row => ("column", "row"),
        };
        let values = json!({
            "rows": grid.rows, "cols": grid.cols, "data_rows": grid.data_rows(), "data_cols": grid.data_cols(),
            "row_modulus": self.moduli.row, "column_modulus": self.moduli.column, "delta": self.moduli.delta,
            "packed": packing.is_some(), "own": own, "guest": guest,
            "spacing": packing.map(|packing| packing.spacing),
            "radix": packing.map(|packing| packing.radix),
            "digits": packing.map(|packing| packing.to_digits.to().len()),
        });
        packing.map(|packing| number(way, &packing.to_digits)).unwrap_or_default()
            + &section(include_str!("../../../templates/reference/array.v.tera"), way, values)
    }
}

/// The row, column and modulus of each check cell's parity.
fn check_cells(code: &Array) -> impl Iterator<Item = (usize, usize, i64)> {
    let grid = code.grid;
    let in_column = (0..grid.rows).filter(move |_| grid.data_cols() < grid.cols);
    let in_row = (0..grid.data_cols()).filter(move |_| grid.data_rows() < grid.rows);
    let of_rows = in_column.map(move |row| (row, grid.cols - 1, code.moduli.row.into()));
    of_rows.chain(in_row.map(move |col| (grid.rows - 1, col, code.moduli.column.into())))
}

/// `-residue mod modulus`.
fn negated(c: &mut Builder, residue: Value, modulus: i64) -> Value {
    let formula = format!("(-a) mod {modulus}");
    let by_table =
        |c: &mut Builder| vec![c.table(&formula, [residue], |[x]| Some((modulus - x) % modulus))];
    let by_subtraction = |c: &mut Builder| {
        let whole = c.constant(modulus);
        if modulus.count_ones() == 1 {
            let zero = c.constant(0);
            let difference = c.subtract(zero, residue);
            return vec![c.modulo(difference, modulus)];
        }
        let (nonzero, rest) =
            c.partial("_part", |c| (c.nonzero(residue), c.subtract(whole, residue)));
        let rest = c.only_if(nonzero, rest);
        vec![c.assume(rest, 0, modulus - 1)]
    };
    c.cheapest(format!("negate mod {modulus}"), &[&by_table, &by_subtraction])[0]
}

/// `value` narrowed to `0..bound`, and the flag that it lies outside.
fn below(c: &mut Builder, value: Value, bound: i64) -> (Value, Value) {
    (c.assume(value, 0, bound - 1), is_outside(c, value, bound))
}

fn is_outside(c: &mut Builder, value: Value, bound: i64) -> Value {
    if c.fit_one_lut(&[value]) {
        let formula = format!("{}a >= {bound}", if value.lo < 0 { "a < 0 || " } else { "" });
        c.table(&formula, [value], |[value]| Some((!(0..bound).contains(&value)).into()))
    } else if bound.count_ones() == 1 {
        let high = c.shift_down(value, bound.ilog2());
        c.nonzero(high)
    } else {
        // Read without its sign, a negative number is too large, so one comparison finds both.
        let unsigned = c.field(value, 0, value.width().max(bound.ilog2() + 2));
        let top = c.constant(bound - 1);
        c.less(top, unsigned)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_matches_model, code_of};

    const PACKINGS: [&str; 4] = [
        "pack=arithmetic",
        "pack=bit-field",
        "pack=arithmetic pack-into=row",
        "pack=bit-field pack-into=row",
    ];

    #[test]
    fn every_variant_matches_the_model() {
        let shapes = [(2, 3), (2, 4), (4, 5), (3, 6), (2, 9)];
        let mut tried = 0;
        for (at, q) in [2, 3, 4, 5, 8, 10, 16, 27, 32, 64, 100, 512].into_iter().enumerate() {
            let limited = [1, 2, 3, 5].into_iter().flat_map(|delta| {
                ["pack=none"]
                    .into_iter()
                    .chain(PACKINGS)
                    .map(move |pack| format!("delta={delta} {pack}"))
            });
            for (offset, variant) in [String::new()].into_iter().chain(limited).enumerate() {
                let (rows, cols) = shapes[(at + offset + offset / 5) % shapes.len()];
                let options = format!("code=array levels={q} rows={rows} cols={cols} {variant}");
                if code_of(&options).is_ok() {
                    assert_matches_model(&options);
                    tried += 1;
                }
            }
        }
        assert!(tried > 100, "{tried}");
    }

    #[test]
    fn large_arrays_and_moves_match_the_model() {
        for options in [
            "levels=4 rows=2 cols=3",
            "levels=4 rows=2 cols=3 delta=1",
            "levels=16 rows=4 cols=5",
            "levels=5 rows=3 cols=26",
            "levels=63 rows=6 cols=9 delta=31",
            "levels=512 rows=9 cols=11 delta=7 pack=bit-field",
            "levels=512 rows=9 cols=11 delta=9 pack=arithmetic",
            "levels=512 rows=9 cols=11 delta=14 pack=arithmetic pack-into=row",
            "levels=512 rows=2 cols=5 delta=16 pack=bit-field pack-into=row",
            "levels=512 rows=2 cols=14 delta=1 pack=arithmetic",
            "levels=512 rows=12 cols=79 delta=1 pack=arithmetic",
        ] {
            assert_matches_model(&format!("code=array {options}"));
        }
    }
}
