//! Picks the best code of each kind on one sample, and rates it on another or the same.

use std::cmp::Ordering;

use lmecc_hdl::{HwOptions, MAX_SPAN, Options, Way};
use lmecc_model::codes::proposal::{Brief, Proposal};
use lmecc_model::{Code, CodeOptions, Level, Result};
use rayon::prelude::*;
use serde::Serialize;

use crate::Request;
use crate::baselines::{Baseline, Labels};
use crate::rates::{self, Method, Rates};
use crate::search;

/// A word of another length than the first must be this much denser to be shown in its place.
const WORTH_ANOTHER_LENGTH: f64 = 1.02;
/// A quick estimate this far above the target may still turn out to meet it.
const SCREENING_SLACK: f64 = 1.5;

/// One row of the ranking.
#[derive(Clone, Debug, Serialize)]
pub struct Candidate {
    pub name: String,
    /// None for a baseline.
    pub flags: Option<String>,
    /// The user's own code, which is shown wherever it ranks.
    pub asked_for: bool,
    pub word_bits: f64,
    pub cells: usize,
    pub bits_per_cell: f64,
    pub meets_target: bool,
    pub word_failure: f64,
    pub word_failure_method: Method,
    pub word_failure_interval: Option<[f64; 2]>,
    pub silent_failure: f64,
    pub silent_failure_method: Method,
    pub silent_failure_interval: Option<[f64; 2]>,
    pub failure_upper_95: Option<f64>,
    pub reads_needed: Option<f64>,
    pub page_failure: f64,
    /// Its word failure on the sample that it was fitted to, when another judges it.
    pub fitted_failure: Option<f64>,
    pub encoder: Option<Cost>,
    pub decoder: Option<Cost>,
    /// The levels that a baseline writes, unless it writes them all.
    pub subset: Option<Vec<Level>>,
}

/// What a core is expected to take on an iCE40.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Cost {
    pub luts: u32,
    pub latency: u32,
}

/// A code that was tried, as the plot shows it.
pub struct Point {
    pub bits_per_cell: f64,
    pub failure: f64,
}

/// A proposal that `gen` accepts. Its code is built again when needed, as the tables can be large.
struct Tried<'a> {
    proposal: &'a Proposal,
    options: CodeOptions,
    point: Point,
}

/// The rows, best first, and every code that was tried.
pub fn rank(
    request: &Request,
    own: Option<(CodeOptions, Code)>,
) -> Result<(Vec<Candidate>, Vec<Point>)> {
    let proposals = lmecc_model::codes::proposals(&Brief {
        channel: &request.fit.measured,
        word_bits: &request.word_bits,
        widest: MAX_SPAN,
    });
    let tried: Vec<Tried> =
        proposals.par_iter().filter_map(|proposal| screen(request, proposal)).collect();

    let kind = |tried: &Tried| (tried.options.code.clone(), tried.proposal.variant);
    let mut kinds: Vec<_> = tried.iter().map(kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let best = |of: &_| best_of(request, tried.iter().filter(|tried| kind(tried) == *of).collect());
    let mut rows: Vec<Candidate> = kinds.par_iter().map(best).collect::<Result<_>>()?;
    if let Some((options, code)) = own {
        let rates = rates::rate(&code, &request.fit, request.target, request.seed);
        let row = generated(request, &options, &code, rates)?;
        rows.retain(|other| other.flags != row.flags);
        rows.push(Candidate { asked_for: true, ..row });
    }
    rows.extend(baselines(request));
    rows.sort_by(better);
    Ok((rows, tried.into_iter().map(|tried| tried.point).collect()))
}

fn screen<'a>(request: &Request, proposal: &'a Proposal) -> Option<Tried<'a>> {
    let (options, code) = search::build(&proposal.options)?;
    let failure = rates::screen(&code, &request.fit, request.seed);
    let point = Point { bits_per_cell: word_bits(&code) / code.n() as f64, failure };
    Some(Tried { proposal, options, point })
}

/// Those that meet the target come first, the densest at the top; then the others, by failure.
fn better(a: &Candidate, b: &Candidate) -> Ordering {
    let denser = b.bits_per_cell.total_cmp(&a.bits_per_cell);
    let safer = a.word_failure.total_cmp(&b.word_failure);
    let order = if a.meets_target { denser.then(safer) } else { safer.then(denser) };
    b.meets_target
        .cmp(&a.meets_target)
        .then(order)
        .then(a.silent_failure.total_cmp(&b.silent_failure))
}

