//! Tries every diagonal at once.

use lmecc_model::codes::array::Grid;

use super::syndromes::Syndromes;
use crate::ir::cost::LUT_INPUTS;
use crate::ir::{Builder, Value};

pub(super) struct Burst {
    /// Some syndrome is not zero.
    pub present: Value,
    /// For each diagonal, whether the burst is on it. At most one is set.
    pub on: Vec<Value>,
}

pub(super) fn burst(
    c: &mut Builder,
    grid: &Grid,
    syndromes: &Syndromes,
    flags: &mut Vec<Value>,
) -> Burst {
    let Syndromes { rows, columns, .. } = syndromes;
    c.step("nonzero", "a syndrome is not zero: the columns' first, then the rows'");
    let nonzero: Vec<_> = columns.iter().chain(rows).map(|&syndrome| c.nonzero(syndrome)).collect();
    let present = c.step("burst", "some syndrome is not zero").any(&nonzero);

    c.step("quiet", "the columns that a diagonal misses all have a zero syndrome");
    let mut is_zero: Vec<_> = nonzero[..columns.len()].iter().map(|&flag| c.not(flag)).collect();
    is_zero.resize(grid.cols, c.constant(1));
    is_zero.rotate_left(grid.rows);
    let quiet = all_in_a_row(c, is_zero, grid.cols - grid.rows);

    let mut on = Vec::new();
    for (diagonal, quiet) in quiet.into_iter().enumerate() {
        c.step("agrees", "a row and the column where a diagonal crosses it show the same error");
        let agrees = |(row, &error): (usize, &Value)| {
            Some(c.equal(error, *columns.get(grid.column(row, diagonal))?))
        };
        let conditions: Vec<_> = rows.iter().enumerate().filter_map(agrees).collect();
        c.step("on_diagonal", "the burst lies on this diagonal");
        on.push(c.all(&[conditions, vec![quiet, present]].concat()));
    }
    c.step("lost", "no diagonal explains the syndromes");
    let none_present = c.not(present);
    let explained = c.partial("_not", |c| c.any(&[&on[..], &[none_present]].concat()));
    flags.push(c.not(explained));
    Burst { present, on }
}

/// For each start in a ring of flags, whether `length` of them from there on are all set.
/// Longer runs are made of shorter ones, so the area grows only with the logarithm of `length`.
fn all_in_a_row(c: &mut Builder, mut runs: Vec<Value>, length: usize) -> Vec<Value> {
    let mut covered = 1;
    while covered < length {
        let next = length.min(covered * LUT_INPUTS);
        let longer = |start: usize| {
            let offsets = (0..next).step_by(covered).map(|offset| offset.min(next - covered));
            c.all(&Vec::from_iter(offsets.map(|offset| runs[(start + offset) % runs.len()])))
        };
        (runs, covered) = ((0..runs.len()).map(longer).collect(), next);
    }
    runs
}
