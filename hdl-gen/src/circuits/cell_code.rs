//! Residues and check digits of single cells, for the codes that correct every cell at once.
//!
//! Tables serve any limits. For wide cells with equal limits, arithmetic may be cheaper.

use std::ops::RangeInclusive;

use lmecc_model::Level;
use lmecc_model::codes::cell_code::CellCode;
use lmecc_model::guarantee::Moves;
use serde_json::json;

use super::Repair;
use super::reference::{lookup, section};
use crate::ir::{Builder, Value};
use crate::way::Way;

/// Equal limits under which residues are the levels mod `span`, and check levels its multiples.
#[derive(Clone, Copy)]
struct Regular {
    down: i64,
    up: i64,
    span: i64,
    wrap: bool,
}

fn regular(code: &CellCode) -> Option<Regular> {
    let (limits, span) = (code.limits(), code.limits().span());
    match limits.moves {
        Moves::Limited { down, up, wrap } if !wrap || limits.q.is_multiple_of(span) => {
            Some(Regular { down: down.into(), up: up.into(), span: span.into(), wrap })
        }
        _ => None,
    }
}

/// What the tables compute. In `step` and `stray`, `a` is the level read and `b` its residue.
struct Formulas {
    residue: String,
    check_level: String,
    check_digit: String,
    check_step: String,
    stray_check: String,
    step: String,
    stray: String,
}

fn formulas(code: &CellCode) -> Formulas {
    let Some(Regular { down, up, span, wrap }) = regular(code) else {
        return Formulas {
            residue: "the residue of level a".into(),
            check_level: "check level number a".into(),
            check_digit: "the number of the check level that can be read as a".into(),
            check_step: "the move from a back to the check level that can be read as it".into(),
            stray_check: "no check level can be read as a".into(),
            step: "the move from a back to the level of residue b that can be read as it".into(),
            stray: "no level of residue b can be read as a".into(),
        };
    };
    let q = code.limits().q;
    let raised = if down == 0 { "a".into() } else { format!("(a + {down})") };
    let raised = if wrap { format!("({raised} mod {q})") } else { raised };
    let excess = format!("(a + {down} - b) mod {span}");
    let in_guard =
        |excess: &str| (span > down + up + 1).then(|| format!("{excess} > {}", down + up));
    let any =
        |terms: &[Option<String>]| terms.iter().flatten().cloned().collect::<Vec<_>>().join(" || ");
    let level = format!("a + {down} - {excess}");
    Formulas {
        residue: format!("a mod {span}"),
        check_level: format!("{span}*a"),
        check_digit: format!("{raised} / {span}"),
        check_step: format!("{down} - {raised} mod {span}"),
        stray_check: any(&[
            in_guard(&format!("{raised} mod {span}")),
            Some(format!("{raised} / {span} >= {}", code.check_radix())),
        ]),
        step: format!("{down} - {excess}"),
        stray: any(&[in_guard(&excess), (!wrap).then(|| format!("{level} < 0 || {level} >= {q}"))]),
    }
}

/// Builds `what` from tables, or from arithmetic if the limits allow it and it is cheaper.
fn cheaper(
    c: &mut Builder,
    code: &CellCode,
    what: &str,
    by_table: impl Fn(&mut Builder) -> Vec<Value>,
    by_arithmetic: impl Fn(&mut Builder, Regular) -> Vec<Value>,
) -> Vec<Value> {
    match regular(code) {
        Some(limits) => c.cheapest(what.into(), &[&by_table, &|c| by_arithmetic(c, limits)]),
        None => by_table(c),
    }
}

pub(super) fn residue(c: &mut Builder, code: &CellCode, level: Value) -> Value {
    c.step("residue", "the class of a data level; levels that can be confused differ in it");
    let by_table = |c: &mut Builder| {
        vec![c.table(&formulas(code).residue, [level], |[level]| {
            Some(code.residue(level as Level).into())
        })]
    };
    cheaper(c, code, "residue", by_table, |c, limits| vec![c.modulo(level, limits.span)])[0]
}

