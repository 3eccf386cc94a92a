//! The simplex, Reed-Muller and Hadamard codes.
//!
//! Any of them can be decoded by the distance to every row. When the order is a power of two, a
//! cell is the parity of some bits of the row's number, and those bits can be voted on instead.

use lmecc_model::codes::unidirectional::Hadamard;

use super::super::{Correction, Repair};
use super::{bits_of, differ};
use crate::ir::cost::LUT_INPUTS;
use crate::ir::{Builder, Value, letter};

pub(super) fn word_for(c: &mut Builder, code: &Hadamard, number: Value) -> Vec<Value> {
    let name = |c: &mut Builder| _ = c.step("stored", "a cell of the word that the data selects");
    let by_tables = |c: &mut Builder| {
        name(c);
        let cell = |at| {
            let formula = match code.is_simplex() {
                true => format!("entry (a + 1, {}) of the Hadamard matrix", at + 1),
                false => {
                    format!("entry (a / 2 + 1, {at}) of the Hadamard matrix, inverted if a is odd")
                }
            };
            c.table(&formula, [number], |[number]| Some(code.cell(number as usize, at).into()))
        };
        (0..code.n).map(cell).collect()
    };
    let by_parities = |c: &mut Builder| {
        let signs = sign_bits(code);
        c.step("row", "the row of the matrix that the data selects");
        let row = c.table(["a + 1", "a / 2 + 1"][signs as usize], [number], |[number]| {
            Some((number >> signs) + 1)
        });
        let inverted = c.field(number, 0, signs);
        name(c);
        row_plus(c, code, row, &vec![inverted; code.n])
    };
    match code.order.is_power_of_two() {
        true => c.cheapest("matrix row".into(), &[&by_tables, &by_parities]),
        false => by_tables(c),
    }
}

pub(super) fn decode(c: &mut Builder, code: &Hadamard, cells: &[Value]) -> Correction {
    let by_distances = |c: &mut Builder| by_distances(c, code, cells);
    let found = match code.order.is_power_of_two() {
        true => c.cheapest("nearest row".into(), &[&by_distances, &|c| by_votes(c, code, cells)]),
        false => by_distances(c),
    };
    let [number, near, exact] = found[..] else { unreachable!("each way gives three values") };
    Correction {
        flags: vec![c.not(near)],
        repairs: word_for(c, code, number).into_iter().map(Repair::Becomes).collect(),
        moved: Some(vec![c.not(exact)]),
        data: Some(bits_of(c, number, code.k)),
        ..Correction::default()
    }
}

/// The low bits of the data that say whether its row is inverted.
fn sign_bits(code: &Hadamard) -> u32 {
    u32::from(!code.is_simplex())
}

/// The data, whether its word is within `t` flips, and whether within none.
fn by_distances(c: &mut Builder, code: &Hadamard, cells: &[Value]) -> Vec<Value> {
    let (mut rows, mut inverses, mut exacts) = (Vec::new(), Vec::new(), Vec::new());
    for number in (0..1usize << code.k).step_by(1 << sign_bits(code)) {
        c.step("distance", "the cells in which the word differs from a row of the matrix");
        // Rows that share a pattern in a piece of the word share its count.
        let count_piece = |(piece, cells): (usize, &[Value])| {
            let differs = |&(&cell, at): &(&i64, usize)| (cell == 1) != code.cell(number, at);
            let count =
                |cells: &[i64]| cells.iter().zip(piece * LUT_INPUTS..).filter(differs).count();
            let term = |at| {
                let is_set = code.cell(number, piece * LUT_INPUTS + at);
                format!("{}{}", if is_set { "!" } else { "" }, letter(at))
            };
            let formula = (0..cells.len()).map(term).collect::<Vec<_>>().join(" + ");
            c.partial("_part", |c| c.table_of(&formula, cells, |cells| Some(count(cells) as i64)))
        };
        let pieces: Vec<_> = cells.chunks(LUT_INPUTS).enumerate().map(count_piece).collect();
        let distance = c.sum(&pieces);
        let [near, inverted, exact] = judge(c, code, distance);
        rows.push((near, c.constant(number as i64)));
        inverses.push((near, inverted));
        exacts.push(exact);
    }
    c.step("number", "the number of the one word that is near");
    let (row, inverted) = (c.one_of(&rows), c.one_of(&inverses));
    let row = c.shift_down(row, sign_bits(code));
    let number = c.above(row, inverted, sign_bits(code));
    let near =
        c.step("any_near", "some word is near").any(&Vec::from_iter(rows.iter().map(|row| row.0)));
    vec![number, near, c.step("any_exact", "the word is a codeword").any(&exacts)]
}

