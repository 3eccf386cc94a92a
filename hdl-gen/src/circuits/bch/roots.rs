//! Tries a locator of degree up to four at every place of a word at once.
//!
//! The terms in `X`, `X^2` and `X^4` are linear in `X`. So their sum is worked out only for each low
//! half of `X` and each high half, and a place adds two of those. Only `X^3` is its own.

use lmecc_model::field::Field;

use crate::ir::{Builder, Bus, Matrix, Value};

/// For each power `p` below `length`, whether `α^p` is a root. The lowest coefficient comes first.
pub(super) fn roots(c: &mut Builder, field: &Field, locator: &[Bus], length: usize) -> Bus {
    let (m, half) = (field.m() as usize, field.m() as usize / 2);
    let degrees: Vec<_> = [1, 2, 4].into_iter().filter(|&degree| degree < locator.len()).collect();
    let coefficients = Bus::join(degrees.iter().rev().map(|&degree| &locator[degree]));
    c.step("basis", "the terms in X, X^2 and X^4, at X = 1, α, α^2 and so on");
    let term =
        |power: usize, input: usize| field.alpha((input % m + degrees[input / m] * power) as i64);
    let basis = c.linear(&Matrix::into_field(field, m, coefficients.width(), term), &coefficients);
    let basis: Vec<_> = (0..m).map(|power| basis.slice(power * m, m)).collect();

    let zero = Bus::constant(0, m);
    let mut is_root = Vec::new();
    for power in 0..length as i64 {
        c.step(
            "half",
            "the same and the constant, for the low bits of a place, or for its high bits",
        );
        let [low, high] = [(0..half, &locator[0]), (half..m, &zero)].map(|(bits, constant)| {
            let picked =
                bits.filter(|bit| field.alpha(power) >> bit & 1 == 1).map(|bit| &basis[bit]);
            c.xor(&picked.chain([constant]).collect::<Vec<_>>())
        });
        c.step(
            "cubic",
            "a bit of the term in X^3, from the low bits of its coefficient, or from its high bits",
        );
        let [first, second] = [0..half, half..m].map(|bits| {
            let bit_of = |row: usize| {
                let is_term = |bit: &usize| field.alpha(3 * power + *bit as i64) >> row & 1 == 1;
                let terms: Vec<_> =
                    bits.clone().filter(is_term).map(|bit| c.number(locator[3].bit(bit))).collect();
                let parity = c.parity(&terms);
                c.bit(parity)
            };
            Bus((0..m).map(bit_of).collect())
        });
        let value = c
            .step("value", "the locator at the place of bit p, counted from the end")
            .xor(&[&low, &high, &first, &second]);
        is_root.push(!c.step("right", "that is not zero").any_set(&value));
    }
    Bus(is_root)
}

/// Whether other than `count` flags are set, given that no more are.
pub(super) fn count_differs(c: &mut Builder, flags: &Bus, count: Value) -> Value {
    c.step("roots", "how many roots lie within the word, mod 4");
    let flags: Vec<_> = flags.fields(1).iter().map(|flag| c.number(flag)).collect();
    let add = |c: &mut Builder, terms: &[Value]| {
        let formula = format!("({}) mod 4", ["a", "b", "c", "d"][..terms.len()].join(" + "));
        c.table_of(&formula, terms, |terms| Some(terms.iter().sum::<i64>() % 4))
    };
    let fours: Vec<_> =
        c.partial("_part", |c| flags.chunks(4).map(|flags| add(c, flags)).collect());
    let found = c.tree(&fours, |c, a, b| add(c, &[a, b]));
    c.step("roots_missing", "some root is repeated, or lies outside the word or the field");
    let (low, is_four, any) =
        (c.field(count, 0, 2), c.shift_down(count, 2), c.partial("_part", |c| c.any(&flags)));
    let (agrees, none) = (c.partial("_part", |c| c.equal(found, low)), c.not(any));
    let terms = [c.not(agrees), c.partial("_part", |c| c.all(&[is_four, none]))];
    c.any(&terms)
}
