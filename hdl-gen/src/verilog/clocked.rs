//! The `always` blocks of a section: one for the registers that have a reset, one for the rest, and one
//! for its assertions.

use super::expression::Speller;
use crate::ir::{Bit, Bus};
use crate::rtl::{Access, Module, Statement};

pub(super) const COLUMNS: usize = 110;

/// A depth, the code, and its comment.
type Line = (usize, String, String);

pub(super) fn lines(module: &Module, speller: &mut Speller, all: &[Statement]) -> Vec<Line> {
    let (reset, mut lines) = (module.reset, Vec::new());
    let signal = |wires: &[Bit]| wires[0].source().map_or(0, |(node, _)| node);
    let [with_reset, without] = [true, false].map(|has_reset| {
        Statement::only(all, &|statement| {
            matches!(statement, Statement::Set { target, .. }
                if module.signals[&signal(&target.0)].at_reset.is_some() == has_reset)
        })
    });
    if !with_reset.is_empty() {
        let mut registers = std::collections::BTreeSet::new();
        for statement in &with_reset {
            statement.visit(&mut |access, wires| {
                registers.extend((access == Access::Drives).then(|| signal(wires)));
            });
        }
        let clear = |id: usize| {
            let (target, value) =
                (Bus::of(id, module.nodes[id].width), module.signals[&id].at_reset.clone()?);
            Some(Statement::Set { target, value })
        };
        let clears: Vec<_> = registers.into_iter().filter_map(clear).collect();
        lines.push(code(1, format!("always @({})", reset.events())));
        block(speller, &mut lines, 2, &format!("if ({})", reset.condition()), &clears, true);
        block(speller, &mut lines, 2, "else", &with_reset, false);
    }
    if !without.is_empty() {
        block(speller, &mut lines, 1, "always @(posedge clk)", &without, false);
    }
    let assertions =
        Statement::only(all, &|statement| matches!(statement, Statement::Assert { .. }));
    if !assertions.is_empty() {
        let head = format!("always @(posedge clk) if (!({}))", reset.condition());
        lines.push(code(0, "`ifdef LMECC_ASSERT".into()));
        speller.unseen(|speller| block(speller, &mut lines, 1, &head, &assertions, true));
        lines.push(code(0, "`endif".into()));
    }
    lines
}

fn code(depth: usize, text: String) -> Line {
    (depth, text, String::new())
}

/// Statements under a head. If it `is_closed`, an `else` after it must not join an `if` within it.
fn block(
    speller: &mut Speller,
    lines: &mut Vec<Line>,
    depth: usize,
    head: &str,
    body: &[Statement],
    is_closed: bool,
) {
    match body {
        [only @ Statement::Set { .. }] => {
            statement(speller, lines, depth, &format!("{head} "), only)
        }
        [only @ Statement::If(arms)] if !is_closed && arms.len() == 1 => {
            statement(speller, lines, depth, &format!("{head} "), only);
        }
        _ => {
            lines.push(code(depth, format!("{head} begin")));
            for inner in body {
                statement(speller, lines, depth + 1, "", inner);
                share_line(lines);
            }
            lines.push(code(depth, "end".into()));
        }
    }
}

fn statement(
    speller: &mut Speller,
    lines: &mut Vec<Line>,
    depth: usize,
    head: &str,
    statement: &Statement,
) {
    match statement {
        Statement::Set { target, value } => {
            let (target, value) = (speller.target(&target.0), speller.whole(&value.0));
            lines.push(code(depth, format!("{head}{target} <= {value};")));
        }
        Statement::Assert { holds, claim } => {
            lines.push((depth, format!("assert ({});", speller.whole(&[*holds])), claim.clone()));
        }
        Statement::If(arms) => {
            for (at, (condition, body)) in arms.iter().enumerate() {
                let head = match (at, *condition) {
                    (1.., Bit::ONE) => "else".into(),
                    (0, _) => format!("{head}if ({})", speller.whole(&[*condition])),
                    _ => format!("else if ({})", speller.whole(&[*condition])),
                };
                block(speller, lines, depth, &head, body, true);
            }
        }
        Statement::Case(register, arms) => {
            lines.push(code(depth, format!("case ({})", speller.whole(&register.0))));
            for (state, body) in arms {
                let head = format!("{}:", speller.whole(&state.0));
                block(speller, lines, depth + 1, &head, body, false);
            }
            lines.extend([code(depth + 1, "default: ;".into()), code(depth, "endcase".into())]);
        }
    }
}

/// Plain copies from stage to stage share lines, since there is nothing to read in them.
fn share_line(lines: &mut Vec<Line>) {
    let is_copy = |(_, load, _): &Line| {
        load.split_once("_s").is_some_and(|(name, rest)| rest.contains(&format!(" <= {name}")))
    };
    if let [.., before, last] = &mut lines[..]
        && before.0 == last.0
        && is_copy(before)
        && is_copy(last)
        && before.1.len() + last.1.len() + 8 < COLUMNS
    {
        before.1 += &format!(" {}", last.1);
        lines.pop();
    }
}
