//! What the text of one cell of a table means.

/// The one whole number in a label such as `read 3` or `L3`.
pub fn label_number(label: &str) -> Option<u64> {
    let mut runs = label.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
    let alone = runs.next().filter(|_| runs.next().is_none() && !label.starts_with('-'));
    whole(label).or_else(|| alone?.parse().ok())
}

/// Whether a cell is empty, or holds a mark that a spreadsheet or pandas writes for nothing.
pub fn is_blank(cell: &str) -> bool {
    ["", "-", "–", "nan", "<na>", "na"].iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// The value of a cell in either notation.
pub fn any_number(cell: &str) -> Option<f64> {
    number(cell, '.').or_else(|| number(cell, ','))
}

pub fn is_number(cell: &str) -> bool {
    any_number(cell).is_some()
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

/// The finite value of a cell whose fraction begins at `mark`. A percentage gives its share of 1.
pub fn number(cell: &str, mark: char) -> Option<f64> {
    let (digits, scale) = cell.strip_suffix('%').map_or((cell, 1.0), |rest| (rest.trim(), 100.0));
    let other = if mark == '.' { ',' } else { '.' };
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

/// As in `12,345` and `12.345`.
pub fn may_be_thousands(cell: &str) -> bool {
    match cell.trim_start_matches(['-', '+']).as_bytes() {
        [first @ .., b'.' | b',', _, _, _] if (1..=3).contains(&first.len()) => {
            first[0] != b'0' && !cell.contains(['e', 'E'])
        }
        _ => false,
    }
}

pub fn first_repeat<T: PartialEq>(items: &[T]) -> Option<usize> {
    (0..items.len()).find(|&at| items[..at].contains(&items[at]))
}