/// The densest that meets the target or, if none does, the safest at the first word length it has.
fn best_of(request: &Request, mut tried: Vec<&Tried>) -> Result<Candidate> {
    let first_length = tried[0].proposal.word_bits;
    let worth = |tried: &Tried| match tried.proposal.word_bits == first_length {
        true => tried.point.bits_per_cell * WORTH_ANOTHER_LENGTH,
        false => tried.point.bits_per_cell,
    };
    let safer = |a: &&Tried, b: &&Tried| a.point.failure.total_cmp(&b.point.failure);
    tried.sort_by(|a, b| worth(b).total_cmp(&worth(a)).then(safer(a, b)));

    let rate = |tried: &Tried| -> Result<_> {
        let code = Code::new(&tried.options)?;
        let cut = search::in_free_blocks(&tried.options, &code);
        let (options, code) = cut.unwrap_or((tried.options.clone(), code));
        let rates = rates::rate(&code, &request.fit, request.target, request.seed);
        Ok((options, code, rates))
    };
    for tried in
        tried.iter().filter(|tried| tried.point.failure <= SCREENING_SLACK * request.target)
    {
        let (options, code, rates) = rate(tried)?;
        if rates.failure.value <= request.target {
            return generated(request, &options, &code, rates);
        }
    }
    let of_first_length =
        tried.into_iter().filter(|tried| tried.proposal.word_bits == first_length);
    let (options, code, rates) =
        rate(of_first_length.min_by(safer).expect("the first has that length"))?;
    generated(request, &options, &code, rates)
}

fn word_bits(code: &Code) -> f64 {
    code.k() as f64 * f64::from(code.data_levels()).log2()
}

fn generated(
    request: &Request,
    options: &CodeOptions,
    code: &Code,
    fitted: Rates,
) -> Result<Candidate> {
    let cost = |way| {
        let estimate = lmecc_hdl::estimate(code, way, &HwOptions::default());
        estimate.map(|estimate| Cost { luts: estimate.luts, latency: estimate.latency })
    };
    let (encoder, decoder) = rayon::join(|| cost(Way::Encode), || cost(Way::Decode));
    let judged =
        request.judge.as_ref().map(|judge| rates::rate(code, judge, request.target, request.seed));
    let flags = Options { code: options.clone(), ..Options::default() }.flags();
    Ok(Candidate {
        flags: Some(flags.join(" ")),
        encoder: Some(encoder?),
        decoder: Some(decoder?),
        ..row(request, search::name(options, code), word_bits(code), code.n(), fitted, judged)
    })
}

/// SECDED, BCH at each length, and BCH on the best subset of levels for a word and for a page.
fn baselines(request: &Request) -> Vec<Candidate> {
    let (sample, target) = (&request.fit, request.target);
    let labels = Labels::fit(sample);
    let (word, page) = (request.word_bits[0] as usize, 8 * request.page_bytes as usize);
    let mut lengths: Vec<_> =
        request.word_bits.iter().map(|&bits| bits as usize).chain([page]).collect();
    lengths.sort_unstable();
    lengths.dedup();

    let on_subset = |&bits: &usize| {
        let mut closest: Option<(f64, Baseline)> = None;
        for labels in &labels[1..] {
            let densest_possible = labels.bits() as f64;
            if closest.as_ref().is_some_and(|(miss, code)| {
                *miss <= target && code.bits_per_cell() >= densest_possible
            }) {
                break;
            }
            let code = Baseline::bch(labels, bits, sample, target);
            let miss = code.failure(sample).max(target);
            let key = |miss: f64, code: &Baseline| (miss, -code.bits_per_cell());
            if closest.as_ref().is_none_or(|(least, best)| key(miss, &code) < key(*least, best)) {
                closest = Some((miss, code));
            }
        }
        closest.map(|(_, code)| code)
    };
    let mut codes = vec![Baseline::secded(&labels[0], word)];
    codes.par_extend(
        lengths.par_iter().map(|&bits| Baseline::bch(&labels[0], bits, sample, target)),
    );
    codes.par_extend(
        lengths.par_iter().filter(|bits| [word, page].contains(bits)).filter_map(on_subset),
    );

    let candidate = |code: &Baseline| {
        let (name, fitted) = (code.name(sample.q), code.rates(sample, target));
        let judged = request.judge.as_ref().map(|judge| code.rates(judge, target));
        let subset = (code.levels().len() < sample.q as usize).then(|| code.levels().to_vec());
        Candidate {
            subset,
            ..row(request, name, code.data_bits as f64, code.cells(), fitted, judged)
        }
    };
    codes.par_iter().map(candidate).collect()
}

fn row(
    request: &Request,
    name: String,
    word_bits: f64,
    cells: usize,
    fitted: Rates,
    judged: Option<Rates>,
) -> Candidate {
    let fitted_failure = judged.is_some().then_some(fitted.failure.value);
    let Rates { failure, silent, support } = judged.unwrap_or(fitted);
    let words_in_page = (8.0 * f64::from(request.page_bytes) / word_bits).ceil();
    Candidate {
        name,
        flags: None,
        asked_for: false,
        word_bits,
        cells,
        bits_per_cell: word_bits / cells as f64,
        meets_target: failure.value <= request.target,
        word_failure: failure.value,
        word_failure_method: failure.method,
        word_failure_interval: failure.interval,
        silent_failure: silent.value,
        silent_failure_method: silent.method,
        silent_failure_interval: silent.interval,
        failure_upper_95: support.upper_95,
        reads_needed: support.reads_needed,
        page_failure: (words_in_page * (-failure.value).ln_1p()).exp_m1().abs(),
        fitted_failure,
        encoder: None,
        decoder: None,
        subset: None,
    }
}