pub(super) fn check_level(c: &mut Builder, code: &CellCode, digit: Value) -> Value {
    c.step("check", "the level that stores a check digit");
    let by_table = |c: &mut Builder| {
        vec![c.table(&formulas(code).check_level, [digit], |[digit]| {
            Some(code.check_level(digit as u32).into())
        })]
    };
    cheaper(c, code, "check level", by_table, |c, limits| vec![c.scale(digit, limits.span)])[0]
}

/// The digit in a check cell, the cell's repair, and the flag that no check level is near.
pub(super) fn read_check(c: &mut Builder, code: &CellCode, read: Value) -> (Value, Repair, Value) {
    let digit_of = |read: i64| code.check_digit(read as Level);
    let name_digit = |c: &mut Builder| {
        _ = c.step("check_digit", "the digit whose level may be read as this check cell")
    };
    let name_step = |c: &mut Builder| {
        _ = c.step("check_step", "what to add to a check cell, in two's complement")
    };
    let name_flag =
        |c: &mut Builder| _ = c.step("stray_check", "no check level may be read as this cell");
    let by_table = |c: &mut Builder| {
        name_digit(c);
        let formulas = formulas(code);
        let digit = c.table(&formulas.check_digit, [read], |[read]| digit_of(read).map(i64::from));
        name_step(c);
        let step = c.table(&formulas.check_step, [read], |[read]| {
            step_back(code, code.check_level(digit_of(read)?), read)
        });
        name_flag(c);
        vec![
            digit,
            step,
            c.table(&formulas.stray_check, [read], |[read]| Some(digit_of(read).is_none().into())),
        ]
    };
    let by_arithmetic = |c: &mut Builder, Regular { down, up, span, wrap }| {
        name_digit(c);
        let mut raised = c.partial("_part", |c| c.offset(read, down));
        if wrap {
            raised = c.partial("_part", |c| c.modulo(raised, code.limits().q.into()));
        }
        let (digit, excess) = c.divide(raised, span);
        name_flag(c);
        let (digit, too_high) =
            c.partial("_part", |c| c.narrow(digit, 0, i64::from(code.check_radix()) - 1));
        let (excess, in_guard) = c.partial("_part", |c| c.narrow(excess, 0, down + up));
        let flag = c.any(&[too_high, in_guard]);
        name_step(c);
        vec![digit, c.table(&format!("{down} - a"), [excess], |[excess]| Some(down - excess)), flag]
    };
    let found = cheaper(c, code, "check digit", by_table, by_arithmetic);
    (found[0], repair(code, found[1]), found[2])
}

