//! The pieces of text that a reference module is made of.

use serde_json::Value;

use crate::text::{count_bits, render};
use crate::way::Way;

const COLUMNS: usize = 110;
/// The lines of a table that is indexed by a level. Its lines grow longer before they grow more.
const LOOKUP_LINES: usize = 3;

/// Fills in a template, which also learns whether it is for an `encoder` or a `decoder`.
pub fn section(template: &str, way: Way, mut values: Value) -> String {
    values["encoder"] = (way == Way::Encode).into();
    values["decoder"] = (way == Way::Decode).into();
    let text = render(template, &values);
    match text.trim_matches('\n') {
        "" => String::new(),
        lines => format!("\n{lines}\n"),
    }
}

/// Declares literals of `bits` each as one constant, the first on top.
fn constant(name: &str, bits: usize, entries: &[String]) -> String {
    let opening = format!("  localparam [{}:0] {name} = {{", entries.len() * bits - 1);
    let whole = format!("{opening}{}}};", entries.join(", "));
    if whole.len() <= COLUMNS {
        return whole;
    }
    let widest = entries.iter().map(String::len).max().unwrap_or(0);
    let to_a_line = (COLUMNS / (widest + 2)).max(entries.len().div_ceil(LOOKUP_LINES - 1));
    let lines: Vec<_> = entries.chunks(to_a_line).map(|line| line.join(", ")).collect();
    format!("{opening}\n    {}}};", lines.join(",\n    "))
}

/// Declares a function `name` that gives entry `x` of a list.
pub fn lookup(name: &str, entries: impl IntoIterator<Item = impl Into<u32>>) -> String {
    let entries: Vec<u32> = entries.into_iter().map(Into::into).collect();
    let bits = count_bits(entries.iter().copied().max().unwrap_or(0) as usize);
    let literals: Vec<_> = entries.iter().map(|entry| format!("{bits}'d{entry}")).collect();
    let (table, last, zeros) = (name.to_uppercase(), entries.len() - 1, 32 - bits);
    format!(
        "{}\n  function integer {name}(input integer x); \
         {name} = {{{zeros}'d0, {table}[({last} - x)*{bits} +: {bits}]}}; endfunction",
        constant(&table, bits, &literals)
    )
}
