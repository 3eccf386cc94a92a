//! The level map and its inverse.

use lmecc_model::page::PageFormat;

use crate::ir::{Builder, Bus, Matrix, Value};

/// The pattern that a level of the map stands for.
pub(super) fn pattern_of(c: &mut Builder, format: &PageFormat, level: Value) -> Value {
    c.step(
        "pattern",
        "the bits that a level stands for; under the Gray map, ~(level ^ level >> 1)",
    );
    if is_gray(format) {
        return linear(
            c,
            format,
            level,
            |row, column| column == row || column == row + 1,
            [false, true],
        );
    }
    c.table("the pattern of level a in --map", [level], |[level]| {
        format.map().get(level as usize).map(|&pattern| pattern.into())
    })
}

/// The inverse.
pub(super) fn level_of(c: &mut Builder, format: &PageFormat, pattern: Value) -> Value {
    c.step("level", "the level that some bits stand for; under the Gray map, each bit is the parity of ~pattern from the top down to it");
    if is_gray(format) {
        return linear(c, format, pattern, |row, column| column >= row, [true, false]);
    }
    let place = |[pattern]: [i64; 1]| {
        format.map().iter().position(|&own| i64::from(own) == pattern).map(|level| level as i64)
    };
    c.table("the level whose pattern is a in --map", [pattern], place)
}

fn is_gray(format: &PageFormat) -> bool {
    let top = format.map().len() - 1;
    format
        .map()
        .iter()
        .enumerate()
        .all(|(level, &pattern)| top ^ level ^ (level >> 1) == usize::from(pattern))
}

fn linear(
    c: &mut Builder,
    format: &PageFormat,
    value: Value,
    is_term: impl Fn(usize, usize) -> bool,
    [before, after]: [bool; 2],
) -> Value {
    let bits = format.pattern_bits() as usize;
    let inverted_if = |invert: bool, bus: Bus| if invert { bus.inverted() } else { bus };
    let wires = inverted_if(before, c.joined(&[value], bits));
    let result = inverted_if(after, c.linear(&Matrix::new(bits, bits, is_term), &wires));
    c.number(result)
}
