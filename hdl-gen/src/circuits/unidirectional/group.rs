//! The group code's decoder: the weight says which way a bit flipped, and the sum says which bit.

use lmecc_model::codes::unidirectional::Group;

use super::super::{Correction, Repair};
use super::trellis::weighted_sum;
use super::{bits_of, differ, rank};
use crate::ir::{Builder, Value};

pub(super) fn decode(c: &mut Builder, code: &Group, cells: &[Value]) -> Correction {
    let (modulus, due) = (code.modulus as i64, code.class.ones as i64);
    let weight = c.step("weight", "how many cells are set").sum(cells);
    c.step("excess", "the sum of the labels of the set cells, less that of a codeword");
    let start = c.constant(modulus - code.class.sum as i64);
    let excess = weighted_sum(c, start, cells, |at| code.label(at) as i64, modulus);

    let mut weight_is = |name, meaning, ones: i64| {
        c.step(name, meaning)
            .table(&format!("a == {ones}"), [weight], |[weight]| Some((weight == ones).into()))
    };
    let heavy = weight_is("heavy", "one cell too many is set", due + 1);
    let light = weight_is("light", "one cell too few is set", due - 1);
    let balanced = weight_is("balanced", "half the cells are set", due);

    let mut flips = Vec::new();
    for (at, &cell) in cells.iter().enumerate() {
        let label = code.label(at) as i64;
        c.step("names", "the excess is a given label");
        let (if_risen, if_fallen) =
            (c.is(excess, label), c.is(excess, (modulus - label) % modulus));
        c.step("flipped", "this cell is the one in error");
        let (risen, fallen) =
            c.partial("_part", |c| (c.all(&[heavy, if_risen]), c.all(&[light, if_fallen])));
        flips.push(c.mux(cell, risen, fallen));
    }
    c.step("in_class", "the word has the weight and the sum of a codeword, or one flip gives them");
    let intact = c.partial("_part", |c| {
        let sum_is_right = c.is(excess, 0);
        c.all(&[balanced, sum_is_right])
    });
    let in_class = c.any(&[&flips[..], &[intact]].concat());

    c.step("mended", "a cell after the flip");
    let mended: Vec<_> =
        cells.iter().zip(flips).map(|(&cell, flip)| differ(c, cell, flip)).collect();
    let (number, unused) = rank::number_of(c, code, &mended);
    Correction {
        flags: vec![c.not(in_class), unused],
        repairs: mended.into_iter().map(Repair::Becomes).collect(),
        moved: Some(vec![c.not(balanced)]),
        data: Some(bits_of(c, number, code.k)),
        ..Correction::default()
    }
}
