//! The rows of the ranking: chosen on one sample, and rated on another or the same.

use std::cmp::Ordering;

use lmecc_hdl::{HwOptions, Way};
use lmecc_model::Result;
use rayon::prelude::*;
use serde::Serialize;

use crate::choice::{Choice, Cores};
use crate::goal::{Goal, of_any};
use crate::rates::{Method, Rater, Rates};
use crate::request::Request;
use crate::search::{Point, Rated, Search};

/// One row of the ranking.
#[derive(Clone, Serialize)]
pub struct Candidate {
    pub name: String,
    /// None for a baseline: a code past the limits for hardware.
    pub flags: Option<String>,
    pub cores: Cores,
    /// The user's own code, which is shown wherever it ranks.
    pub asked_for: bool,
    pub word_bits: f64,
    pub cells: usize,
    pub bits_per_cell: f64,
    pub page_cells: Option<usize>,
    pub dense_enough: bool,
    pub meets_target: bool,
    /// Whether its 95% bound meets the target too.
    pub supported: bool,
    pub word_failure: f64,
    pub word_failure_method: Method,
    pub word_failure_interval: Option<[f64; 2]>,
    pub silent_failure: f64,
    pub silent_failure_method: Method,
    pub silent_failure_interval: Option<[f64; 2]>,
    pub failure_upper_95: Option<f64>,
    pub reads_needed: Option<f64>,
    pub page_failure: f64,
    pub page_failure_upper_95: Option<f64>,
    /// Its word failure on the sample that it was fitted to, when another judges it.
    pub fitted_failure: Option<f64>,
    pub encoder: Option<Cost>,
    pub decoder: Option<Cost>,
    /// The levels that it writes, if its options list them.
    pub subset: Option<Vec<u32>>,
    /// What the goal holds.
    #[serde(skip)]
    pub held: f64,
    /// It meets the target on the sample that it was fitted to.
    #[serde(skip)]
    pub met_when_fitted: bool,
    #[serde(skip)]
    choice: Choice,
}

/// What a core is expected to take on an iCE40.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Cost {
    pub luts: u32,
    pub latency: u32,
}

/// The rows, best first, and every code that was tried.
pub fn rank(request: &Request) -> Result<(Vec<Candidate>, Vec<Point>)> {
    let search = Search::new(request);
    let mut rows = rows(&search, request);
    rows.par_iter_mut().try_for_each(Candidate::estimate)?;
    Ok((rows, search.tried.into_inner().expect("no search panics")))
}

/// The first row that `gen` accepts, and the first with word cores. It skips what they do not need.
pub fn firsts(request: &Request) -> Result<[Option<Candidate>; 2]> {
    let (search, goal) = (Search::new(request), &request.settings.goal);
    let mut all = None;
    let mut first = |cores: Cores| {
        let densest = goal.min_bits_per_cell.is_none().then(|| search.densest(goal, cores));
        let mut first =
            densest.flatten().map(|rated| Candidate::new(rated, request)).or_else(|| {
                let rows = all.get_or_insert_with(|| rows(&search, request));
                rows.iter().find(|row| row.cores <= cores).cloned()
            });
        first.iter_mut().try_for_each(Candidate::estimate).map(|()| first)
    };
    Ok([first(Cores::Page)?, first(Cores::Word)?])
}

fn rows(search: &Search, request: &Request) -> Vec<Candidate> {
    let goal = &request.settings.goal;
    let mut found: Vec<_> =
        search.kinds.par_iter().filter_map(|kind| search.row(kind, goal)).collect();
    if found.is_empty() {
        found.extend(search.densest_of_all());
    }
    // The advice leads with what the sample supports, so the table must hold that.
    if !goal.confident && goal.min_bits_per_cell.is_none() && request.fit.reads.is_some() {
        let sure = Goal { confident: true, ..*goal };
        let densest = |cores| search.densest(&sure, cores);
        found.par_extend([Cores::Page, Cores::Word].into_par_iter().filter_map(densest));
    }
    let own =
        request.own.clone().map(|choice| Candidate::new(Rated::new(choice, request), request));
    let mut rows = Vec::from_iter(own.map(|own| Candidate { asked_for: true, ..own }));
    for row in found.into_par_iter().map(|rated| Candidate::new(rated, request)).collect::<Vec<_>>()
    {
        if !rows.iter().any(|other| (&other.name, &other.flags) == (&row.name, &row.flags)) {
            rows.push(row);
        }
    }
    rows.sort_by(|a, b| better(a, b, goal));
    rows
}

