//! Finds the wrong bits of a word in one pass, for up to four of them.
//!
//! Bit `p`, counted from the end, has the place `α^p`. The syndrome `S_i` is the sum of the `i`-th
//! powers of the wrong bits' places. A word is correctable if the syndromes point to places that are
//! all distinct and within it.

use lmecc_model::codes::bch::Binary;
use lmecc_model::field::Field;

use super::Offset;
use super::roots::{count_differs, roots};
use crate::ir::cost::LUT_INPUTS;
use crate::ir::{Builder, Bus, Matrix, Value};

/// The bits of a place that one LUT decodes.
const LOW_BITS: u32 = LUT_INPUTS as u32;

pub(super) struct Errors {
    /// A flag for each bit of the word.
    pub wrong: Bus,
    /// The same for one more error, to be mended before those.
    pub first: Option<Bus>,
    /// Any of these makes the word uncorrectable.
    pub flags: Vec<Value>,
    pub count: Value,
    pub any: Value,
}

pub(super) fn errors(c: &mut Builder, code: &Binary, bits: &Bus, offset: &Offset) -> Errors {
    let (field, m) = (code.field(), code.field_bits as usize);
    let power = |odd: usize, place: usize| field.alpha(((2 * odd + 1) * place) as i64);
    // The parity of all bits would be the deepest sum. That of the bits which S1's lowest lacks is half as long.
    let of_bit =
        |at: usize, place: usize| if at < code.t { power(at, place) } else { !power(0, place) & 1 };
    let term = |at: usize, input: usize| match input.checked_sub(bits.width()) {
        Some(wire) => {
            let places = (0..code.check_bits).filter(|place| offset.adds[wire] >> place & 1 == 1);
            places.fold(0, |sum, place| sum ^ of_bit(at, place))
        }
        None => of_bit(at, input),
    };
    let bits = &Bus::join([&offset.wires, bits]);
    c.step("syndrome", "the bits of S1, S3 and so on, lowest first: S_i sums α^(i*p) over the set bits p of the word");
    let sums = c.compact_linear(
        &Matrix::into_field(field, code.t + usize::from(code.guard), bits.width(), term),
        bits,
    );
    let s: Vec<_> = (0..code.t).map(|at| sums.slice(at * m, m)).collect();
    let mut found = match &s[..] {
        [s1] => one(c, code, s1),
        [s1, s3] => two(c, code, s1, s3),
        _ => three_or_four(c, code, &s),
    };
    if code.guard {
        c.step("wrong_parity", "the guard: the word's parity is not that of the errors found");
        let terms =
            [c.number(sums.bit(0)), c.number(sums.bit(code.t * m)), c.field(found.count, 0, 1)];
        found.flags.push(c.parity(&terms));
    }
    found
}

fn one(c: &mut Builder, code: &Binary, s1: &Bus) -> Errors {
    let (wrong, flags) = (at_place(c, code, s1, LOW_BITS), vec![is_outside(c, code, s1)]);
    let any = nonzero(c.step("any_wrong", "S1 is not zero"), s1);
    Errors { wrong, first: None, flags, count: any, any }
}

/// The places are `S1*y` and `S1*y + S1`, where `y^2 + y = S3/S1^3 + 1`. That is linear in `y`.
fn two(c: &mut Builder, code: &Binary, s1: &Bus, s3: &Bus) -> Errors {
    let (field, m) = (code.field(), s1.width());
    let inverse = inverse_cube(c, field, s1);
    let mut u = c.step("ratio", "S3/S1^3").times(field, s3, &inverse);
    u.0[0] = !u.0[0];

    // Half of all elements are some y^2 + y. Each of the others is one of those plus `stray`.
    let solve = |u: u16| (0..=field.order() as u16).find(|&y| field.times(y, y) ^ y == u);
    let stray =
        (0..m).map(|bit| 1 << bit).find(|&u| solve(u).is_none()).expect("half have no solution");
    c.step("solution", "y, for which y^2 + y = S3/S1^3 + 1");
    let y = c.mapped(field, &u, |u| solve(u).or_else(|| solve(u ^ stray)).unwrap_or(0));
    let has_none =
        c.step("unsolvable", "there is no such y").mapped(field, &u, |u| solve(u).is_none().into());
    c.step("place", "S1*y and S1*y + S1: the places of the errors, or zero");
    let first = c.times(field, s1, &y);
    let second = c.xor(&[&first, s1]);

    let any = nonzero(c.step("any_wrong", "S1 is not zero"), s1);
    let (has_none, has_s3) = (c.number(has_none.bit(0)), c.partial("_part", |c| nonzero(c, s3)));
    let mut flags = vec![
        c.step("no_errors_fit", "no one or two places have these syndromes")
            .mux(any, has_none, has_s3),
    ];
    // The LUT that flips a bit for the first has an input to spare, which halves the columns.
    let at_first = at_place(c, code, &first, LOW_BITS - 1);
    let wrong = at_place(c, code, &second, LOW_BITS);
    flags.extend([&first, &second].map(|place| is_outside(c, code, place)));
    let has_two = nonzero(c.step("two_wrong", "S3/S1^3 is not 1"), &u);
    let count =
        c.step("count", "how many bits are wrong")
            .table("a + a*b", [any, has_two], |[a, b]| Some(a + a * b));
    Errors { wrong, first: Some(at_first), flags, count, any }
}

