//! Ranks the codes of the `lmecc` command for a measured channel.
//!
//! This crate is a part of that command, and offers no stable interface of its own.

mod baselines;
mod bound;
mod findings;
mod html;
mod rank;
mod rates;
mod sample;
mod search;
mod tables;
#[cfg(test)]
mod testing;
mod text;

use std::ops::RangeInclusive;

use lmecc_model::{Code, CodeOptions, Result, refuse};
use serde::Serialize;

use crate::rank::{Candidate, Point};
#[doc(hidden)]
pub use crate::{html::MARK as HTML_MARK, sample::Sample};

const SMALLEST_TARGET: f64 = 1e-30;
const WORD_BITS: RangeInclusive<u32> = 4..=1024;
const MAX_WORD_LENGTHS: usize = 8;
const PAGE_BYTES: RangeInclusive<u32> = 1..=lmecc_model::page::MAX_PAGE_BYTES;

/// What to rank the codes for.
#[doc(hidden)]
pub struct Request {
    /// The sample that the codes are fitted to.
    pub fit: Sample,
    /// The sample that rates them, if it is another.
    pub judge: Option<Sample>,
    /// The chance of failure that a word may have.
    pub target: f64,
    /// The lengths of a word to try. The first is preferred.
    pub word_bits: Vec<u32>,
    /// The length of a page.
    pub page_bytes: u32,
    /// The seed of the simulations.
    pub seed: u64,
    /// A code to rate beside those that the search finds.
    pub own_code: Option<CodeOptions>,
}

/// The ranking, and what it means.
#[doc(hidden)]
#[derive(Serialize)]
pub struct Report {
    channel: Sample,
    judge: Option<Sample>,
    target_failure: f64,
    page_bytes: u32,
    seed: u64,
    candidates: Vec<Candidate>,
    findings: Vec<String>,
    assumptions: Vec<String>,
    #[serde(skip)]
    tried: Vec<Point>,
}

impl Request {
    /// Ranks the codes.
    pub fn explore(self) -> Result<Report> {
        self.check()?;
        let own = self.own_code.as_ref().map(|options| self.build(options)).transpose()?;
        let (candidates, tried) = rank::rank(&self, own)?;
        Ok(Report {
            findings: findings::findings(&self, &candidates),
            assumptions: findings::assumptions(&self),
            channel: self.fit,
            judge: self.judge,
            target_failure: self.target,
            page_bytes: self.page_bytes,
            seed: self.seed,
            candidates,
            tried,
        })
    }

    fn check(&self) -> Result<()> {
        if !(SMALLEST_TARGET..1.0).contains(&self.target) {
            refuse!(
                "--target-failure is the chance that a word fails, from {SMALLEST_TARGET:e} to \
                 below 1; no code reaches 0 for certain. Try 1e-6"
            );
        }
        if !(1..=MAX_WORD_LENGTHS).contains(&self.word_bits.len()) {
            refuse!("--word-bits takes 1 to {MAX_WORD_LENGTHS} lengths, such as 64,32,128");
        }
        let words = self.word_bits.iter().map(|&bits| ("--word-bits", bits, WORD_BITS));
        for (flag, value, limits) in words.chain([("--page-bytes", self.page_bytes, PAGE_BYTES)]) {
            let (least, most) = limits.into_inner();
            let nearest = value.clamp(least, most);
            if value != nearest {
                refuse!(
                    "{flag} {value} is outside the limits of {least} to {most}; the nearest is {nearest}"
                );
            }
        }
        if let Some(judge) = self.judge.as_ref().filter(|judge| judge.q != self.fit.q) {
            let Sample { file, q, .. } = &self.fit;
            refuse!(
                "{} has {} levels, so it cannot judge codes for the {q} of {file}",
                judge.file,
                judge.q
            );
        }
        Ok(())
    }

    /// The user's own code, whose levels are those of the channel unless it says otherwise.
    fn build(&self, options: &CodeOptions) -> Result<(CodeOptions, Code)> {
        let mut options = options.clone();
        let lacks_levels = |error: lmecc_model::Error| error.to_string().contains("--levels");
        if options.levels.is_none() && Code::new(&options).is_err_and(lacks_levels) {
            options.levels = Some(self.fit.q);
        }
        let code = Code::new(&options)?;
        if code.q() != self.fit.q {
            refuse!(
                "the code is for {} levels, but {} has {}",
                code.q(),
                self.fit.file,
                self.fit.q
            );
        }
        lmecc_hdl::check_limits(&code)?;
        Ok((options, code))
    }
}
