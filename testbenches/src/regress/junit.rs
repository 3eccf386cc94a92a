//! Results as JUnit XML.

use lmecc_hdl::render;
use serde_json::json;

use super::case_result::printable;
use super::{CaseResult, Outcome, Results};
use crate::Report;

impl Results {
    /// What starts a JUnit file of results.
    pub const JUNIT_MARK: &str = "<testsuites name=\"lmecc regress\"";

    /// The results as a JUnit file.
    pub fn junit(&self) -> String {
        let entry = |case: &CaseResult| {
            let element = match case.result {
                Outcome::Passed => "",
                Outcome::Failed => "failure",
                _ => "error",
            };
            let report = case.report.as_ref().map(Report::to_string).unwrap_or_default();
            json!({
                "name": printable(&case.name),
                "seconds": format!("{:.3}", case.seconds),
                "element": element,
                "result": case.result,
                "headline": printable(case.message.lines().next().unwrap_or_default()),
                "message": case.explanation(),
                "output": printable(&format!("{}\n{report}", case.command)),
            })
        };
        let mut cases: Vec<_> = self.cases.iter().map(entry).collect();
        if let Some(cause) = self.missing() {
            cases.push(json!({
                "name": "every shard is present", "seconds": 0, "element": "error", "result": "missing",
                "headline": cause, "message": cause, "output": "",
            }));
        }
        let count = |element: &str| cases.iter().filter(|case| case["element"] == element).count();
        let values = json!({
            "suite": printable(&self.suite),
            "failures": count("failure"),
            "errors": count("error"),
            "seconds": format!("{:.3}", self.totals.seconds),
            "cases": cases,
        });
        render(include_str!("../../templates/junit.xml.tera"), &values)
    }
}
