//! The ranking, and what it means.

use lmecc_model::Result;
use serde::Serialize;

use crate::findings::{assumptions, findings};
use crate::goal::Goal;
use crate::groups::Groups;
use crate::rank::{Candidate, rank};
use crate::request::Request;
use crate::sample::Sample;
use crate::search::Point;

/// What `explore` prints.
#[derive(Serialize)]
pub struct Report {
    pub(crate) channel: Sample,
    pub(crate) judge: Option<Sample>,
    #[serde(flatten)]
    pub(crate) goal: Goal,
    page_bytes: u32,
    seed: u64,
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) findings: Vec<String>,
    pub(crate) assumptions: Vec<String>,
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
            page_bytes: request.settings.page_bytes,
            seed: request.settings.seed,
            candidates,
            goal,
            tried,
        })
    }

    pub(crate) fn groups(&self) -> Groups<'_> {
        let advised = (1..).zip(&self.candidates).filter(|(_, row)| row.advised);
        Groups {
            sample: self.judge.as_ref().unwrap_or(&self.channel),
            codes: advised.map(|(number, row)| (format!("code {number}"), row)).collect(),
            goal: &self.goal,
        }
    }
}
