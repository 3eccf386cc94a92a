//! How the user names a column.

use serde::{Deserialize, Serialize};

use crate::read::text::quoted;

const MAX_COLUMNS_LISTED: usize = 40;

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

    /// The places that have its name. The letter case counts only if that tells them apart.
    pub(in crate::read) fn among(&self, names: &[String]) -> Vec<usize> {
        let all = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..names.len()).filter(|&at| is_it(&names[at])).collect()
        };
        let name = self.to_string();
        let exact = all(&|other| other == name);
        if exact.is_empty() {
            all(&|other| other.to_lowercase() == name.to_lowercase())
        } else {
            exact
        }
    }

    /// Where it is in a table of this `width`. Without a header there are no `names`.
    pub(in crate::read) fn position(
        &self,
        names: &[String],
        width: usize,
    ) -> Result<usize, String> {
        let text = quoted(&self.to_string());
        match (&self.among(names)[..], self.index().filter(|&at| at < width)) {
            (&[at], None) | (&[], Some(at)) => Ok(at),
            (&[at], Some(same)) if at == same => Ok(at),
            ([], None) if names.iter().all(String::is_empty) => {
                Err(format!("there is no column {text}, and no header, so give a number from 1"))
            }
            ([], None) => Err(format!("there is no column {text}")),
            (_, None) => Err(format!("{text} names several columns, so give a number")),
            (_, Some(_)) => Err(format!(
                "{self} is one column's number and another's name, so change the header"
            )),
        }
    }
}

/// Each cell of a row with the number of its column.
pub(in crate::read) fn listed(cells: &[String]) -> String {
    let shown = (1..).zip(cells).take(MAX_COLUMNS_LISTED);
    let shown: Vec<_> = shown.map(|(at, cell)| format!("{at} {}", quoted(cell))).collect();
    shown.join(", ") + if cells.len() > MAX_COLUMNS_LISTED { ", ..." } else { "" }
}

impl std::fmt::Display for Column {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Name(name) => name.trim().fmt(formatter),
        }
    }
}
