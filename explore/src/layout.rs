//! Numbers, tables and sentences as the reports show them.

use serde::Serialize;

const PROSE_WIDTH: usize = 100;
/// No smaller chance is shown as a number.
pub const NEGLIGIBLE: f64 = 1e-50;

#[derive(Serialize)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// A chance, as a percentage when it is large enough to read as one.
pub fn chance(value: f64) -> String {
    match value {
        0.0 => "0".into(),
        ..NEGLIGIBLE => format!("<{NEGLIGIBLE:e}"),
        0.1.. => format!("{:.1}%", 100.0 * value),
        0.001.. => format!("{:.2}%", 100.0 * value),
        _ => format!("{value:.1e}").replace(".0e", "e"),
    }
}

/// A whole number, in groups of three digits until that gets long.
pub fn count(value: f64) -> String {
    if value >= 1e12 {
        return format!("{value:.1e}");
    }
    let digits = format!("{value:.0}");
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// A ratio, to about three digits.
pub fn factor(value: f64) -> String {
    match value {
        100.0.. => count(value),
        0.01.. => format!("{value:.*}", if value < 10.0 { 2 } else { 1 })
            .trim_end_matches('0')
            .trim_end_matches('.')
            .into(),
        0.0 => "0".into(),
        _ => "<0.01".into(),
    }
}

/// A target or a threshold, with every digit that it has.
pub fn value(number: f64) -> String {
    if number == 0.0 || (1e-3..1e9).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

/// The same, to six digits.
pub fn rounded(number: f64) -> String {
    value(format!("{number:.5e}").parse().unwrap_or(number))
}

/// Numbers as `0, 3, 6, 7`.
pub fn list(numbers: &[impl ToString]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

/// The lines of a table whose columns are flush right, but for `flush_left`.
pub fn aligned(table: &Table, flush_left: Option<usize>) -> Vec<String> {
    let rows = [&table.header].into_iter().chain(&table.rows);
    lmecc_hdl::aligned(rows, |column| Some(column) != flush_left)
}

/// A heading with its sentences under it, or nothing if there are none.
pub fn section(heading: &str, sentences: &[String]) -> Vec<String> {
    let style = textwrap::Options::new(PROSE_WIDTH)
        .initial_indent("  - ")
        .subsequent_indent("    ")
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    let heading = (!sentences.is_empty()).then(|| format!("\n{heading}"));
    heading
        .into_iter()
        .chain(sentences.iter().map(|sentence| textwrap::fill(sentence, &style)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        assert_eq!(
            [0.0, 1e-6, 2.34e-4, 0.0042, 0.205].map(chance),
            ["0", "1e-6", "2.3e-4", "0.42%", "20.5%"]
        );
        assert_eq!(
            [7.0, 16_128.0, 9.6e7, 2.5e13].map(count),
            ["7", "16,128", "96,000,000", "2.5e13"]
        );
    }
}
