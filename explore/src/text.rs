//! The report for a terminal.

use crate::layout::{aligned, section};
use crate::report::Report;

impl Report {
    /// The whole report as plain text.
    pub fn text(&self) -> String {
        let mut lines: Vec<_> = self.samples().map(|sample| sample.read_as.clone()).collect();
        lines.push(String::new());
        let roles = if self.judge.is_some() { ["Fitted to ", "Judged on "] } else { ["", ""] };
        for (role, sample) in roles.iter().zip(self.samples()) {
            lines.push(format!("{role}{}: {}\n", sample.file, sample.summary()));
            lines.extend(aligned(&sample.table(), None));
            lines.push(String::new());
        }

        lines.push(format!("{}\n", self.title()));
        let mut ranking = aligned(&self.ranking(), Some(1));
        if self.meeting() < self.candidates.len() {
            ranking.insert(1 + self.meeting(), "     These miss the target:".into());
        }
        lines.extend(ranking);
        lines.extend(self.legend().iter().map(|line| format!("     {line}")));

        lines.extend(self.groups().text());

        lines.push("\nFlags for lmecc gen".into());
        for (number, candidate) in (1..).zip(&self.candidates) {
            let is_first_other =
                number == 1 + self.candidates.iter().filter(|row| row.advised).count();
            lines.extend(is_first_other.then(|| "     These are not advised:".into()));
            lines.extend(candidate.flags.as_ref().map(|flags| format!("{number:3}  {flags}")));
        }
        lines.extend(section("Levels that the subsets write", &self.subsets()));
        lines.extend(section("Assumptions", &self.assumptions));
        lines.extend(section("Findings", &self.findings));
        lines.join("\n")
    }
}