/// Those that meet the target come first, the densest at the top; then the others, by failure.
/// Where the density is given, failure alone decides.
pub fn better(a: &Candidate, b: &Candidate, goal: &Goal) -> Ordering {
    let denser = b.bits_per_cell.total_cmp(&a.bits_per_cell);
    let safer = a.held.total_cmp(&b.held);
    let by_density = a.meets_target && goal.min_bits_per_cell.is_none();
    (b.meets_target, b.dense_enough)
        .cmp(&(a.meets_target, a.dense_enough))
        .then(if by_density { denser.then(safer) } else { safer.then(denser) })
        .then(a.silent_failure.total_cmp(&b.silent_failure))
}

impl Candidate {
    fn new(Rated { choice, rates: fitted }: Rated, request: &Request) -> Self {
        let (goal, words) = (&request.settings.goal, choice.page_words);
        let held = |rates: &Rates| goal.held(rates.failure.value, rates.support.upper_95, words);
        let rate = |judge| {
            Rater::new(&choice.code, judge, request.settings.seed).rates(goal.word_target(words))
        };
        let rates = request.judge.as_ref().map_or(fitted, rate);
        let Rates { failure, silent, support } = rates;
        let dense_enough = goal.min_bits_per_cell.is_none_or(|least| choice.holds(least));
        let of_page = |failure| of_any(failure, words as f64);
        Self {
            name: choice.name(),
            flags: choice.flags(),
            cores: choice.cores,
            asked_for: false,
            word_bits: choice.word_bits(),
            cells: choice.code.n(),
            bits_per_cell: choice.bits_per_cell(),
            page_cells: choice.page_cells(),
            dense_enough,
            meets_target: dense_enough && held(&rates) <= goal.target,
            supported: support
                .upper_95
                .is_some_and(|bound| goal.held(bound, None, words) <= goal.target),
            word_failure: failure.value,
            word_failure_method: failure.method,
            word_failure_interval: failure.interval,
            silent_failure: silent.value,
            silent_failure_method: silent.method,
            silent_failure_interval: silent.interval,
            failure_upper_95: support.upper_95,
            reads_needed: support.reads_needed,
            page_failure: of_page(failure.value),
            page_failure_upper_95: support.upper_95.map(of_page),
            fitted_failure: request.judge.is_some().then_some(fitted.failure.value),
            encoder: None,
            decoder: None,
            subset: choice.options().r#use.clone(),
            held: held(&rates),
            met_when_fitted: dense_enough && held(&fitted) <= goal.target,
            choice,
        }
    }

    /// This builds the circuits, which is slow, so it waits until the row is sure to be shown.
    fn estimate(&mut self) -> Result<()> {
        let cost = |way| {
            let estimate = lmecc_hdl::estimate(&self.choice.code, way, &HwOptions::default());
            estimate.map(|estimate| Cost { luts: estimate.luts, latency: estimate.latency })
        };
        if self.cores == Cores::Word {
            let (encoder, decoder) = rayon::join(|| cost(Way::Encode), || cost(Way::Decode));
            (self.encoder, self.decoder) = (Some(encoder?), Some(decoder?));
        }
        Ok(())
    }

    /// Its failure and the 95% bound of that, for a word or a page as the goal has it.
    pub fn failure_for(&self, goal: &Goal) -> (f64, Option<f64>) {
        match goal.of_pages {
            true => (self.page_failure, self.page_failure_upper_95),
            false => (self.word_failure, self.failure_upper_95),
        }
    }
}

#[cfg(test)]
mod tests {
    use lmecc_hdl::Options;

    use super::*;
    use crate::testing::shipped;

    #[test]
    fn the_first_rows_alone_are_those_of_the_whole_ranking() {
        for study in [r#""confident": true"#, r#""stuck": 0.01"#, r#""min-bits-per-cell": 2.5"#] {
            let json = format!(r#"{{"word-bits": [16], "page-bytes": 64, {study}}}"#);
            let options = Options::from_map(&serde_json::from_str(&json).unwrap()).unwrap();
            let request = Request::new(shipped("rram-q8-fresh"), None, &options, 1).unwrap();
            let rows = rank(&request).unwrap().0;
            for (first, cores) in firsts(&request).unwrap().iter().zip([Cores::Page, Cores::Word]) {
                let row = rows.iter().find(|row| row.cores <= cores);
                assert_eq!(serde_json::json!(first), serde_json::json!(row), "{study}");
            }
        }
    }
}