/// In tables of one LUT's inputs, which Yosys maps smaller than a wide one.
fn inverse_cube(c: &mut Builder, field: &Field, x: &Bus) -> Bus {
    let (m, low_bits) = (x.width(), x.width().min(LUT_INPUTS));
    let low = c.step("inverse_cube", "1/S1^3, and 0 for 0").number(x.low(low_bits));
    let from = |base: i64| {
        let inverse =
            |[low]: [i64; 1]| Some(field.over(1, cube(field, (base + low) as u16)).into());
        let formula = format!("1/({base} + a)^3 in GF(2^{m})");
        let part = c.partial("_part", |c| c.table(&formula, [low], inverse));
        c.joined(&[part], m)
    };
    let mut parts: Vec<_> = (0..1 << m).step_by(1 << low_bits).map(from).collect();
    for select in low_bits..m {
        let select = c.number(x.bit(select));
        parts = parts.chunks(2).map(|pair| c.choose(select, &pair[1], &pair[0])).collect();
    }
    parts.remove(0)
}

/// Peterson's solution of Newton's identities, multiplied through by its determinant.
fn three_or_four(c: &mut Builder, code: &Binary, s: &[Bus]) -> Errors {
    let (field, s1, s3, s5) = (code.field(), &s[0], &s[1], &s[2]);
    let sum = |c: &mut Builder, term: &Bus, [a, b]: [&Bus; 2]| {
        let product = c.partial("_product", |c| c.times(field, a, b));
        c.xor(&[term, &product])
    };
    let (zero, one) = (Bus::constant(0, s1.width()), Bus::constant(1, s1.width()));
    let s2 = c.step("square", "S2 = S1^2").squared(field, s1);
    let d = sum(c.step("term_d", "D = S3 + S1^3; zero for fewer than two errors"), s3, [s1, &s2]);
    let b = sum(c.step("term_b", "B = S5 + S2*S3"), s5, [&s2, s3]);
    c.step("term_e", "E = D^2 + S1*B; zero for fewer than three errors");
    let d_squared = c.partial("_part", |c| c.squared(field, &d));
    let e = sum(c, &d_squared, [s1, &b]);
    c.step("has", "whether S1, D, E and so on are not zero");
    let [has_s1, has_d, has_e] = [s1, &d, &e].map(|element| nonzero(c, element));

    // The locator, lowest power first, if its determinant is not zero; the one for fewer errors; and
    // what must then be zero too.
    let (full, applies, fewer, must_vanish, count) = if let [_, _, _, s7] = s {
        c.step("term_c", "C = S7 + S2*S5 + S1*E");
        let (earlier, cubic) = (
            c.partial("_part", |c| sum(c, s7, [&s2, s5])),
            c.partial("_product", |c| c.times(field, s1, &e)),
        );
        let big_c = c.xor(&[&earlier, &cubic]);
        let f = sum(c.step("term_f", "F = B + S2*D"), &b, [&s2, &d]);
        c.step(
            "locator",
            "E X^4 + S1*E X^3 + L X^2 + (D*E + S1*L) X + D*C + F*B, with L = B*S3 + S1*C",
        );
        let [b_s3, d_e, f_b] = [[&b, s3], [&d, &e], [&f, &b]]
            .map(|[x, y]| c.partial("_product", |c| c.times(field, x, y)));
        let square = sum(c, &b_s3, [s1, &big_c]);
        let full = vec![
            sum(c, &f_b, [&d, &big_c]),
            sum(c, &d_e, [s1, &square]),
            square.clone(),
            cubic,
            e.clone(),
        ];
        c.step("unexplained", "there are at most two errors by S1 and S3, but not by S5 and S7");
        let must_vanish =
            c.partial("_part", |c| [nonzero(c, &square), nonzero(c, &Bus::join([s5, s7]))]);
        let must_vanish = c.mux(has_s1, must_vanish[0], must_vanish[1]);
        let has_four = nonzero(c.step("has", "whether S1, D, E and so on are not zero"), &full[0]);
        let count = c.step("count", "how many bits are wrong").table(
            "a ? 3 + b : c + c*d",
            [has_e, has_four, has_s1, has_d],
            |[e, four, s1, d]| Some(if e == 1 { 3 + four } else { s1 + s1 * d }),
        );
        // With no error at all this locator would be zero, and have every root.
        let (mut constant, lacks_s1) = (d.clone(), !c.bit(has_s1));
        constant.0[0] =
            c.step("constant", "the lowest bit of D, or 1 if S1 is zero").bit(d.bit(0) | lacks_s1);
        (
            full,
            has_e,
            vec![constant, s2.clone(), s1.clone(), zero.clone(), zero],
            must_vanish,
            count,
        )
    } else {
        let square = c.step("locator", "D X^3 + S1*D X^2 + B X + E").times(field, s1, &d);
        let must_vanish = nonzero(
            c.step("unexplained", "there is at most one error by S1 and S3, but not by S5"),
            &b,
        );
        let count = c.step("count", "how many bits are wrong").table(
            "a ? 2 + b : c",
            [has_d, has_e, has_s1],
            |[d, e, s1]| Some(if d == 1 { 2 + e } else { s1 }),
        );
        (
            vec![e.clone(), b.clone(), square, d.clone()],
            has_d,
            vec![s1.clone(), one, zero.clone(), zero],
            must_vanish,
            count,
        )
    };
    c.step(
        "coefficient",
        "the locator, or for fewer errors S1 X^2 + S2 X + D or X + S1; its roots are the places",
    );
    let locator: Vec<_> =
        full.iter().zip(&fewer).map(|(full, fewer)| c.choose(applies, full, fewer)).collect();
    let any = c.step("any_wrong", "some syndrome is not zero").any(&[has_s1, applies]);
    let wrong = roots(c, field, &locator, code.length());
    let too_few = c.not(applies);
    let unexplained =
        c.step("no_errors_fit", "no few places have these syndromes").all(&[too_few, must_vanish]);
    let flags = vec![unexplained, count_differs(c, &wrong, count)];
    Errors { wrong, first: None, flags, count, any }
}

