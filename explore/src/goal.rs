//! What a code is held to.

use lmecc_model::study::Study;
use lmecc_model::{Result, refuse};

use crate::layout::chance;

const DEFAULT_TARGET: f64 = 1e-6;
const SMALLEST_TARGET: f64 = 1e-30;

#[derive(Clone, Copy)]
pub struct Goal {
    /// The chance of failure that is allowed.
    pub target: f64,
    /// It is that of a page, and not of a word.
    pub of_pages: bool,
    /// It holds the 95% bound, and not the measured rate.
    pub confident: bool,
    /// With it, the safest code wins and not the densest.
    pub min_bits_per_cell: Option<f64>,
}

impl Goal {
    pub fn new(study: &Study) -> Result<Self> {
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
        }
        Ok(Self {
            target,
            of_pages: study.target_page_failure.is_some(),
            confident: study.confident == Some(true),
            min_bits_per_cell: study.min_bits_per_cell,
        })
    }

    /// What the target holds, for a code whose words fail so and of which `words` make a page.
    pub fn held(&self, failure: f64, bound: Option<f64>, words: usize) -> f64 {
        let of_word = bound.filter(|_| self.confident).unwrap_or(failure);
        if self.of_pages { of_any(of_word, words as f64) } else { of_word }
    }

    /// The failure that one of those words may have.
    pub fn word_target(&self, words: usize) -> f64 {
        if self.of_pages { of_any(self.target, 1.0 / words as f64) } else { self.target }
    }

    pub fn in_words(&self) -> String {
        let held = if self.confident { "a 95% bound on" } else { "a" };
        format!("{held} {} failure of at most {}", self.unit(), chance(self.target))
    }

    /// What fails.
    pub fn unit(&self) -> &'static str {
        if self.of_pages { "page" } else { "word" }
    }
}

impl std::fmt::Display for Goal {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}{}", chance(self.target), if self.of_pages { " a page" } else { "" })
    }
}

/// The chance that any of so many `words` fails.
pub fn of_any(failure: f64, words: f64) -> f64 {
    (words * (-failure).ln_1p()).exp_m1().abs()
}