/// The same as [`by_distances`]. Each flipped cell spoils one of a bit's `2t + 1` votes.
fn by_votes(c: &mut Builder, code: &Hadamard, cells: &[Value]) -> Vec<Value> {
    let (t, left_out) = (code.corrects() as i64, code.order - code.n);
    let mut row_bits = Vec::new();
    for bit in (0..code.order.ilog2()).rev().map(|place| 1 << place) {
        c.step("votes", "the pairs of cells that differ, of those one bit of their column apart");
        let vote = |col: usize| {
            c.partial("_part", |c| differ(c, cells[col - left_out], cells[col + bit - left_out]))
        };
        let votes: Vec<_> = (1..code.order).filter(|col| col & bit == 0).map(vote).collect();
        let votes = c.sum(&votes);
        c.step("row_bit", "a bit of the row's number, by majority; the top one first");
        row_bits.push(c.table(&format!("a > {t}"), [votes], |[votes]| Some((votes > t).into())));
    }
    let row = c.join(&row_bits, 1);
    c.step("differs", "a cell differs from that row");
    let differences = row_plus(c, code, row, cells);
    let distance =
        c.step("distance", "the cells in which the word differs from the row").sum(&differences);
    let [near, inverted, exact] = judge(c, code, distance);

    c.step("number", "the number of the row's word");
    let in_use = 1..=code.order as i64 / 2;
    let index = c.table("a - 1", [row], |[row]| in_use.contains(&row).then_some(row - 1));
    c.step("in_use", "the row is a codeword, and near");
    let formula = format!("a >= 1 && a <= {}", in_use.end());
    let row_in_use = c
        .partial("_part", |c| c.table(&formula, [row], |[row]| Some(in_use.contains(&row).into())));
    vec![c.above(index, inverted, sign_bits(code)), c.all(&[near, row_in_use]), exact]
}

/// From the distance to a row: whether it or its inverse is within `t` flips, whether that would be
/// the inverse, and whether it is within none.
fn judge(c: &mut Builder, code: &Hadamard, distance: Value) -> [Value; 3] {
    let (n, t) = (code.n as i64, code.corrects() as i64);
    let is_inverted = |distance: i64| !code.is_simplex() && distance >= n / 2;
    let flips = |distance: i64| if is_inverted(distance) { n - distance } else { distance };
    let flag = |c: &mut Builder, formula: String, holds: &dyn Fn(i64) -> bool| {
        c.table(&formula, [distance], |[distance]| Some(holds(distance).into()))
    };
    let within = |most: i64| match code.is_simplex() {
        true => format!("a <= {most}"),
        false => format!("a <= {most} || a >= {}", n - most),
    };
    [
        flag(c.step("is_near", "the row, or its inverse, is within t flips"), within(t), &|at| {
            flips(at) <= t
        }),
        flag(
            c.step("inverted", "the inverse is the nearer"),
            format!("a >= {}", n / 2),
            &is_inverted,
        ),
        flag(c.step("is_exact", "the row, or its inverse, is the word"), within(0), &|at| {
            flips(at) == 0
        }),
    ]
}

/// Each of `cells`, inverted where a row of a matrix of power-of-two order has a 1.
fn row_plus(c: &mut Builder, code: &Hadamard, row: Value, cells: &[Value]) -> Vec<Value> {
    let (places, left_out) = (code.order.ilog2(), code.order - code.n);
    let mut entry = |(&cell, col): (&Value, usize)| {
        // The two halves of the row's number have few parities, which all the cells share.
        let [low, high] = [0..places / 2, places / 2..places].map(|half| {
            let chosen = half.filter(|place| col >> place & 1 == 1);
            let bits: Vec<_> = chosen.map(|place| c.field(row, place, 1)).collect();
            c.partial("_part", |c| c.parity(&bits))
        });
        c.parity(&[cell, low, high])
    };
    cells.iter().zip(left_out..).map(&mut entry).collect()
}
