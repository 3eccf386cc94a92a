//! Words as text: one word a line, in decimal levels.

use super::lines::Lines;
use super::text::{comment_start, quoted};
use crate::{Error, Level, Result};

/// Calls `visit` with each word in turn. A refusal by `visit` is given the word's file and line.
pub fn for_each(mut lines: Lines, mut visit: impl FnMut(&[Level]) -> Result<()>) -> Result<()> {
    let mut word = Vec::new();
    while lines.advance()? {
        let done = parse(lines.line(), &mut word)
            .and_then(|()| if word.is_empty() { Ok(()) } else { visit(&word) });
        match done {
            Err(Error::Invalid(cause)) => return Err(lines.fault(cause)),
            other => other?,
        }
    }
    Ok(())
}

fn parse(line: &str, word: &mut Vec<Level>) -> Result<()> {
    word.clear();
    // A spreadsheet quotes cells and pads rows, and Python puts brackets around a list.
    let is_padding = |c: char| c.is_whitespace() || ",;\"[]".contains(c);
    let cells = line[..comment_start(line).unwrap_or(line.len())].trim_matches(is_padding);
    if cells.is_empty() {
        return Ok(());
    }
    for field in cells.split([',', ';']) {
        let before = word.len();
        for text in field.split(|c: char| c.is_whitespace() || c == '"').filter(|t| !t.is_empty()) {
            word.push(level(text, word.len() + 1)?);
        }
        if word.len() == before {
            crate::refuse!("cell {} is blank; write 0 for level 0", before + 1);
        }
    }
    Ok(())
}

fn level(text: &str, cell: usize) -> Result<Level> {
    if let Ok(level) = text.parse() {
        return Ok(level);
    }
    // NumPy writes 3 as 3.000e+00. Without a point or a sign, `1e2` is more likely hexadecimal.
    let number = text
        .parse::<f64>()
        .ok()
        .filter(|_| text.contains(['.', '+']) || !text.contains(['e', 'E']));
    let cause = match number.filter(|number| number.is_finite()) {
        Some(number) if number < 0.0 => "levels count from 0",
        Some(number) if number.fract() != 0.0 => "a level is a whole number",
        Some(number) if number <= f64::from(Level::MAX) => return Ok(number as Level),
        Some(_) => "no cell has so many levels; put spaces between the cells",
        None if cell == 1 => "levels are decimal numbers; begin a title or a header with #",
        None => "levels are decimal numbers",
    };
    crate::refuse!("cell {cell} is {}, but {cause}", quoted(text))
}
