//! How one case of a suite went.

use serde::{Deserialize, Serialize};

use super::Case;
use crate::Report;

/// A case, once it has run or been given up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseResult {
    /// Its place in the whole suite, from 1.
    pub number: usize,
    pub(super) name: String,
    /// How it ended.
    pub result: Outcome,
    /// With the build.
    pub(super) seconds: f64,
    /// Repeats it.
    pub(super) command: String,
    /// Why it did not pass.
    pub(super) message: String,
    pub(super) report: Option<Report>,
}

/// How a case ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// No mismatch.
    Passed,
    /// The RTL differs from the model, or the code lost more than it may.
    Failed,
    /// It passed its time limit.
    Timeout,
    /// It could not be built or run.
    Error,
    /// The run ended before it did.
    Unfinished,
}

impl CaseResult {
    pub(super) fn unfinished(case: &Case) -> Self {
        Self {
            number: case.number,
            name: case.name.clone(),
            result: Outcome::Unfinished,
            seconds: 0.0,
            command: case.invocation().line(),
            message: "the run ended before this case did".into(),
            report: None,
        }
    }

    /// One line on it.
    pub fn headline(&self) -> String {
        let verdict = match self.result {
            Outcome::Passed => "pass",
            Outcome::Failed => "FAIL",
            Outcome::Timeout => "TIMEOUT",
            Outcome::Error => "ERROR",
            Outcome::Unfinished => "UNFINISHED",
        };
        format!("{verdict} {} ({:.1} s)", printable(&self.name), self.seconds)
    }

    /// Why it did not pass, and how to repeat it.
    pub fn explanation(&self) -> String {
        let lines = self.message.lines().map(|line| format!("  {}\n", printable(line)));
        lines.collect::<String>() + &format!("  Repeat it with: {}", printable(&self.command))
    }
}

/// Without the characters that XML forbids, or that would steer a terminal.
pub(super) fn printable(text: &str) -> String {
    let is_unfit = |letter: char| {
        letter.is_control() && letter != '\n' || matches!(letter, '\u{fffe}' | '\u{ffff}')
    };
    text.replace(is_unfit, " ")
}
