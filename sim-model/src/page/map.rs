//! Which bit pattern each level stands for.

use crate::{Result, refuse};

/// The patterns of the levels `0..2^bits`, from the text of `--map`.
pub(super) fn patterns(text: Option<&str>, bits: u32) -> Result<Vec<u8>> {
    let top = (1u32 << bits) - 1;
    match text.unwrap_or("gray").trim().to_ascii_lowercase().as_str() {
        "gray" => Ok((0..=top).map(|level| (top ^ level ^ (level >> 1)) as u8).collect()),
        "binary" => Ok((0..=top).map(|level| level as u8).collect()),
        list => permutation(list, top),
    }
}

fn permutation(list: &str, top: u32) -> Result<Vec<u8>> {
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
        } else if patterns.contains(&(pattern as u8)) {
            refuse!("--map gives the pattern {pattern} to two levels; {expected}");
        }
        patterns.push(pattern as u8);
    }
    Ok(patterns)
}
