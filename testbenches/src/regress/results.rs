//! The results of a suite or of its shards: as JSON, as JUnit XML and as text.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use lmecc_hdl::render;
use lmecc_model::read::text::{quoted, read_small};
use lmecc_model::{Error, Result, refuse};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Case;
use crate::Report;
use crate::report::Coverage;

const FORMAT: u32 = 1;
const MAX_BYTES: u64 = 256 << 20;

/// What some or all of a suite's cases found.
#[derive(Debug, Serialize, Deserialize)]
pub struct Results {
    /// The version of this format. The key also marks a file as ours.
    lmecc_regress: u32,
    suite: String,
    fingerprint: String,
    /// The cases of the whole suite, in every shard.
    suite_cases: usize,
    #[serde(flatten, skip_deserializing)]
    totals: Totals,
    cases: Vec<CaseResult>,
}

#[derive(Debug, Default, Serialize)]
struct Totals {
    passed: usize,
    /// Every case that ended in any other way.
    failed: usize,
    unfinished: usize,
    /// After a merge, the cases that no file holds.
    missing: usize,
    words: u64,
    cycles: u64,
    mismatches: u64,
    clean: u64,
    corrected: u64,
    uncorrectable: u64,
    silent: u64,
    seconds: f64,
    coverage: Option<Coverage>,
}

/// How one case went.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseResult {
    number: usize,
    name: String,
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
    /// The RTL differs from the model.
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

impl Results {
    /// What starts a JSON file of results.
    pub const JSON_MARK: &str = "\"lmecc_regress\"";
    /// What starts a JUnit file of results.
    pub const JUNIT_MARK: &str = "<testsuites name=\"lmecc regress\"";

    /// For `cases` of a suite of `suite_cases`, none of which has run yet.
    pub fn new(suite: &str, fingerprint: String, suite_cases: usize, cases: &[Case]) -> Self {
        let cases = cases.iter().map(CaseResult::unfinished).collect();
        let totals = Totals::default();
        let mut results = Self {
            lmecc_regress: FORMAT,
            suite: suite.into(),
            fingerprint,
            suite_cases,
            totals,
            cases,
        };
        results.add_up();
        results
    }

    /// Notes how one of its cases ended.
    pub fn record(&mut self, result: CaseResult) {
        let at = self.cases.partition_point(|case| case.number < result.number);
        self.cases[at] = result;
        self.add_up();
    }

    /// Joins the files of a suite's shards. A case that was unfinished in one may be finished in another.
    pub fn merge(paths: &[PathBuf]) -> Result<Self> {
        let (mut merged, mut cases) =
            (None::<(Self, &Path)>, BTreeMap::<usize, (CaseResult, &Path)>::new());
        for path in paths {
            let mut shard = Self::read(path)?;
            if let Some((first, first_path)) = &merged
                && (&first.fingerprint, first.suite_cases)
                    != (&shard.fingerprint, shard.suite_cases)
            {
                refuse!(
                    "{} and {} are results of different cases; run every shard with the same suite, --seed and --words",
                    first_path.display(),
                    path.display()
                );
            }
            for case in shard.cases.drain(..) {
                match cases
                    .get(&case.number)
                    .filter(|(earlier, _)| earlier.result != Outcome::Unfinished)
                {
                    None => _ = cases.insert(case.number, (case, path)),
                    Some(_) if case.result == Outcome::Unfinished => {}
                    Some((_, other)) => refuse!(
                        "{} and {} both hold the case {}; give each shard once",
                        other.display(),
                        path.display(),
                        quoted(&case.name)
                    ),
                }
            }
            merged.get_or_insert((shard, path));
        }
        let Some((mut merged, _)) = merged else { refuse!("name the files of results to merge") };
        merged.cases = cases.into_values().map(|(case, _)| case).collect();
        merged.add_up();
        merged.totals.missing = merged.suite_cases - merged.cases.len();
        Ok(merged)
    }

    /// Whether every case that it should hold has passed.
    pub fn all_passed(&self) -> bool {
        self.totals.passed == self.cases.len() && self.totals.missing == 0
    }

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

    fn missing(&self) -> Option<String> {
        let missing = self.totals.missing;
        (missing > 0).then(|| {
            format!("{missing} of the {} cases are in none of the files", self.suite_cases)
        })
    }

    fn read(path: &Path) -> Result<Self> {
        let text = read_small(path, MAX_BYTES)?;
        let results: Self = serde_json::from_str(&text).map_err(|error| {
            Error::at(
                path.display(),
                error.line(),
                format!("not results from lmecc regress --output: {error:.200}"),
            )
        })?;
        if results.lmecc_regress != FORMAT {
            refuse!(
                "{}: its format is {}, but this lmecc reads {FORMAT}",
                path.display(),
                results.lmecc_regress
            );
        }
        if let Some(case) =
            results.cases.iter().find(|case| !(1..=results.suite_cases).contains(&case.number))
        {
            refuse!(
                "{}: a suite of {} cases has no case {}",
                path.display(),
                results.suite_cases,
                case.number
            );
        }
        Ok(results)
    }

    fn add_up(&mut self) {
        let count =
            |outcome: Outcome| self.cases.iter().filter(|case| case.result == outcome).count();
        let reports = || self.cases.iter().filter_map(|case| case.report.as_ref());
        let sum = |field: fn(&Report) -> u64| reports().map(field).fold(0, u64::saturating_add);
        let (passed, unfinished) = (count(Outcome::Passed), count(Outcome::Unfinished));
        self.totals = Totals {
            passed,
            failed: self.cases.len() - passed - unfinished,
            unfinished,
            missing: 0,
            words: sum(|report| report.words),
            cycles: sum(|report| report.cycles),
            mismatches: sum(|report| report.mismatches),
            clean: sum(|report| report.clean),
            corrected: sum(|report| report.corrected),
            uncorrectable: sum(|report| report.uncorrectable),
            silent: sum(|report| report.silent),
            seconds: self.cases.iter().fold(0.0, |sum, case| sum + case.seconds),
            coverage: Coverage::sum(reports().filter_map(|report| report.coverage.as_ref())),
        };
    }
}

impl fmt::Display for Results {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for case in self.cases.iter().filter(|case| case.result != Outcome::Passed) {
            writeln!(formatter, "{}\n{}", case.headline(), case.explanation())?;
        }
        let Totals { passed, words, mismatches, .. } = self.totals;
        let verdict = if self.all_passed() { "PASS" } else { "FAIL" };
        let (suite, cases) = (printable(&self.suite), self.cases.len());
        writeln!(
            formatter,
            "{verdict}: {passed} of {cases} cases of {suite} passed; {mismatches} mismatches in {words} words"
        )?;
        self.missing().iter().try_for_each(|cause| writeln!(formatter, "  {cause}"))?;
        writeln!(formatter, "Reached")?;
        writeln!(formatter, "  clean          {}", self.totals.clean)?;
        writeln!(formatter, "  corrected      {}", self.totals.corrected)?;
        writeln!(formatter, "  uncorrectable  {}", self.totals.uncorrectable)?;
        writeln!(formatter, "  silent         {}", self.totals.silent)?;
        self.totals.coverage.iter().try_for_each(|coverage| write!(formatter, "{coverage}"))
    }
}

/// Without the characters that XML forbids, or that would steer a terminal.
fn printable(text: &str) -> String {
    let is_unfit = |letter: char| {
        letter.is_control() && letter != '\n' || matches!(letter, '\u{fffe}' | '\u{ffff}')
    };
    text.replace(is_unfit, " ")
}
