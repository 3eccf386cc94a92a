//! The results of a suite or of its shards, as JSON and as text.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};

use lmecc_model::read::text::{quoted, read_small};
use lmecc_model::{Error, Result, refuse};
use serde::{Deserialize, Serialize};

use super::case_result::printable;
use super::{Case, CaseResult, Inputs, Outcome};
use crate::Report;
use crate::coverage::Coverage;

const FORMAT: u32 = 1;
const MAX_BYTES: u64 = 256 << 20;

/// What some or all of a suite's cases found.
#[derive(Debug, Serialize, Deserialize)]
pub struct Results {
    /// The version of this format. The key also marks a file as ours.
    lmecc_regress: u32,
    pub(super) suite: String,
    fingerprint: String,
    /// The cases of the whole suite, in every shard.
    suite_cases: usize,
    /// The hash of each design folder and channel of the whole suite, when the run began.
    #[serde(default)]
    inputs: BTreeMap<String, String>,
    #[serde(flatten, skip_deserializing)]
    pub(super) totals: Totals,
    pub(super) cases: Vec<CaseResult>,
}

#[derive(Debug, Default, Serialize)]
pub(super) struct Totals {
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
    pub(super) seconds: f64,
    coverage: Option<Coverage>,
}

impl Results {
    /// What starts a JSON file of results.
    pub const JSON_MARK: &str = "\"lmecc_regress\"";
    /// For those of a suite's `cases` that `is_chosen`, none of which has run yet.
    pub fn new(
        suite: &str,
        fingerprint: String,
        cases: &[Case],
        inputs: &Inputs,
        is_chosen: impl Fn(&Case) -> bool,
    ) -> Self {
        let mut seen = HashSet::new();
        let with_new_inputs = cases.iter().filter(|case| seen.insert(&case.spelled_paths));
        let mut results = Self {
            lmecc_regress: FORMAT,
            suite: suite.into(),
            fingerprint,
            suite_cases: cases.len(),
            inputs: with_new_inputs.flat_map(|case| case.hashes(inputs)).collect(),
            totals: Totals::default(),
            cases: cases
                .iter()
                .filter(|case| is_chosen(case))
                .map(CaseResult::unfinished)
                .collect(),
        };
        results.add_up();
        results
    }

    /// Turns a pass into an error if the case's inputs are no longer those that the run began with.
    pub fn hold_to_inputs(&self, case: &Case, result: &mut CaseResult) {
        let mut now = case.hashes(&Inputs::default());
        let changed = now.find(|(path, hash)| self.inputs.get(path) != Some(hash));
        if let (Outcome::Passed, Some((path, _))) = (result.result, changed) {
            result.result = Outcome::Error;
            result.message = format!("{path} changed while the suite ran");
        }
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
        let mut inputs = BTreeMap::new();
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
            for (input, hash) in std::mem::take(&mut shard.inputs) {
                let (known, other) = inputs.entry(input.clone()).or_insert((hash.clone(), path));
                if *known != hash {
                    refuse!(
                        "{} changed between {} and {}; run every shard on the same files",
                        quoted(&input),
                        other.display(),
                        path.display()
                    );
                }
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
        merged.inputs = inputs.into_iter().map(|(input, (hash, _))| (input, hash)).collect();
        merged.add_up();
        merged.totals.missing = merged.suite_cases - merged.cases.len();
        Ok(merged)
    }

    /// Whether every case that it should hold has passed.
    pub fn all_passed(&self) -> bool {
        self.totals.passed == self.cases.len() && self.totals.missing == 0
    }

    pub(super) fn missing(&self) -> Option<String> {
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
        if cases == 0 && self.all_passed() {
            let all = self.suite_cases;
            return writeln!(
                formatter,
                "Nothing was checked: this shard has none of the {all} cases of {suite}"
            );
        }
        let reports = || self.cases.iter().filter_map(|case| Some((case, case.report.as_ref()?)));
        let losses: Vec<_> =
            reports().filter_map(|(case, report)| Some((case, report.losses()?))).collect();
        let caveat = match losses.len() {
            0 => String::new(),
            lossy => format!(
                ". That holds the RTL to the model; in {lossy} the code lost data to the channel"
            ),
        };
        writeln!(
            formatter,
            "{verdict}: {passed} of {cases} cases of {suite} passed; {mismatches} mismatches in {words} words{caveat}"
        )?;
        for (case, lost) in losses {
            writeln!(formatter, "  {} lost {lost}", printable(&case.name))?;
        }
        let modules: BTreeSet<_> = reports().flat_map(|(_, report)| &report.modules).collect();
        if !modules.is_empty() {
            let modules: Vec<_> = modules.into_iter().map(|module| printable(module)).collect();
            writeln!(formatter, "Checked {}", modules.join(", "))?;
        }
        self.missing().iter().try_for_each(|cause| writeln!(formatter, "  {cause}"))?;
        writeln!(formatter, "Reached")?;
        writeln!(formatter, "  clean          {}", self.totals.clean)?;
        writeln!(formatter, "  corrected      {}", self.totals.corrected)?;
        writeln!(formatter, "  uncorrectable  {}", self.totals.uncorrectable)?;
        writeln!(formatter, "  silent         {}", self.totals.silent)?;
        self.totals.coverage.iter().try_for_each(|coverage| write!(formatter, "{coverage}"))
    }
}
