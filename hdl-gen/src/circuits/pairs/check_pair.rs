//! The two levels that store a check digit, and the way back from them as read.
//!
//! Digit `t` has the *places* `t` and `b*t mod M` on a ring of `M`, and each place is scaled to a level.

use lmecc_model::Level;
use lmecc_model::codes::pairs::Pairs;

use super::Ring;
use crate::ir::{Builder, Value};

/// Two wider cells are never read more cheaply by one table.
const WIDEST_TABLED_CELL: u32 = 4;

pub(super) fn word(c: &mut Builder, code: &Pairs, digit: Value) -> [Value; 2] {
    let (q, b, radix) = sizes(code);
    [0, 1].map(|cell| {
        c.step("pair_check", "one of the two levels that store a check digit");
        let by_table = |c: &mut Builder| {
            let place = if cell == 0 { "a".into() } else { format!("({b}*a mod {radix})") };
            let formula = format!("{q}*{place} / {radix}");
            vec![c.table(&formula, [digit], |[digit]| {
                Some(code.checks.word(digit as u32)[cell].into())
            })]
        };
        let by_arithmetic = |c: &mut Builder| {
            let stretched = c.partial("_part", |c| {
                let turned = c.scale(digit, [1, b][cell]);
                let place = c.modulo(turned, radix);
                c.scale(place, q)
            });
            vec![c.divide(stretched, radix).0]
        };
        let problem = format!("level {cell} of a check pair up to {}", digit.hi);
        c.cheapest(problem, &[&by_table, &by_arithmetic])[0]
    })
}

/// The digit in two check cells, the step of each, and the flag that no check pair is near.
pub(super) fn read(c: &mut Builder, code: &Pairs, read: [Value; 2]) -> (Value, [Value; 2], Value) {
    let by_table = |c: &mut Builder| read_by_table(c, code, read);
    let by_arithmetic = |c: &mut Builder| read_by_arithmetic(c, code, read);
    let found = if read[0].width() <= WIDEST_TABLED_CELL {
        c.cheapest("digit of a check pair".into(), &[&by_table, &by_arithmetic])
    } else {
        by_arithmetic(c)
    };
    (found[0], [found[1], found[2]], found[3])
}

fn read_by_table(c: &mut Builder, code: &Pairs, read: [Value; 2]) -> Vec<Value> {
    let digit_of = |read: [i64; 2]| code.checks.digit(read.map(|level| level as Level));
    let step_of = |cell: usize, read: [i64; 2]| {
        Ring::of(code).step_for(i64::from(code.checks.word(digit_of(read)?)[cell]) - read[cell])
    };
    let (q, b, radix) = sizes(code);
    let levels = format!(
        "levels {q}*T / {radix} and {q}*({b}*T mod {radix}) / {radix} can be read as a and b"
    );
    let digit = name_digit(c)
        .table(&format!("the T whose {levels}"), read, |read| digit_of(read).map(i64::from));
    let [first, second] = [(0, 'a'), (1, 'b')].map(|(cell, name)| {
        let formula = format!("the move from {name} back to its level, for the T whose {levels}");
        name_step(c).table(&formula, read, |read| step_of(cell, read))
    });
    let stray = name_flag(c).table(&format!("there is no T whose {levels}"), read, |read| {
        Some(digit_of(read).is_none().into())
    });
    vec![digit, first, second, stray]
}

fn read_by_arithmetic(c: &mut Builder, code: &Pairs, read: [Value; 2]) -> Vec<Value> {
    let ring = Ring::of(code);
    let digit = only_possible_digit(c, code, read);
    let (mut found, mut flags) = (vec![digit], Vec::new());
    for (level, read) in word(c, code, digit).into_iter().zip(read) {
        let difference = name_step(c).partial("_part", |c| {
            let difference = c.subtract(level, read);
            c.modulo(difference, ring.q)
        });
        let step = format!("(a + {up}) mod {} - {up}", ring.q, up = ring.up);
        found.push(c.table(&step, [difference], |[difference]| ring.step_for(difference)));
        flags.push(name_flag(c).partial("_part", |c| {
            c.table(&format!("{step} > {}", ring.down), [difference], |[difference]| {
                Some(ring.step_for(difference).is_none().into())
            })
        }));
    }
    found.push(c.any(&flags));
    found
}

/// Each cell leaves a window of at most `b` places. A step through the first window moves the
/// second place on by `b`, so just one step can land in the second window.
fn only_possible_digit(c: &mut Builder, code: &Pairs, [first, second]: [Value; 2]) -> Value {
    let ((q, b, radix), ring) = (sizes(code), Ring::of(code));
    let window_start = |read: i64| (i64::from(ring.after(read, -ring.up)) * radix + q - 1) / q;
    let start = format!("(({radix}*{} + {}) / {q})", ring.after_formula(-ring.up), q - 1);
    c.step("lowest_digit", "the first digit whose first level may be read as this check cell");
    let lowest = c
        .table(&format!("{start} mod {radix}"), [first], |[read]| Some(window_start(read) % radix));
    c.step("gap", "from the second place of the lowest digit, to the end of the second window");
    let ends = c.partial("_part", |c| {
        [
            c.table(&format!("(-{b}*{start}) mod {radix}"), [first], |[read]| {
                Some((-b * window_start(read)).rem_euclid(radix))
            }),
            c.table(&format!("({start} + {}) mod {radix}", b - 1), [second], |[read]| {
                Some((window_start(read) + b - 1) % radix)
            }),
        ]
    });
    let gap = c.sum_modulo(&ends, radix);
    let (further, _) = name_digit(c).partial("_part", |c| c.divide(gap, b));
    c.sum_modulo(&[lowest, further], radix)
}

/// `q`, `b` and `M`.
fn sizes(code: &Pairs) -> (i64, i64, i64) {
    (code.cells.limits().q.into(), code.cells.check_radix().into(), code.checks.radix().into())
}

fn name_digit(c: &mut Builder) -> &mut Builder {
    c.step("pair_digit", "the digit whose two levels may be read as these check cells")
}

fn name_step(c: &mut Builder) -> &mut Builder {
    c.step("pair_check_step", "what to add to a cell of a check pair, in two's complement")
}

fn name_flag(c: &mut Builder) -> &mut Builder {
    c.step("stray_check_pair", "no check pair may be read as these two cells")
}
