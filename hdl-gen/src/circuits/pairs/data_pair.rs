//! The class of two data cells, and the way back from a class to their levels.

use lmecc_model::Level;
use lmecc_model::codes::pairs::Pairs;

use super::Ring;
use crate::circuits::{Repair, cell_code};
use crate::ir::{Builder, Value};

pub(super) fn class(c: &mut Builder, code: &Pairs, levels: [Value; 2]) -> Value {
    c.step("term", "what a data level adds to the class of its pair");
    let terms = [0, 1].map(|cell| {
        c.table(&term_formula(code, cell, 0), [levels[cell]], |[level]| {
            Some(code.classes.term(cell, level as Level).into())
        })
    });
    c.step("pair_class", "the class of two data levels; pairs that can be confused differ in it");
    c.sum_modulo(&terms, code.classes.count().into())
}

/// What the first or the second `cell` adds to the class, at `step` from the level `a`.
fn term_formula(code: &Pairs, cell: usize, step: i64) -> String {
    let (ring, count) = (Ring::of(code), code.classes.count());
    let (level, (stretch, slope)) = (ring.after_formula(step), code.classes.stretch_and_slope());
    let stretched = format!("({stretch}*{level} / {})", ring.q);
    match (cell, slope) {
        (0, _) => format!("{stretched} mod {count}"),
        (_, Some(slope)) => format!("{slope}*{stretched} mod {count}"),
        (_, None) => cell_code::residue_formula(&code.cells),
    }
}

/// The repairs of a pair of a known class, and the flag that no such pair is near.
pub(super) fn read(
    c: &mut Builder,
    code: &Pairs,
    [first, second]: [Value; 2],
    class: Value,
) -> ([Repair; 2], Value) {
    let (ring, count) = (Ring::of(code), i64::from(code.classes.count()));
    c.step("wanted", "the term that the second cell needs, if the first takes a given step");
    let wanted_after = |step: i64| {
        let term = |read: i64| i64::from(code.classes.term(0, ring.after(read, step)));
        let less_term = c.partial("_part", |c| {
            let formula = format!("(-({})) mod {count}", term_formula(code, 0, step));
            c.table(&formula, [first], |[read]| Some((count - term(read)) % count))
        });
        c.sum_modulo(&[class, less_term], count)
    };
    let wanted: Vec<_> = ring.steps().map(wanted_after).collect();

    let (first_steps, second_repair, mut flags) = if code.classes.adds_residue() {
        by_residue(c, code, second, &wanted)
    } else {
        by_comparison(c, code, second, &wanted)
    };
    let first_repair = chosen_step(c, ring, &first_steps);
    c.step("stray_pair", "no pair of its class may be read as these data cells");
    let found = c.partial("_part", |c| c.any(&first_steps));
    flags.push(c.not(found));
    ([first_repair, second_repair], c.any(&flags))
}

/// A flag for each step of the first cell, the repair of the second, and flags against both.
type Found = (Vec<Value>, Repair, Vec<Value>);

/// Only one step of the first cell leaves a term small enough to be the residue of the second.
fn by_residue(c: &mut Builder, code: &Pairs, second: Value, wanted: &[Value]) -> Found {
    let residues = c.constant(code.cells.classes().into());
    c.step("fits", "after this step of the first cell, the wanted term is a residue");
    let fits: Vec<_> = wanted.iter().map(|&term| c.less(term, residues)).collect();
    c.step("second_residue", "the residue of the second cell of a pair");
    let bits = (residues.hi - 1).ilog2() + 1;
    let low_bits = |(&fits, &term): (&Value, &Value)| (fits, c.field(term, 0, bits));
    let choices: Vec<_> = fits.iter().zip(wanted).map(low_bits).collect();
    let residue = c.one_of(&choices);
    let residue = c.assume(residue, 0, residues.hi - 1);
    let (repair, stray) = cell_code::read_data(c, &code.cells, second, residue);
    (fits, repair, vec![stray])
}

/// Each step of the first cell is tried with each step of the second.
fn by_comparison(c: &mut Builder, code: &Pairs, second: Value, wanted: &[Value]) -> Found {
    let ring = Ring::of(code);
    let mut matches: Vec<Vec<Value>> = Vec::new();
    for step in ring.steps() {
        c.step("offered", "the term of the second cell, if it takes a given step");
        let offered = c.table(&term_formula(code, 1, step), [second], |[read]| {
            Some(code.classes.term(1, ring.after(read, step)).into())
        });
        c.step("matches", "two given steps bring a pair into its class");
        matches.push(wanted.iter().map(|&wanted| c.equal(wanted, offered)).collect());
    }
    c.step("takes", "a cell of a pair takes a given step");
    let with_first = |at: usize| matches.iter().map(|row| row[at]).collect::<Vec<_>>();
    let first_steps = (0..wanted.len()).map(|at| c.any(&with_first(at))).collect();
    let second_steps: Vec<_> = matches.iter().map(|row| c.any(row)).collect();
    (first_steps, chosen_step(c, ring, &second_steps), Vec::new())
}

/// The repair by the step whose flag is set.
fn chosen_step(c: &mut Builder, ring: Ring, flags: &[Value]) -> Repair {
    c.step("pair_step", "what to add to a cell of a data pair, in two's complement");
    let choices: Vec<_> =
        flags.iter().zip(ring.steps()).map(|(&flag, step)| (flag, c.constant(step))).collect();
    Repair::AddAround(c.one_of(&choices))
}
