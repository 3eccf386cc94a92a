//! Takes a located burst back, and checks that what is left is a codeword.

use lmecc_model::codes::array::Array;

use super::super::{Correction, Repair};
use super::locate::Burst;
use super::syndromes::Syndromes;
use super::{below, check_cells, is_outside, negated};
use crate::ir::{Builder, Value};

/// In `cells`, each check cell has given way to its own line's parity.
pub(super) fn undo(
    c: &mut Builder,
    code: &Array,
    cells: &[Value],
    syndromes: &Syndromes,
    burst: &Burst,
    mut flags: Vec<Value>,
) -> Correction {
    let (grid, plain) = (&code.grid, code.moduli.delta.is_none());
    // For each data row, what each of its cells was written as if the burst is in that cell.
    let mut mended = Vec::new();
    for (row, &step) in syndromes.steps.iter().enumerate().take(grid.data_rows()) {
        mended.push(if plain && code.q.is_power_of_two() {
            // Such an adder shares its LUTs with the multiplexer after it, so each cell has its own.
            c.step("mended", "a data cell as it was written, if the burst is in it");
            let mend = |col| c.sum_modulo(&[cells[grid.stored_at(row, col)], step], code.q.into());
            (0..grid.data_cols()).map(mend).collect()
        } else {
            vec![mend_row(c, code, cells, burst, row, step, &mut flags); grid.data_cols()]
        });
    }

    let mut check_steps = Vec::new();
    for (row, col, modulus) in check_cells(code) {
        let parity = cells[grid.stored_at(row, col)];
        let step = match syndromes.steps.get(row) {
            Some(&step) => step,
            None => step_from_column(c, code, parity, syndromes.columns[col]),
        };
        check_steps.push((row, col, step));
        if !plain {
            c.step("bad_parity", "a check cell would hold no parity after the repair");
            let (if_hit, if_spared) = c.partial("_part", |c| {
                let moved = c.add(parity, step);
                (is_outside(c, moved, modulus), is_outside(c, parity, modulus))
            });
            flags.push(c.mux(burst.on[grid.diagonal(row, col)], if_hit, if_spared));
        }
    }

    let failed = c.step("failed", "no burst on one diagonal explains the word").any(&flags);
    c.step("go", "this diagonal is to be repaired");
    let sound = c.not(failed);
    // The plain code fails only when the burst is on no diagonal.
    let go: Vec<_> =
        burst.on.iter().map(|&on| if plain { on } else { c.all(&[on, sound]) }).collect();

    c.step("level", "a cell after repair; as received, if the word is uncorrectable");
    let mut repairs = vec![Repair::Add(c.constant(0)); cells.len()];
    for (at, level) in grid.data_positions().zip(mended.concat()) {
        repairs[at] = Repair::Becomes(c.mux(go[at / grid.rows], level, cells[at]));
    }
    c.step("check_step", "what to add to a check cell");
    for (row, col, step) in check_steps {
        let step = c.only_if(go[grid.diagonal(row, col)], step);
        let repair = if plain { Repair::AddAround } else { Repair::Add };
        repairs[grid.stored_at(row, col)] = repair(step);
    }
    let moved = Some(vec![burst.present]);
    Correction {
        flags: vec![failed],
        repairs,
        repairs_heed_flags: true,
        moved,
        ..Correction::default()
    }
}

/// The level that a row's data cell of the burst was written with. A row has only one such cell,
/// so one adder serves it all.
fn mend_row(
    c: &mut Builder,
    code: &Array,
    cells: &[Value],
    burst: &Burst,
    row: usize,
    mut step: Value,
    flags: &mut Vec<Value>,
) -> Value {
    let grid = &code.grid;
    let is_hit = |col: usize| burst.on[grid.diagonal(row, col)];
    c.step("hit", "the data cell of a row that lies on the burst's diagonal, or 0");
    let choices = (0..grid.data_cols()).map(|col| (is_hit(col), cells[grid.stored_at(row, col)]));
    let hit = c.one_of(&Vec::from_iter(choices));

    c.step("mended", "that cell as it was written");
    if code.moduli.delta.is_none() {
        return c.sum_modulo(&[hit, step], code.q.into());
    }
    if grid.data_cols() < grid.cols {
        let in_data = c.not(is_hit(grid.cols - 1));
        step = c.partial("_step", |c| c.only_if(in_data, step));
    }
    let level = c.add(hit, step);
    c.step("bad_level", "the repair would take a data cell past the end of its levels");
    let (level, outside) = below(c, level, code.q.into());
    flags.push(outside);
    level
}

/// The step of a cell in the row that has no syndrome. Its column shows the error's residue.
fn step_from_column(c: &mut Builder, code: &Array, parity: Value, residue: Value) -> Value {
    let modulus = i64::from(code.moduli.column);
    c.step("last_row_step", "what to add to a cell of the last row, if the burst is in it");
    if code.moduli.delta.is_none() {
        return negated(c, residue, modulus);
    }
    // Of the two moves with that residue, only one can have started from a parity.
    let fell = c.partial("_fell", |c| c.less(parity, residue));
    let formula = format!("b == 0 ? 0 : {modulus}*a - b");
    c.table(&formula, [fell, residue], |[fell, residue]| Some((fell * modulus - residue) % modulus))
}
