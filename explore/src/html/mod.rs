//! The report as one HTML page, with no script and nothing to fetch.

mod charts;

use serde_json::json;

use crate::canvas;
use crate::report::Report;
use crate::sample::Sample;

/// Stands near the start of every report, so that a later run knows it may replace the file.
pub const MARK: &str = r#"<meta name="generator" content="lmecc explore">"#;

impl Report {
    /// The whole report as a web page.
    pub fn html(&self) -> String {
        let channel = |sample: &Sample| {
            let map = charts::heat_map(sample);
            json!({
                "file": sample.file,
                "read_as": sample.read_as,
                "summary": sample.summary(),
                "table": sample.table(),
                "map": map,
            })
        };
        let values = json!({
            "mark": MARK,
            "channels": self.samples().map(channel).collect::<Vec<_>>(),
            "title": self.title(),
            "ranking": self.ranking(),
            "meeting": self.meeting(),
            "candidates": self.candidates,
            "has_baseline": self.candidates.iter().any(|row| row.flags.is_none()),
            "legend": self.legend(),
            "unit": self.goal.unit(),
            "subsets": self.subsets(),
            "plot": charts::density_against_failure(self),
            "groups": self.groups().html(),
            "findings": self.findings,
            "assumptions": self.assumptions,
        });
        canvas::render(include_str!("../../templates/report.html.tera"), values)
    }
}
