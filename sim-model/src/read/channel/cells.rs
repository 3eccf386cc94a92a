//! What the text of one cell of a table means.

/// Which mark begins the fraction. The other one may group thousands.
#[derive(Clone, Copy)]
pub enum Decimal {
    Point,
    Comma,
}

/// Which side of the channel a label speaks of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Written,
    Read,
}

const WRITTEN: [&str; 17] = [
    "written",
    "write",
    "wrote",
    "wr",
    "w",
    "programmed",
    "program",
    "target",
    "expected",
    "stored",
    "true",
    "sent",
    "tx",
    "input",
    "in",
    "from",
    "intended",
];
const READ: [&str; 15] = [
    "read",
    "readback",
    "readout",
    "rd",
    "r",
    "measured",
    "observed",
    "sensed",
    "received",
    "predicted",
    "got",
    "rx",
    "output",
    "out",
    "to",
];

impl Side {
    pub fn other(self) -> Self {
        if self == Self::Written { Self::Read } else { Self::Written }
    }
}

/// The words of a label in lower case, however they were joined: `level_read`, `LevelRead`.
fn words(label: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in label.chars().take(200) {
        if after_lower && c.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.push(if c.is_alphabetic() { c.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// The side that a label names first.
pub fn side(label: &str) -> Option<Side> {
    let words = words(label);
    // A short word such as "in" or "to" names a side only when no other word could own it.
    let alone = words.iter().filter(|word| !["level", "lvl"].contains(&word.as_str())).count() == 1;
    words.iter().map(String::as_str).filter(|word| alone || word.len() > 3).find_map(|word| {
        let written = WRITTEN.contains(&word).then_some(Side::Written);
        written.or(READ.contains(&word).then_some(Side::Read))
    })
}

/// Whether a label heads sums of the other rows or columns.
pub fn is_total(label: &str) -> bool {
    has_word(label, &["total", "totals", "all", "sum"])
}

/// Whether a log's column says how often its row happened.
pub fn is_count(label: &str) -> bool {
    let names = ["count", "counts", "n", "reads", "cells", "freq", "frequency", "size", "weight"];
    matches!(&words(label)[..], [word] if names.contains(&word.as_str()))
}

fn has_word(label: &str, any: &[&str]) -> bool {
    words(label).iter().any(|word| any.contains(&word.as_str()))
}

/// The one whole number in a label such as `read 3` or `L3`.
pub fn label_number(label: &str) -> Option<u64> {
    let mut runs = label.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
    whole(label).or_else(|| runs.next().filter(|_| runs.next().is_none())?.parse().ok())
}

/// Whether a cell is empty, or holds a mark that a spreadsheet or pandas writes for nothing.
pub fn is_blank(cell: &str) -> bool {
    ["", "-", "–", "nan", "<na>", "na"].iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// Whether a cell holds a number, in any notation.
pub fn is_number(cell: &str) -> bool {
    number(cell, Decimal::Point).or_else(|| number(cell, Decimal::Comma)).is_some()
}

/// Whether a cell holds neither a number nor nothing.
pub fn is_text(cell: &str) -> bool {
    !is_blank(cell) && !is_number(cell)
}

/// A whole number, also when it is written as `3.0`, `3,0` or `3.0e+00`.
pub fn whole(cell: &str) -> Option<u64> {
    cell.parse().ok().or_else(|| {
        let value: f64 = cell.replace(',', ".").parse().ok()?;
        (value.fract() == 0.0 && (0.0..1e18).contains(&value)).then_some(value as u64)
    })
}

/// The finite value of a cell. A percentage gives its fraction of 1.
pub fn number(cell: &str, decimal: Decimal) -> Option<f64> {
    let (digits, scale) = cell.strip_suffix('%').map_or((cell, 1.0), |rest| (rest.trim(), 100.0));
    let (mark, other) = match decimal {
        Decimal::Point => ('.', ','),
        Decimal::Comma => (',', '.'),
    };
    let (integer, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let groups = [other, ' ', '\u{A0}', '\u{202F}', '\'', '’', '_'];
    let value: f64 = if let Some((first, rest)) = integer.split_once(groups) {
        let thousands = rest.split(groups).all(|group| group.len() == 3);
        if !thousands || !(1..=3).contains(&first.len()) || first.starts_with('0') {
            return None;
        }
        format!("{}.{fraction}", integer.replace(groups, "")).parse().ok()?
    } else if digits.contains(other) {
        return None;
    } else {
        digits.replace(mark, ".").parse().ok()?
    };
    value.is_finite().then_some(value / scale)
}
