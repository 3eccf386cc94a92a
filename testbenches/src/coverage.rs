//! How much of a design, and of its errors, a run reached.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A report names no more than this many of the points that a run missed.
const MAX_MISSED: usize = 100;

/// What a run reached.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Coverage {
    /// Each size of error in each cell.
    pub error_sizes: Share,
    /// Verilator's line and branch points.
    pub lines: Share,
    /// Verilator's toggle points.
    pub toggles: Share,
}

/// How many points of one kind were reached.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Share {
    /// The points reached.
    pub reached: u64,
    /// All the points.
    pub total: u64,
    /// The first of those that were not.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missed: Vec<String>,
}

impl Share {
    pub(crate) fn new(
        reached: usize,
        total: usize,
        missed: impl IntoIterator<Item = String>,
    ) -> Self {
        Self {
            reached: reached as u64,
            total: total as u64,
            missed: missed.into_iter().take(MAX_MISSED).collect(),
        }
    }
}

impl Coverage {
    /// The points of several runs together, without the names of those missed.
    pub(crate) fn sum<'a>(runs: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let add = |ours: Share, theirs: &Share| Share {
            reached: ours.reached.saturating_add(theirs.reached),
            total: ours.total.saturating_add(theirs.total),
            missed: Vec::new(),
        };
        runs.fold(None, |sum, run| {
            let Self { error_sizes, lines, toggles } = sum.unwrap_or_default();
            Some(Self {
                error_sizes: add(error_sizes, &run.error_sizes),
                lines: add(lines, &run.lines),
                toggles: add(toggles, &run.toggles),
            })
        })
    }
}

impl fmt::Display for Share {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} of {}", self.reached, self.total)?;
        // Rounded down, so that only all of them make 100%.
        match (u128::from(self.reached) * 1000).checked_div(self.total.into()) {
            Some(thousandths) => write!(formatter, " ({}.{}%)", thousandths / 10, thousandths % 10),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "  error sizes    {}", self.error_sizes)?;
        writeln!(formatter, "  lines          {}", self.lines)?;
        writeln!(formatter, "  toggles        {}", self.toggles)
    }
}
