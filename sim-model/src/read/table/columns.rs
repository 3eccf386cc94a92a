//! The columns of a long table.

use crate::read::text::quoted;

/// Where a long table keeps what.
pub struct Columns {
    /// It comes again where tables were joined.
    pub header: Vec<String>,
    /// One for each column, and blank if the header has none.
    pub names: Vec<String>,
    /// The columns of what was written and of what was read.
    pub sides: [usize; 2],
    /// What is added to the refusal of a row.
    pub hint: &'static str,
}

impl Columns {
    /// A column by its name or, if it has none, by its number.
    pub fn label(&self, at: usize) -> String {
        if self.names[at].is_empty() { self.shown(at) } else { quoted(&self.names[at]) }
    }

    /// A column by its number and its name.
    pub fn shown(&self, at: usize) -> String {
        let name = format!(" ({})", quoted(&self.names[at]));
        format!("column {}{}", at + 1, if self.names[at].is_empty() { "" } else { &name })
    }
}
