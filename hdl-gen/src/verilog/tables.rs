//! Declares each table once, as a constant and the function that reads it.
//!
//! A `case` would be the usual form, but Yosys makes a ROM of it, moves registers across that and
//! infers resets from its zeros. That costs a third more LUTs and a fifth of the clock.

use serde::Serialize;

use super::range;
use crate::ir::names::Table;

/// A row of a table holds up to two to this power of entries.
const COLUMN_BITS: u32 = 3;

#[derive(Serialize)]
pub(super) struct Function {
    name: String,
    range: String,
    arguments: String,
    rows_range: String,
    rows: String,
    select: String,
}

pub(super) fn function(&Table { ref name, node, lookup }: &Table) -> Function {
    let arguments: Vec<(char, u32)> =
        ('a'..).zip(node.operands.iter().map(|bits| bits.len() as u32)).collect();
    let &(last, last_width) = arguments.last().expect("a table has a key");
    let columns = 1 << last_width.min(COLUMN_BITS);
    let digits = lookup.entries.iter().fold(0, |most, entry| entry.to_string().len().max(most));
    let row = |first: usize| {
        let keys = first..first + columns;
        let entry = |key: usize| {
            let comma = if key + 1 < lookup.entries.len() { "," } else { "" };
            format!("{}'d{:2$}", node.width, format!("{}{comma}", lookup.entries[key]), digits + 1)
        };
        let mut below: u32 = arguments.iter().map(|(_, width)| width).sum();
        let position = |&(letter, width): &(char, u32)| {
            below -= width;
            let value = first >> below & ((1 << width) - 1);
            if letter == last {
                format!("{letter} = {value}..{}", value + columns - 1)
            } else {
                format!("{letter} = {value}")
            }
        };
        let positions = arguments.iter().map(position).collect::<Vec<_>>().join(", ");
        let free: Vec<_> = keys
            .clone()
            .filter(|&key| !lookup.matters[key])
            .map(|key| (key % (1 << last_width)).to_string())
            .collect();
        let note = match free.len() {
            0 => String::new(),
            all if all == columns => "; don't care".into(),
            _ => format!("; don't care at {last} = {}", free.join(", ")),
        };
        format!("{} // {positions}{note}", keys.map(entry).collect::<Vec<_>>().join(" "))
    };
    // Key 0 is written first, and so sits on top: hence the inverted index.
    let key =
        arguments.iter().map(|(letter, _)| format!("~{letter}")).collect::<Vec<_>>().join(", ");
    let declare = |&(letter, width): &(char, u32)| format!("input {}{letter}", range(width));
    Function {
        range: range(node.width),
        arguments: arguments.iter().map(declare).collect::<Vec<_>>().join(", "),
        rows_range: range(node.width * lookup.entries.len() as u32),
        rows: (0..lookup.entries.len())
            .step_by(columns)
            .map(row)
            .collect::<Vec<_>>()
            .join("\n    "),
        select: if node.width == 1 {
            format!("{{{key}}}")
        } else {
            format!("{{{key}}} * {0} +: {0}", node.width)
        },
        name: name.clone(),
    }
}
