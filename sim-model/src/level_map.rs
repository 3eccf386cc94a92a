//! Which bit pattern each level stands for.

use crate::{Level, Result, refuse};

/// A map that follows no rule is a table in hardware, so it is for cells of at most so many bits.
const MAX_LISTED_BITS: u32 = 8;

/// The patterns of the levels `0..2^bits`, from the text of `--map`.
pub(crate) fn patterns(text: Option<&str>, bits: u32) -> Result<Vec<Level>> {
    let top = (1u32 << bits) - 1;
    match text.unwrap_or("gray").trim().to_ascii_lowercase().as_str() {
        "gray" => Ok((0..=top).map(|level| (top ^ level ^ (level >> 1)) as Level).collect()),
        "binary" => Ok((0..=top).map(|level| level as Level).collect()),
        _ if bits > MAX_LISTED_BITS => refuse!(
            "--map takes a list only for cells of up to {MAX_LISTED_BITS} bits, and these hold {bits}; \
             use --map gray or --map binary"
        ),
        list => permutation(list, top),
    }
}

fn permutation(list: &str, top: u32) -> Result<Vec<Level>> {
    let expected = format!(
        "expected gray, binary, or a permutation of 0 to {top}: {} numbers, with commas between",
        top + 1
    );
    let mut patterns = Vec::new();
    let entries = list.split(',').count();
    for entry in list.split(',').map(str::trim) {
        let Ok(pattern) = entry.parse::<u32>() else {
            refuse!("--map: {entry:.40?} is no pattern; {expected}");
        };
        if entries != top as usize + 1 {
            refuse!("--map has {entries} patterns; {expected}");
        } else if pattern > top {
            refuse!("--map: the pattern {pattern} is too large for a cell; {expected}");
        } else if patterns.contains(&(pattern as Level)) {
            refuse!("--map gives the pattern {pattern} to two levels; {expected}");
        }
        patterns.push(pattern as Level);
    }
    Ok(patterns)
}