/// The repair of a data cell of a known residue, and the flag that no such level is near.
pub(super) fn read_data(
    c: &mut Builder,
    code: &CellCode,
    read: Value,
    residue: Value,
) -> (Repair, Value) {
    let origin = |read: i64, residue: i64| code.origin(read as Level, residue as u32);
    let name_step = |c: &mut Builder| {
        _ = c.step("step", "what to add to a data cell to give it its residue, in two's complement")
    };
    let name_flag = |c: &mut Builder| {
        _ = c.step("stray", "no level of its residue may be read as this data cell")
    };
    // Where both end levels have the residue 0, the spare value of a residue's two bits can mark them.
    let top = i64::from(code.limits().q) - 1;
    if let Some(Regular { down: 1, up: 1, span: 3, wrap: false }) = regular(code)
        && matches!(top, 9 | 12 | 15)
    {
        c.step("class", "a data cell as read, mod 3; but 3 for the lowest and the highest level");
        let class = c.table(&format!("a mod {top} == 0 ? 3 : a mod 3"), [read], |[read]| {
            Some(if read % top == 0 { 3 } else { read % 3 })
        });
        name_step(c);
        let step = c.table("1 - (a + 1 - b) mod 3", [class, residue], |[class, residue]| {
            Some(1 - (class + 1 - residue).rem_euclid(3))
        });
        name_flag(c);
        let [odd, high, is_upper] =
            [(class, 0), (class, 1), (read, 3)].map(|(value, bit)| c.field(value, bit, 1));
        let points_outward = c.partial("_part", |c| {
            c.table("a && c == 2 - b", [odd, is_upper, residue], |[odd, is_upper, residue]| {
                Some(odd & i64::from(residue == 2 - is_upper))
            })
        });
        return (Repair::Add(step), c.all(&[high, points_outward]));
    }
    let by_table = |c: &mut Builder| {
        name_step(c);
        let formulas = formulas(code);
        let step = c.table(&formulas.step, [read, residue], |[read, residue]| {
            step_back(code, origin(read, residue)?, read)
        });
        name_flag(c);
        vec![
            step,
            c.table(&formulas.stray, [read, residue], |[read, residue]| {
                Some(origin(read, residue).is_none().into())
            }),
        ]
    };
    let by_arithmetic = |c: &mut Builder, Regular { down, up, span, wrap }| {
        name_step(c);
        let excess = c.partial("_part", |c| {
            let raised = c.offset(read, down);
            let own = c.modulo(raised, span);
            let difference = c.subtract(own, residue);
            c.modulo(difference, span)
        });
        let step = c.table(&format!("{down} - a"), [excess], |[excess]| {
            (excess <= down + up).then_some(down - excess)
        });
        name_flag(c);
        let mut flags = vec![c.partial("_part", |c| {
            c.table(&format!("a > {}", down + up), [excess], |[excess]| {
                Some((excess > down + up).into())
            })
        })];
        if !wrap {
            flags.push(c.partial("_part", |c| {
                let level = c.add(read, step);
                c.narrow(level, 0, i64::from(code.limits().q) - 1).1
            }));
        }
        vec![step, c.any(&flags)]
    };
    let found = cheaper(c, code, "data step", by_table, by_arithmetic);
    (repair(code, found[0]), found[1])
}

/// The residue of the level `a`, for the formula of a table.
pub(super) fn residue_formula(code: &CellCode) -> String {
    formulas(code).residue
}

/// Its part of a reference module. Only a code with data cells needs `residues`.
pub(super) fn reference(code: &CellCode, way: Way, residues: bool) -> String {
    let limits = code.limits();
    let levels = || 0..limits.q as Level;
    let steps = |level| limits.moves.steps(limits.q, level);
    let ends = |name, end: fn(RangeInclusive<i32>) -> i32| {
        lookup(name, levels().map(|level| (i32::from(level) + end(steps(level))).max(0) as u32))
    };
    let values = json!({
        "radix": code.check_radix(), "span": limits.span(), "guard": limits.guard,
        "residues": residues, "classes": code.classes(), "wrap": limits.moves.wraps(),
        "regular": regular(code).is_some(), "reach": matches!(limits.moves, Moves::Reach(_)),
        "down": levels().map(|level| -steps(level).start()).max(),
        "up": levels().map(|level| *steps(level).end()).max(),
        "check_levels": lookup("check_level", (0..code.check_radix()).map(|digit| code.check_level(digit))),
        "residue_table": lookup("residue", levels().map(|level| code.residue(level))),
        "lowest": ends("lowest", |steps| *steps.start()), "highest": ends("highest", |steps| *steps.end()),
    });
    section(include_str!("../../templates/reference/cell_code.v.tera"), way, values)
}

fn step_back(code: &CellCode, written: Level, read: i64) -> Option<i64> {
    let limits = code.limits();
    limits.moves.step(limits.q, written, read as Level).map(|step| -i64::from(step))
}

fn repair(code: &CellCode, step: Value) -> Repair {
    if code.limits().moves.wraps() { Repair::AddAround(step) } else { Repair::Add(step) }
}
