//! What a code is held to.

use lmecc_model::study::Study;
use lmecc_model::{Result, refuse};
use serde::{Serialize, Serializer};

use crate::layout::{chance, factor};

const DEFAULT_TARGET: f64 = 1e-6;
const SMALLEST_TARGET: f64 = 1e-30;
const LARGEST_MARGIN: f64 = 1000.0;

#[derive(Clone, Copy)]
pub struct Goal {
    /// The chance of failure that is allowed.
    pub target: f64,
    /// It is that of a page, and not of a word.
    pub of_pages: bool,
    /// It holds the 95% bound, and not the measured rate.
    pub confident: bool,
    /// It holds with this many times the misreads.
    pub margin: f64,
    /// With it, the safest code wins and not the densest.
    pub min_bits_per_cell: Option<f64>,
}

impl Goal {
    pub fn new(study: &Study, default_margin: f64) -> Result<Self> {
        let margin = study.margin.unwrap_or(default_margin);
        let (target, flag, unit) = match (study.target_failure, study.target_page_failure) {
            (Some(_), Some(_)) => {
                refuse!("--target-page-failure stands in place of --target-failure; drop one")
            }
            (None, Some(target)) => (target, "--target-page-failure", "page"),
            (target, None) => (target.unwrap_or(DEFAULT_TARGET), "--target-failure", "word"),
        };
        if !(SMALLEST_TARGET..1.0).contains(&target) {
            refuse!(
                "{flag} is the chance that a {unit} fails, from {SMALLEST_TARGET:e} to below 1; no \
                 code reaches 0 for certain. Try 1e-6"
            );
        } else if study.min_bits_per_cell.is_some_and(|bits| !(bits > 0.0 && bits.is_finite())) {
            refuse!("--min-bits-per-cell takes a number above 0, such as 2.67");
        } else if !(1.0..=LARGEST_MARGIN).contains(&margin) {
            refuse!("--margin multiplies the misreads by 1 to {LARGEST_MARGIN}; try --margin 3");
        }
        Ok(Self {
            target,
            of_pages: study.target_page_failure.is_some(),
            confident: study.confident != Some(false),
            margin,
            min_bits_per_cell: study.min_bits_per_cell,
        })
    }

    /// The failure of what the target holds, for words that fail so and of which `words` make a page.
    pub fn of_unit(&self, failure: f64, words: usize) -> f64 {
        if self.of_pages { of_any(failure, words as f64) } else { failure }
    }

    pub fn in_words(&self) -> String {
        let held = if self.confident { "a 95% bound on" } else { "a" };
        format!(
            "{held} {} failure of at most {}{}",
            self.unit(),
            chance(self.target),
            self.with_margin()
        )
    }

    fn with_margin(&self) -> String {
        match self.margin {
            1.0 => String::new(),
            margin => format!(" with {} times the misreads", factor(margin)),
        }
    }

    /// What fails.
    pub fn unit(&self) -> &'static str {
        if self.of_pages { "page" } else { "word" }
    }
}

impl std::fmt::Display for Goal {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let unit = if self.of_pages { " a page" } else { "" };
        write!(formatter, "{}{unit}{}", chance(self.target), self.with_margin())
    }
}

/// As the options that give it.
impl Serialize for Goal {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let options = serde_json::json!({
            "target_failure": (!self.of_pages).then_some(self.target),
            "target_page_failure": self.of_pages.then_some(self.target),
            "confident": self.confident,
            "margin": self.margin,
            "min_bits_per_cell": self.min_bits_per_cell,
        });
        options.serialize(serializer)
    }
}

/// The chance that any of so many `words` fails.
pub fn of_any(failure: f64, words: f64) -> f64 {
    (words * (-failure).ln_1p()).exp_m1().abs()
}
