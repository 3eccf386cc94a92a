//! The level map and its inverse. A `map` holds the pattern of each level.

use crate::ir::{Builder, Bus, Matrix, Value};

/// The pattern that a level of the map stands for.
pub(crate) fn pattern_of(c: &mut Builder, map: &[impl Copy + Into<i64>], level: Value) -> Value {
    c.step(
        "pattern",
        "the bits that a level stands for; under the Gray map, ~(level ^ level >> 1)",
    );
    let is_term = |row, column| column == row || column == row + 1;
    match Rule::of(map) {
        Some(Rule::Gray) => linear(c, map.len(), level, is_term, [false, true]),
        Some(Rule::Binary) => c.field(level, 0, map.len().ilog2()),
        None => c.table("the pattern of level a in --map", [level], |[level]| {
            map.get(level as usize).map(|&pattern| pattern.into())
        }),
    }
}

/// The same for any level of a data cell, with a flag for one that is past the map. That stands for ones.
pub(crate) fn checked_pattern_of(
    c: &mut Builder,
    map: &[impl Copy + Into<i64>],
    level: Value,
) -> (Value, Value) {
    let bits = map.len().ilog2();
    let (low, has_none, ones) =
        (c.field(level, 0, bits), c.shift_down(level, bits), c.constant((1 << bits) - 1));
    let pattern = pattern_of(c, map, low);
    (c.step("bits", "ones, for a level that has no pattern").mux(has_none, ones, pattern), has_none)
}

/// The level that a pattern stands for.
pub(crate) fn level_of(c: &mut Builder, map: &[impl Copy + Into<i64>], pattern: Value) -> Value {
    c.step("level", "the level that some bits stand for; under the Gray map, each bit is the parity of ~pattern from the top down to it");
    match Rule::of(map) {
        Some(Rule::Gray) => {
            linear(c, map.len(), pattern, |row, column| column >= row, [true, false])
        }
        Some(Rule::Binary) => c.field(pattern, 0, map.len().ilog2()),
        None => c.table("the level whose pattern is a in --map", [pattern], |[pattern]| {
            map.iter().position(|&own| own.into() == pattern).map(|level| level as i64)
        }),
    }
}

/// The maps that need no table.
enum Rule {
    Gray,
    Binary,
}

impl Rule {
    fn of(map: &[impl Copy + Into<i64>]) -> Option<Self> {
        let follows = |rule: &dyn Fn(i64) -> i64| {
            map.iter().zip(0..).all(|(&pattern, level)| pattern.into() == rule(level))
        };
        if follows(&|level| (map.len() as i64 - 1) ^ level ^ (level >> 1)) {
            Some(Self::Gray)
        } else {
            follows(&|level| level).then_some(Self::Binary)
        }
    }
}

fn linear(
    c: &mut Builder,
    levels: usize,
    value: Value,
    is_term: impl Fn(usize, usize) -> bool,
    [before, after]: [bool; 2],
) -> Value {
    let bits = levels.ilog2() as usize;
    let inverted_if = |invert: bool, bus: Bus| if invert { bus.inverted() } else { bus };
    let wires = inverted_if(before, c.joined(&[value], bits));
    let result = inverted_if(after, c.linear(&Matrix::new(bits, bits, is_term), &wires));
    c.number(result)
}
