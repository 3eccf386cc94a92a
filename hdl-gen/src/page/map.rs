//! The level map and its inverse, as Verilog functions.

use lmecc_model::page::PageFormat;

/// The lines of `pattern_of(level)`.
pub(super) fn pattern_of(format: &PageFormat) -> Vec<String> {
    let rows = format.map().iter().enumerate().map(|(level, &pattern)| (level, pattern.into()));
    function(format, ["pattern_of", "level"], "~(level ^ (level >> 1))".into(), rows.collect())
}

/// The lines of `level_of(pattern)`.
pub(super) fn level_of(format: &PageFormat) -> Vec<String> {
    let top = format.pattern_bits() - 1;
    // A bit of the level is the parity of the inverted pattern from the top down to that bit.
    let bit = |bit: u32| format!("^(~pattern[{top}:{bit}])");
    let gray = format!("{{{}}}", (0..=top).rev().map(bit).collect::<Vec<_>>().join(", "));
    let mut rows: Vec<(usize, usize)> =
        format.map().iter().enumerate().map(|(level, &pattern)| (pattern.into(), level)).collect();
    rows.sort_unstable();
    function(format, ["level_of", "pattern"], gray, rows)
}

fn function(
    format: &PageFormat,
    [name, argument]: [&str; 2],
    if_gray: String,
    rows: Vec<(usize, usize)>,
) -> Vec<String> {
    let (bits, top) = (format.pattern_bits(), rows.len() - 1);
    let follows = |rule: &dyn Fn(usize) -> usize| {
        format.map().iter().enumerate().all(|(level, &pattern)| rule(level) == usize::from(pattern))
    };
    let mut lines = vec![format!("function [{0}:0] {name}(input [{0}:0] {argument});", bits - 1)];
    if follows(&|level| level) {
        lines.push(format!("  {name} = {argument};"));
    } else if follows(&|level| top ^ level ^ (level >> 1)) {
        lines.push(format!("  {name} = {if_gray};"));
    } else {
        // Without the attribute, a large table next to a register may become block RAM.
        lines.push(format!("  (* rom_style = \"logic\" *) case ({argument})"));
        lines.extend(
            rows.iter().map(|(key, value)| format!("    {bits}'d{key}: {name} = {bits}'d{value};")),
        );
        lines.push("  endcase".into());
    }
    lines.push("endfunction".into());
    lines
}
