//! Numbers with a decimal point or a decimal comma, and never a mark of thousands.

use crate::read::{table::cells::may_be_thousands, text::quoted};
use crate::{Error, Result};

pub const ADVICE: &str = "save the numbers with a decimal point, and no mark of thousands";

/// Either mark may begin the fraction. [`Notation`] sees to it that it can mean nothing else.
pub fn number(cell: &str) -> Option<f64> {
    let value = cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse());
    value.ok().filter(|value: &f64| value.is_finite())
}

/// How the numbers of one column are written.
#[derive(Default)]
pub struct Notation {
    /// The first line with a point and the first with a comma, each with its cell.
    marked: [Option<(usize, String)>; 2],
    has_unmarked: bool,
    /// Some mark cannot be one of thousands.
    has_fraction: bool,
}

impl Notation {
    pub fn see(&mut self, cell: &str, line: usize) {
        match cell.bytes().find(|byte| matches!(byte, b'.' | b',')) {
            Some(mark) => {
                self.marked[usize::from(mark == b',')].get_or_insert_with(|| (line, cell.into()));
                self.has_fraction = self.has_fraction || !may_be_thousands(cell);
            }
            None => self.has_unmarked = true,
        }
    }

    pub fn check(&self, name: &str, separator: char) -> Result<()> {
        // Semicolons come from places where either mark may be one of thousands.
        let is_open = |is_comma| if separator == ';' { self.has_unmarked } else { is_comma };
        let (cause, (line, cell)) = match &self.marked {
            [Some(point), Some(comma)] => (
                format!("differs in its mark from line {}", point.0.min(comma.0)),
                point.max(comma),
            ),
            [Some(first), None] | [None, Some(first)]
                if !self.has_fraction && is_open(self.marked[1].is_some()) =>
            {
                ("may be thousands or a fraction".into(), first)
            }
            _ => return Ok(()),
        };
        Err(Error::at(name, *line, format!("{} {cause}; {ADVICE}", quoted(cell))))
    }
}
