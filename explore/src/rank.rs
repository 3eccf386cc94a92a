//! The rows of the ranking: chosen on one sample, and rated on another or the same.

use std::cmp::Ordering;

use lmecc_hdl::{HwOptions, Way};
use lmecc_model::Result;
use lmecc_model::codes::proposal::Proposal;
use rayon::prelude::*;
use serde::Serialize;

use crate::choice::{Choice, Cores};
use crate::goal::{Goal, of_any};
use crate::outlook::Outlook;
use crate::purpose::Purpose;
use crate::rates::{Data, Method, Rate, Rater, Trust, Word};
use crate::request::Request;
use crate::sample::Sample;
use crate::search::{Found, Point, Search};

/// One row of the ranking.
#[derive(Clone, Serialize)]
pub struct Candidate {
    pub name: String,
    /// None for a baseline: a code past the limits for hardware.
    pub flags: Option<String>,
    pub cores: Cores,
    /// The user's own code, which is shown wherever it ranks.
    pub asked_for: bool,
    /// It is the advice for pages, for a word a clock, or for both.
    pub advised: bool,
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
    pub worst_data_failure: f64,
    /// On the worst data too.
    pub failure_upper_95: Option<f64>,
    pub headroom: f64,
    pub reads_needed: Option<f64>,
    pub page_failure: f64,
    pub page_failure_upper_95: Option<f64>,
    /// Its word failure on the sample that it was fitted to, when another judges it.
    pub fitted_failure: Option<f64>,
    pub encoder: Option<Cost>,
    pub decoder: Option<Cost>,
    /// The levels that it writes, if its options list them.
    pub subset: Option<Vec<u32>>,
    /// One for each group of the sample.
    pub groups: Vec<InGroup>,
    /// What the goal holds.
    #[serde(skip)]
    pub held: f64,
    /// It meets the target on the sample that it was fitted to.
    #[serde(skip)]
    pub met_when_fitted: bool,
    #[serde(skip)]
    pub choice: Choice,
}

/// How a code does in one group.
#[derive(Clone, Serialize)]
pub struct InGroup {
    group: String,
    worst_data_failure: f64,
    failure_upper_95: Option<f64>,
    /// What the goal holds there.
    #[serde(skip)]
    pub held: f64,
}

/// What a core is expected to take on an iCE40.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Cost {
    pub luts: u32,
    pub latency: u32,
}

/// The rows, and every code that was tried. The advised rows come first, and then the best of the others.
pub fn rank(request: &Request) -> Result<(Vec<Candidate>, Vec<Point>)> {
    let search = Search::new(request, |_| true);
    let mut found: Vec<_> =
        search.kinds.par_iter().filter_map(|kind| search.row(kind, true)).collect();
    if found.is_empty() {
        found.extend(search.densest_of_all());
    }
    let own = request.own.clone().map(|choice| Candidate::new(choice, request));
    let mut rows = Vec::from_iter(own.map(|own| Candidate { asked_for: true, ..own }));
    let row = |found: Found| Candidate::new(found.choice, request);
    for row in found.into_par_iter().map(row).collect::<Vec<_>>() {
        if !rows.iter().any(|other| (&other.name, &other.flags) == (&row.name, &row.flags)) {
            rows.push(row);
        }
    }
    rows.sort_by(|a, b| better(a, b, &request.settings.goal));
    for purpose in Purpose::ALL.into_iter().filter(|_| request.can_advise()) {
        let holds = |row: &&mut Candidate| row.meets_target && row.met_when_fitted;
        let advice = rows.iter_mut().filter(holds).find(|row| row.serves(purpose));
        advice.into_iter().for_each(|row| row.advised = true);
    }
    rows.sort_by_key(|row| !row.advised);
    rows.par_iter_mut().try_for_each(Candidate::estimate)?;
    Ok((rows, search.tried.into_inner().expect("no search panics")))
}

