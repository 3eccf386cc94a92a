//! The ranking, and what it means.

use lmecc_model::Result;
use serde::Serialize;

use crate::findings::{assumptions, findings};
use crate::goal::Goal;
use crate::rank::{Candidate, rank};
use crate::request::Request;
use crate::sample::Sample;
use crate::search::Point;

/// What `explore` prints.
#[derive(Serialize)]
pub struct Report {
    pub(crate) channel: Sample,
    pub(crate) judge: Option<Sample>,
    target_failure: Option<f64>,
    target_page_failure: Option<f64>,
    confident: bool,
    min_bits_per_cell: Option<f64>,
    page_bytes: u32,
    seed: u64,
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) findings: Vec<String>,
    pub(crate) assumptions: Vec<String>,
    #[serde(skip)]
    pub(crate) goal: Goal,
    #[serde(skip)]
    pub(crate) tried: Vec<Point>,
}

impl Report {
    /// Ranks the codes.
    pub fn new(request: Request) -> Result<Self> {
        let (candidates, tried) = rank(&request)?;
        let goal = request.settings.goal;
        Ok(Self {
            findings: findings(&request, &candidates),
            assumptions: assumptions(&request),
            channel: request.fit,
            judge: request.judge,
            target_failure: (!goal.of_pages).then_some(goal.target),
            target_page_failure: goal.of_pages.then_some(goal.target),
            confident: goal.confident,
            min_bits_per_cell: goal.min_bits_per_cell,
            page_bytes: request.settings.page_bytes,
            seed: request.settings.seed,
            candidates,
            goal,
            tried,
        })
    }
}
