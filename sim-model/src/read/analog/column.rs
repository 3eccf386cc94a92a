//! How the user names a column.

use serde::{Deserialize, Serialize};

/// A column of a table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a column's name, or its number from 1")]
pub enum Column {
    /// Counted from 1.
    Number(usize),
    /// As a header has it, or a number as text.
    Name(String),
}

impl Column {
    /// Counted from 0, if it is given by number.
    pub fn index(&self) -> Option<usize> {
        self.to_string().parse::<usize>().ok()?.checked_sub(1)
    }
}

impl std::fmt::Display for Column {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Name(name) => name.trim().fmt(formatter),
        }
    }
}