/// The best code that `gen` makes among the `wanted` proposals, which are of one kind, or else the nearest.
pub fn best_of(request: &Request, wanted: impl Fn(&Proposal) -> bool) -> Option<Found> {
    let search = Search::new(request, wanted);
    search.row(search.kinds.first()?, false)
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
    /// Each of its figures is that of the state in which it is worst.
    pub fn new(choice: Choice, request: &Request) -> Self {
        let (goal, words, sample) = (&request.settings.goal, choice.page_words, request.rater());
        let rates = |sample| uniform_rates(&choice, sample, request.settings.seed);
        let [failure, silent] = rates(sample);
        let outlook = Outlook::new(&choice, sample.states(), goal);
        let [measured, bounds] = [Trust::AsMeasured, Trust::Bound(1.0)]
            .map(|trust| Vec::from_iter(outlook.by_state(trust, 1.0)));
        let most = |all: &[f64]| all.iter().copied().fold(failure.value, f64::max);
        let (held, upper_95) = (outlook.held().0, sample.reads.map(|_| most(&bounds)));
        let fitted = request.judge.as_ref().map(|_| &request.fit);
        let held_when_fitted =
            fitted.map_or(held, |fit| Outlook::new(&choice, fit.states(), goal).held().0);
        let held_by_state = Vec::from_iter(outlook.held_by_state());
        let in_group = |(at, group): (usize, &Sample)| InGroup {
            group: group.group.to_string(),
            worst_data_failure: measured[at],
            failure_upper_95: group.is_bounded.then_some(bounds[at]),
            held: held_by_state[at],
        };
        let dense_enough = goal.min_bits_per_cell.is_none_or(|least| choice.holds(least));
        let of_page = |failure| of_any(failure, words as f64);
        Self {
            name: choice.name(),
            flags: choice.flags(),
            cores: choice.cores,
            asked_for: false,
            advised: false,
            word_bits: choice.word_bits(),
            cells: choice.code.n(),
            bits_per_cell: choice.bits_per_cell(),
            page_cells: choice.page_cells(),
            dense_enough,
            meets_target: dense_enough && held <= goal.target,
            supported: upper_95.is_some() && outlook.is_supported(),
            word_failure: failure.value,
            word_failure_method: failure.method,
            word_failure_interval: failure.interval,
            silent_failure: silent.value,
            silent_failure_method: silent.method,
            silent_failure_interval: silent.interval,
            worst_data_failure: most(&measured),
            failure_upper_95: upper_95,
            headroom: outlook.headroom(),
            reads_needed: sample.reads.and_then(|reads| outlook.reads_needed(reads)),
            page_failure: of_page(failure.value),
            page_failure_upper_95: upper_95.map(of_page),
            fitted_failure: fitted.map(|fit| rates(fit)[0].value),
            encoder: None,
            decoder: None,
            subset: choice.options().r#use.clone(),
            groups: sample.groups.iter().enumerate().map(in_group).collect(),
            held,
            met_when_fitted: dense_enough && held_when_fitted <= goal.target,
            choice,
        }
    }

    /// This builds the circuits, which is slow, so it waits until the row is sure to be shown.
    pub fn estimate(&mut self) -> Result<()> {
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

    pub fn serves(&self, purpose: Purpose) -> bool {
        self.choice.serves(purpose)
    }

    /// Whether `gen` takes its code with `--memory-bytes`.
    pub(crate) fn can_be_a_memory(&self) -> bool {
        let mut options =
            lmecc_hdl::Options { code: self.choice.options().clone(), ..Default::default() };
        options.hw.memory_bytes = Some(lmecc_hdl::Amount(1 << 16));
        options.check_for_hardware().is_ok()
    }

    /// Its failure on the worst data and the 95% bound of that, for a word or a page as the goal has it.
    pub fn failure_for(&self, goal: &Goal) -> (f64, Option<f64>) {
        self.for_unit(self.worst_data_failure, self.failure_upper_95, goal)
    }

    /// The same in one group.
    pub fn failure_in(&self, group: usize, goal: &Goal) -> (f64, Option<f64>) {
        let group = &self.groups[group];
        self.for_unit(group.worst_data_failure, group.failure_upper_95, goal)
    }

    fn for_unit(&self, failure: f64, bound: Option<f64>, goal: &Goal) -> (f64, Option<f64>) {
        let of_unit = |failure| goal.of_unit(failure, self.choice.page_words);
        (of_unit(failure), bound.map(of_unit))
    }
}

/// Failure and silent failure on uniform data. They are slow to find, so a formula picks the worst state.
fn uniform_rates(choice: &Choice, sample: &Sample, seed: u64) -> [Rate; 2] {
    let failure = |state| {
        Word::new(&choice.code, state, Data::Scrambled { filling: 0 }).failure(Trust::AsMeasured)(
            1.0,
        )
    };
    let states = sample.states().map(|state| (failure(state), state));
    let (_, worst) = states.reduce(|a, b| if b.0 > a.0 { b } else { a }).expect("there is a state");
    Rater::new(&choice.code, worst, seed).rates()
}

#[cfg(test)]
mod tests {
    use lmecc_hdl::Options;

    use super::*;
    use crate::testing::sample;

    #[test]
    fn where_no_bound_says_anything_the_nearest_code_is_the_strongest() {
        let request = Request::new(sample("3,0\n0,3"), None, &Options::default(), 1).unwrap();
        let is_guarded = |it: &Proposal| it.most_errors.is_some() && it.options.guard.is_some();
        let nearest = best_of(&request, is_guarded).unwrap();
        assert!(nearest.held > 0.99);
        assert_eq!(nearest.choice.options().errors, Some(4));
    }
}
