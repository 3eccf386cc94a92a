//! Declares each table once, as a constant and the function that reads it.
//!
//! A `case` would be the usual form, but Yosys makes a ROM of it, moves registers across that and
//! infers resets from its zeros. That costs a third more LUTs and a fifth of the clock.

use super::expression::literal;
use crate::ir::names::Table;
use crate::ir::{Bit, Matrix, letter};
use crate::text::{range, wrapped};

/// A row of a table holds up to two to this power of entries.
const COLUMN_BITS: u32 = 4;

pub(super) const HEADING: &str = "
  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.
";

pub(super) fn function(&Table { ref name, node, lookup, formula }: &Table) -> String {
    let widths: Vec<u32> = node.operands.iter().map(|bits| bits.len() as u32).collect();
    let argument = |key: usize, at: usize| {
        key >> widths[at + 1..].iter().sum::<u32>() & ((1 << widths[at]) - 1)
    };
    let keys = || (0..lookup.entries.len()).filter(|&key| lookup.matters[key]);
    let ends = |at: usize| {
        keys()
            .map(|key| argument(key, at))
            .fold((usize::MAX, 0), |(lo, hi), number| (lo.min(number), hi.max(number)))
    };
    let ends: Vec<_> = (0..widths.len()).map(ends).collect();
    let ranges: Vec<_> = ends
        .iter()
        .enumerate()
        .map(|(at, (lo, hi))| format!("{} {lo}..{hi}", letter(at)))
        .collect();
    let is_in_range = |key: usize| {
        ends.iter().enumerate().all(|(at, &(lo, hi))| (lo..=hi).contains(&argument(key, at)))
    };
    let gaps = (0..lookup.entries.len()).filter(|&key| is_in_range(key) && !lookup.matters[key]);
    let arguments = |key: usize| {
        (0..widths.len()).map(|at| argument(key, at).to_string()).collect::<Vec<_>>().join(",")
    };
    let gaps: Vec<_> = gaps.map(|key| format!("({})", arguments(key))).collect();
    let gaps = if gaps.is_empty() { String::new() } else { format!("; not {}", gaps.join(" ")) };
    let comment = wrapped(&format!("{formula}; {}{gaps}", ranges.join(", "))).join("\n  //   ");

    let digits = lookup.entries.iter().fold(0, |most, entry| entry.to_string().len().max(most));
    let row = |entries: &[u64]| {
        let entry = |entry: &u64| {
            format!("{}'d{:digits$}", node.width, format!("{entry},"), digits = digits + 1)
        };
        entries.iter().map(entry).collect::<Vec<_>>().join(" ").trim_end().to_owned()
    };
    let rows: Vec<_> = lookup.entries.chunks(1 << COLUMN_BITS).map(row).collect();
    // Key 0 is written first, and so sits on top: hence the inverted index.
    let key = (0..widths.len()).map(|at| format!("~{}", letter(at))).collect::<Vec<_>>().join(", ");
    let select = if node.width == 1 {
        format!("{{{key}}}")
    } else {
        format!("{{{key}}} * {0} +: {0}", node.width)
    };
    let inputs: Vec<_> = widths
        .iter()
        .enumerate()
        .map(|(at, &width)| format!("input {}{}", range(width), letter(at)))
        .collect();
    let (constant, all_bits) =
        (name.to_uppercase(), range(node.width * lookup.entries.len() as u32));
    let rows = rows.join("\n    ");
    let (head, body) = (
        format!("function {}{name}({});", range(node.width), inputs.join(", ")),
        format!("{name} = {constant}[{select}];"),
    );
    // There is nothing to review in the function, so it gets one line if it fits.
    let [inside, after] =
        if head.len() + body.len() < 112 { [" ", " "] } else { ["\n    ", "\n  "] };
    format!(
        "\n  // {comment}\n  localparam {all_bits}{constant} = {{\n    {}}};\n  {head}{inside}{body}{after}endfunction\n",
        rows.trim_end_matches(',')
    )
}

/// A function in which each bit of the result is the parity of the bits that a mask picks.
pub(super) fn parities(name: &str, matrix: &Matrix) -> String {
    let inputs = matrix.row(0).len() as u32;
    let row = |row: usize| {
        format!(
            "      {name}[{row}] = ^(terms & {});\n",
            literal(&matrix.row(row).map(Bit::Const).collect::<Vec<_>>())
        )
    };
    let rows: String = (0..matrix.rows()).map(row).collect();
    format!(
        "\n  function [{}:0] {name}(input {}terms);\n    begin\n{rows}    end\n  endfunction\n",
        matrix.rows() - 1,
        range(inputs)
    )
}
