//! The report that `--plan` names: its plans, its codes and its targets.

use std::path::Path;

use lmecc_hdl::Options;
use lmecc_model::page::PageOptions;
use lmecc_model::read::analog::Row;
use lmecc_model::read::text::{quoted, read_small};
use lmecc_model::{Error, Result, refuse};
use serde::Deserialize;
use serde_json::Value;

use super::reads::Reads;
use super::targets::{MAX_TARGETS, by_target};
use crate::choice::Choice;

const MAX_BYTES: u64 = 64 << 20;
const MAX_PLANS: usize = 16;
/// A number may lose its last digit on its way through JSON.
const ROUNDING: f64 = 1e-14;

#[derive(Deserialize)]
pub struct Earlier {
    #[serde(skip)]
    pub file: String,
    pub plans: Vec<Given>,
    pub best_q: Option<usize>,
    pub best_word_q: Option<usize>,
    target_failure: Option<f64>,
    target_page_failure: Option<f64>,
    stuck: Option<f64>,
    page_bytes: Option<u32>,
}

#[derive(Deserialize)]
pub struct Given {
    pub targets: Vec<f64>,
    pub windows: Option<Vec<[f64; 2]>>,
    pub thresholds: Vec<f64>,
    best: Option<Flags>,
    best_word_cores: Option<Flags>,
}

#[derive(Deserialize)]
struct Flags {
    flags: String,
}

impl Earlier {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&path.display().to_string(), &read_small(path, MAX_BYTES)?)
    }

    pub fn parse(file: &str, json: &str) -> Result<Self> {
        let mut earlier: Self = serde_json::from_str(json).map_err(|cause| {
            let cause = cause.to_string();
            Error::Invalid(format!(
                "{file}: this is no report of lmecc levels --json: {cause:.200}"
            ))
        })?;
        if !(1..=MAX_PLANS).contains(&earlier.plans.len()) {
            refuse!("{file}: a report has 1 to {MAX_PLANS} plans, not {}", earlier.plans.len());
        }
        for Given { targets, windows, thresholds, .. } in &earlier.plans {
            let q = targets.len();
            let has_windows =
                |all: &Vec<[f64; 2]>| all.len() == q && all.iter().all(|ends| ends.is_sorted());
            if !(2..=MAX_TARGETS as usize).contains(&q)
                || thresholds.len() != q - 1
                || !thresholds.is_sorted_by(|a, b| a < b)
                || !windows.as_ref().is_none_or(has_windows)
            {
                refuse!(
                    "{file}: the plan of {q} targets is damaged: it needs 2 to {MAX_TARGETS} targets, a \
                     rising threshold between each two, and a window for each or for none"
                );
            }
        }
        earlier.file = file.into();
        Ok(earlier)
    }

    /// What its codes were held to.
    pub fn targets(&self) -> Options {
        let mut options = Options::default();
        options.study.target_failure = self.target_failure;
        options.study.target_page_failure = self.target_page_failure;
        (options.study.stuck, options.page.page_bytes) = (self.stuck, self.page_bytes);
        options
    }
}

impl Given {
    /// The least and the greatest target of each level.
    pub fn windows(&self) -> Vec<[f64; 2]> {
        self.windows.clone().unwrap_or_else(|| self.targets.iter().map(|&at| [at; 2]).collect())
    }

    /// By purpose. A code whose flags name no page is counted in pages like `page`.
    pub fn codes(&self, file: &str, page: &PageOptions) -> Result<[Option<Choice>; 2]> {
        let code = |Flags { flags }: &Flags| {
            let fault =
                |cause: String| Error::Invalid(format!("{file}: {}: {cause}", quoted(flags)));
            let choice = choice_of(flags, page).map_err(|cause| fault(cause.to_string()))?;
            match (choice.code.q() as usize, self.targets.len()) {
                (own, q) if own == q => Ok(choice),
                (own, q) => Err(fault(format!("it is for {own} levels, but its plan has {q}"))),
            }
        };
        let [page, word] = [&self.best, &self.best_word_cores].map(|it| it.as_ref().map(code));
        Ok([page.transpose()?, word.transpose()?])
    }
}

fn choice_of(flags: &str, page: &PageOptions) -> Result<Choice> {
    let mut options = Options::default();
    for flag in flags.split("--").map(str::trim).filter(|flag| !flag.is_empty()) {
        let (key, value) = flag.split_once(' ').unwrap_or((flag, "true"));
        let text = || Value::from(value.trim());
        // A list of one number is still text.
        let typed = serde_json::from_str(value).unwrap_or_else(|_| text());
        options.set(key, &typed).or_else(|_| options.set(key, &text()))?;
    }
    let is_paged = options.page.page_bytes.is_some();
    options.page.page_bytes = options.page.page_bytes.or(page.page_bytes);
    Choice::given(&options, is_paged)
}

/// The reads of the rows whose targets lie in each window.
pub fn reads_within(rows: Vec<Row>, windows: &[[f64; 2]]) -> Vec<Reads> {
    let rows = by_target(rows);
    let reads = |&[low, high]: &[f64; 2]| {
        let start = rows.partition_point(|row| row.target < low - low.abs() * ROUNDING);
        let end = rows.partition_point(|row| row.target <= high + high.abs() * ROUNDING);
        Reads::of_rows(&mut rows[start..end].to_vec())
    };
    windows.iter().map(reads).collect()
}