/// For each bit of the word, whether it has this place. The high bits of the place pick a row, and the
/// lowest pick a column.
fn at_place(c: &mut Builder, code: &Binary, place: &Bus, column_bits: u32) -> Bus {
    let (field, place) = (code.field(), c.number(place));
    c.step("here", "an error has the place of bit p, counted from the end of the word");
    let is_at = |power: usize| {
        let wanted = i64::from(field.alpha(power as i64));
        let pieces = [(0, column_bits), (column_bits, LOW_BITS), (LOW_BITS, field.m())];
        let agree = pieces.map(|(from, to)| {
            let width = to.saturating_sub(from);
            let piece = c.field(place, from, width);
            c.partial("_part", |c| c.is(piece, wanted >> from & ((1 << width) - 1)))
        });
        c.all(&agree)
    };
    let flags: Vec<_> = (0..code.length()).rev().map(is_at).collect();
    c.joined(&flags, 1)
}

/// Whether the place is past the end of the word.
fn is_outside(c: &mut Builder, code: &Binary, place: &Bus) -> Value {
    let (field, length, place) = (code.field(), code.length(), c.number(place));
    c.step("outside", "a place lies past the end of the word");
    let is_outside = |x: i64| Some((x != 0 && field.log(x as u16) >= length).into());
    let formula = |x: &str| format!("{x} != 0 && log {x} >= {length}, in GF(2^{})", field.m());
    let high_bits = field.m().saturating_sub(LOW_BITS);
    if high_bits < 3 {
        return c.table(&formula("a"), [place], |[x]| is_outside(x));
    }
    // The rows are those of `at_place`. That makes this shallower than one table.
    let (low, high) = (c.field(place, 0, LOW_BITS), c.shift_down(place, LOW_BITS));
    let under = |c: &mut Builder, top: i64| {
        let base = top << LOW_BITS;
        let both = [
            c.is(high, top),
            c.table(&formula(&format!("({base} + a)")), [low], |[x]| is_outside(base + x)),
        ];
        c.all(&both)
    };
    let pairs = c.partial("_part", |c| {
        let each: Vec<_> = (0..1 << high_bits).map(|top| under(c, top)).collect();
        c.paired(&each)
    });
    c.any(&pairs)
}

fn nonzero(c: &mut Builder, element: &Bus) -> Value {
    let any = c.any_set(element);
    c.number(any)
}

fn cube(field: &Field, x: u16) -> u16 {
    field.times(x, field.times(x, x))
}
