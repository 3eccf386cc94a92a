//! Text for generated files and reports: templates, comments, tables and sizes.

use comfy_table::{CellAlignment, Row, Table, presets};
use lmecc_model::Code;
use serde::Serialize;

/// Comments are wrapped to this many columns of text.
const COMMENT_COLUMNS: usize = 96;

/// Fills in a Tera template. Nothing is escaped: the caller's text must be fit for the language.
///
/// # Panics
/// If the template is faulty or lacks a value. Templates are part of the program, so that is a bug.
pub fn render(template: &str, values: &impl Serialize) -> String {
    let context = tera::Context::from_serialize(values).expect("template values are a JSON object");
    tera::Tera::one_off(template, &context, false)
        .unwrap_or_else(|error| panic!("a template failed: {error:?}"))
}

/// A paragraph as the lines of a comment.
pub fn wrapped(text: &str) -> Vec<String> {
    textwrap::wrap(text, COMMENT_COLUMNS).into_iter().map(String::from).collect()
}

/// The lines of a table. Its columns are flush left, but for those of which `is_right` holds.
pub fn aligned(
    rows: impl IntoIterator<Item: Into<Row>>,
    is_right: impl Fn(usize) -> bool,
) -> Vec<String> {
    let mut table = Table::new();
    for column in table.load_style(presets::NOTHING).add_rows(rows).column_iter_mut() {
        let side = if is_right(column.index) { CellAlignment::Right } else { CellAlignment::Left };
        column.set_padding((0, 2)).set_cell_alignment(side);
    }
    table.trim_fmt().lines().map(String::from).collect()
}

/// The range in a declaration, with its trailing space; nothing for one bit.
pub(crate) fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

/// The slices of the stored word `signal` that hold the data cells, first to last; none unless the
/// code is systematic.
pub fn data_slices(code: &Code, signal: &str) -> Vec<String> {
    let positions = code.scheme().data_positions().unwrap_or_default();
    let bits_from = |cell: usize| (code.n() - cell) * code.cell_bits() as usize;
    let slice = |run: &[usize]| {
        format!("{signal}[{}:{}]", bits_from(run[0]) - 1, bits_from(run[0] + run.len()))
    };
    positions.chunk_by(|at, next| at + 1 == *next).map(slice).collect()
}

/// The bits of a counter from 0 to `most`: at least one.
pub fn count_bits(most: usize) -> usize {
    most.max(1).ilog2() as usize + 1
}
