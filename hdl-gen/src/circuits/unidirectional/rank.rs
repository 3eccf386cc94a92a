//! From a group codeword to its number.
//!
//! That is the sum, over its ones, of the words that are the same before it and have a 0 there.
//! The word is known, so all the terms are looked up at once.

use lmecc_model::codes::unidirectional::Group;

use super::trellis::{Trellis, pattern, sum_formula, wires};
use crate::ir::cost::LUT_INPUTS;
use crate::ir::{Builder, Value};

/// This many varying cells at each end of the word are ranked by one table.
const END_CELLS: usize = 8;

/// The number of a word of the class, and the flag that it is too large to be data.
pub(super) fn number_of(c: &mut Builder, code: &Group, cells: &[Value]) -> (Value, Value) {
    let trellis = &Trellis::new(code);
    let first = trellis.first_state();
    c.step("past_last", "the word comes after the last codeword in dictionary order");
    let last = trellis.ending(first, first.endings - 1).expect("there is a last codeword");
    let (past_last, _) = compare(c, cells, &last);

    let level = |(at, &cell)| trellis.fixed(at).map_or(cell, |level| c.constant(level));
    let cells: Vec<_> = cells.iter().enumerate().map(level).collect();
    let tail = code.n.saturating_sub(END_CELLS);
    let head = (0..=tail).rfind(|&at| wires(&cells[..at]) as usize <= END_CELLS).unwrap_or(0);

    c.step("head_rank", "the words that come before all that start as this one does");
    let formula =
        format!("the codewords that come before all that start with {}", pattern(&cells[..head]));
    let mut terms =
        vec![c.table_of(&formula, &cells[..head], |cells| Some(trellis.follow(first, cells)?.1))];
    c.step("tail_rank", "the word's number among those that differ only in their last cells");
    let formula = format!(
        "the endings with the same ones and label sum that come before {}",
        pattern(&cells[tail..])
    );
    terms.push(c.table_of(&formula, &cells[tail..], |cells| {
        Some(trellis.follow(trellis.state_before(cells)?, cells)?.1)
    }));
    let mut base = trellis.first_place(c);
    for at in head..tail {
        // Each place starts from a recent one, so that neither area nor depth grows with the square.
        let place = trellis.after(c, base, &cells[base.at..at]);
        if (at - head).is_multiple_of(LUT_INPUTS) {
            base = place;
        }
        c.step("with_zero", "the words that start as this one does, and have a 0 next");
        let with_zero =
            trellis.look_up(c, "the endings that start with 0", &cells[..at], place, |state| {
                state.with_zero
            });
        terms.push(
            c.step("passed", "those words, if this cell is set").only_if(cells[at], with_zero),
        );
    }
    c.step("number", "the word's place in dictionary order");
    (c.tree(&terms, |c, a, b| c.add_wrapping(a, b, code.k as u32)), past_last)
}

/// Whether `cells` come after `levels` in dictionary order, and whether they equal them.
fn compare(c: &mut Builder, cells: &[Value], levels: &[i64]) -> (Value, Value) {
    if cells.len() <= LUT_INPUTS {
        let (number, bound) = (
            sum_formula((0..cells.len()).rev().map(|place| 1 << place)),
            levels.iter().fold(0, |high, bit| 2 * high + bit),
        );
        let after = c
            .table_of(&format!("{number} > {bound}"), cells, |cells| Some((cells > levels).into()));
        return (
            after,
            c.table_of(&format!("{number} == {bound}"), cells, |cells| {
                Some((cells == levels).into())
            }),
        );
    }
    let half = (cells.len() / 2).next_multiple_of(LUT_INPUTS);
    let ((high_after, high_equal), (low_after, low_equal)) = c.partial("_part", |c| {
        (compare(c, &cells[..half], &levels[..half]), compare(c, &cells[half..], &levels[half..]))
    });
    (c.mux(high_equal, low_after, high_after), c.all(&[high_equal, low_equal]))
}
