//! How often a code that `gen` builds fails on a channel.
//!
//! A word fails exactly when it is read outside its codeword's ball, and for one codeword that
//! chance is exact. What is sampled is the data, and which failures the decoder notices. Only
//! failing reads are drawn, so a rate of 1e-15 is found as precisely as one of 0.1.

mod ball;
mod digits;

use std::any::Any;

use lmecc_model::codes::cell_code::CellCode;
use lmecc_model::codes::non_systematic::NonSystematic;
use lmecc_model::guarantee::{ErrorClass, Spread};
use lmecc_model::{Code, Level, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use self::ball::{Ball, ESCAPES, MOVES};
use crate::bound::{CellChance, Support};
use crate::sample::{Measured, Sample};

/// Codewords behind a rate that is reported, and behind one that only steers the search.
pub const WORDS: usize = 16_384;
const WORDS_TO_SCREEN: usize = 128;
/// The width of a two-sided 95% interval, in standard deviations either way.
const Z: f64 = 1.96;

/// How a rate was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    Exact,
    Simulated,
    /// From a formula that treats the code as random.
    Approximate,
}

/// The chance of something in one word.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    pub value: f64,
    pub method: Method,
    /// The 95% interval of a simulation.
    pub interval: Option<[f64; 2]>,
}

impl Rate {
    pub fn exact(value: f64) -> Self {
        Self { value: value.min(1.0), method: Method::Exact, interval: None }
    }

    fn simulated(value: f64, [low, high]: [f64; 2]) -> Self {
        Self { value, method: Method::Simulated, interval: Some([low.max(0.0), high.min(1.0)]) }
    }
}

/// All that is known of a code on a channel.
pub struct Rates {
    /// Flagged or silent.
    pub failure: Rate,
    pub silent: Rate,
    pub support: Support,
}

/// A quick estimate of the chance that a word fails.
pub fn screen(code: &Code, sample: &Sample, seed: u64) -> f64 {
    if let Some(cells) = stored_digits(code) {
        let (flagged, silent) = digits::flagged_and_silent(code, cells, sample);
        return flagged + silent;
    }
    let (mut ball, mut words) = (Ball::new(code, sample), Words::new(code, seed));
    let sum: f64 = (0..WORDS_TO_SCREEN).map(|_| ball.failure(words.next())).sum();
    sum / WORDS_TO_SCREEN as f64
}

/// The rates of `code`, and how far the sample supports `target`.
pub fn rate(code: &Code, sample: &Sample, target: f64, seed: u64) -> Rates {
    let mut ball = Ball::new(code, sample);
    let never = |fate: usize| ball.fates.iter().all(|fates| fates[fate] == 0.0);
    let (failure, silent) = if let Some(cells) = stored_digits(code) {
        let (flagged, silent) = digits::flagged_and_silent(code, cells, sample);
        (Rate::exact(flagged + silent), Rate::exact(silent))
    } else if never(ESCAPES) && (ball.spread == Spread::All || never(MOVES)) {
        (Rate::exact(0.0), Rate::exact(0.0))
    } else {
        let (failure, silent) = simulate(code, &mut ball, seed);
        (failure, if flags_every_failure(code, sample) { Rate::exact(0.0) } else { silent })
    };

    let shares = level_shares(code, seed);
    let fate = |level: &Measured, fate: usize| ball.fates[usize::from(level.level)][fate];
    let exposed: Vec<_> =
        shares.iter().zip(&ball.can_escape).map(|(share, &can)| share * f64::from(can)).collect();
    let mut chances = vec![CellChance::new(sample, &exposed, |level| fate(level, ESCAPES))];
    if ball.spread != Spread::All {
        chances.push(CellChance::new(sample, &shares, |level| level.misread));
    }
    let of_word = |chances: &[f64]| {
        let (escapes, misread) = (chances[0], chances[0].max(chances[chances.len() - 1]));
        let fates = [1.0 - misread, misread - escapes, escapes];
        let equal_cells = ball::failure_of_equal_cells(ball.spread, code.n(), fates);
        equal_cells.max(failure.value)
    };
    Rates { failure, silent, support: Support::new(sample, &chances, of_word, target) }
}

/// The cells of a code whose codewords are the digits of one number.
fn stored_digits(code: &Code) -> Option<&CellCode> {
    let scheme: &dyn Any = code.scheme();
    scheme.downcast_ref::<NonSystematic>().map(|code| &code.cells)
}

/// The chances of a failure, and of a silent one.
fn simulate(code: &Code, ball: &mut Ball, seed: u64) -> (Rate, Rate) {
    let mut words = Words::new(code, seed);
    let (mut received, mut repaired) = (vec![0; code.n()], vec![0; code.n()]);
    let mut data = vec![0; code.k()];
    // Each word's chance of failure, and whether the failure drawn for it was silent.
    let mut trial = |_| {
        let chance = ball.failure(words.next());
        let is_silent = chance > 0.0 && {
            ball.draw_failure(&words.codeword, &mut received, &mut words.rng);
            let status = code.decode_into(&received, &mut data, &mut repaired);
            status.expect("the reads are levels") != Status::Uncorrectable
        };
        (chance, is_silent)
    };
    let trials: Vec<(f64, bool)> = (0..WORDS).map(&mut trial).collect();

    let count = WORDS as f64;
    let mean = trials.iter().map(|trial| trial.0).sum::<f64>() / count;
    if mean == 0.0 {
        // Only a codeword that was never drawn could fail.
        let unseen = Rate::simulated(0.0, [0.0, 3.0 / count]);
        return (unseen, unseen);
    }
    // Relative to the mean, so that the squares of tiny chances do not vanish.
    let square = trials.iter().map(|trial| (trial.0 / mean).powi(2)).sum::<f64>() / count;
    let margin = Z * ((square - 1.0).max(0.0) / count).sqrt();
    let (low, high) = (mean * (1.0 - margin), mean * (1.0 + margin));
    let silent = crate::sample::total(trials.iter().filter(|t| t.1).map(|t| t.0)) / count;
    let [fewest, most] = wilson((silent / mean).min(1.0), count / square);
    (Rate::simulated(mean, [low, high]), Rate::simulated(silent, [low * fewest, high * most]))
}

/// Wilson's interval for a share that was seen in `trials`.
fn wilson(share: f64, trials: f64) -> [f64; 2] {
    let pull = Z * Z / trials;
    let margin = (pull * share * (1.0 - share) + pull * pull / 4.0).sqrt();
    [-margin, margin].map(|margin| (share + pull / 2.0 + margin) / (1.0 + pull))
}

/// Whether the code promises to flag all that the channel can do and it cannot correct.
fn flags_every_failure(code: &Code, sample: &Sample) -> bool {
    let (down, up) = sample.largest_moves(false);
    let covers = |class: &ErrorClass| {
        let allows = |level: &Measured| {
            let step = |&(read, _): &(Level, f64)| class.moves.step(sample.q, level.level, read);
            level.outcomes.iter().all(|outcome| step(outcome).is_some())
        };
        let directions_fit = !class.one_way || down == 0 || up == 0;
        class.spread == Spread::All && directions_fit && sample.by_level.iter().all(allows)
    };
    code.scheme().guarantee().detects.iter().any(covers)
}

/// The share of a codeword's cells that each level fills.
fn level_shares(code: &Code, seed: u64) -> Vec<f64> {
    let (q, n) = (code.q() as usize, code.n());
    let data_cells = code.scheme().data_positions().unwrap_or_default();
    let others: Vec<usize> = (0..n).filter(|cell| !data_cells.contains(cell)).collect();
    let mut shares = vec![data_cells.len() as f64 / (q * n) as f64; q];
    let mut words = Words::new(code, seed);
    for _ in 0..WORDS {
        let codeword = words.next();
        for &cell in &others {
            shares[usize::from(codeword[cell])] += 1.0 / (WORDS * n) as f64;
        }
    }
    shares
}

/// Codewords of uniform data.
struct Words<'a> {
    code: &'a Code,
    rng: ChaCha8Rng,
    data: Vec<Level>,
    codeword: Vec<Level>,
}

impl<'a> Words<'a> {
    fn new(code: &'a Code, seed: u64) -> Self {
        let (data, codeword) = (vec![0; code.k()], vec![0; code.n()]);
        Self { code, rng: ChaCha8Rng::seed_from_u64(seed), data, codeword }
    }

    fn next(&mut self) -> &[Level] {
        let levels = self.code.data_levels() as Level;
        self.data.fill_with(|| self.rng.random_range(0..levels));
        self.code.encode_into(&self.data, &mut self.codeword).expect("the data is in range");
        &self.codeword
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{code, sample};

    /// Six levels with uneven errors, some of two levels and one around the ring.
    const CHANNEL: &str = "900,70,20,0,0,10\n90,850,50,10,0,0\n30,80,860,30,0,0\n\
                           0,10,60,910,20,0\n0,0,20,100,870,10\n5,0,0,15,60,920";

    /// The chances of failure and of silence, from every read of every codeword.
    fn by_definition(code: &Code, sample: &Sample) -> [f64; 2] {
        let levels = code.data_levels() as usize;
        let words = levels.pow(code.k() as u32);
        let mut found = [0.0; 2];
        for word in 0..words {
            let digit = |at| (word / levels.pow(at) % levels) as Level;
            let data: Vec<_> = (0..code.k() as u32).map(digit).collect();
            let mut reads = vec![(vec![], 1.0 / words as f64)];
            for level in code.encode(&data).unwrap() {
                let outcomes = &sample.by_level[usize::from(level)].outcomes;
                let extend = |(start, chance): (Vec<Level>, f64)| {
                    outcomes
                        .iter()
                        .map(move |&(read, p)| ([&start[..], &[read]].concat(), chance * p))
                };
                reads = reads.into_iter().flat_map(extend).collect();
            }
            for (received, chance) in reads {
                let decoded = code.decode(&received).unwrap();
                let flagged = decoded.status == Status::Uncorrectable;
                found[0] += chance * f64::from(flagged || decoded.data != data);
                found[1] += chance * f64::from(!flagged && decoded.data != data);
            }
        }
        found
    }

    #[test]
    fn small_codes_have_the_rates_of_their_definition() {
        let (six, two) = (sample(CHANNEL), sample("950,50\n120,880"));
        for (options, sample, method) in [
            ("levels=6 data-cells=2 down=1", &six, Method::Simulated),
            ("levels=6 data-cells=2 down=1 guard=1", &six, Method::Simulated),
            ("levels=6 data-cells=2 reach=0-1,0-2,1-2,2-3,3-4,4-5", &six, Method::Simulated),
            ("code=pairs levels=6 data-cells=2 down=1", &six, Method::Simulated),
            ("code=non-systematic levels=6 data-cells=5 down=1", &six, Method::Exact),
            ("code=non-systematic levels=6 data-cells=6 up=1 wrap=true", &six, Method::Exact),
            ("code=non-systematic levels=6 data-cells=3 down=1 guard=1", &six, Method::Exact),
            ("code=single-error levels=6 data-cells=2 down=1 up=1", &six, Method::Simulated),
            ("code=detect levels=6 data-cells=2 down=1", &six, Method::Simulated),
            ("code=array levels=6 rows=2 cols=3", &six, Method::Simulated),
            ("code=unidirectional data-cells=3", &two, Method::Simulated),
        ] {
            let code = code(options);
            let rates = rate(&code, sample, 1e-6, 1);
            assert_eq!(rates.failure.method, method, "{options}");
            for (rate, truth) in
                [rates.failure, rates.silent].iter().zip(by_definition(&code, sample))
            {
                // Twice the interval, so that no seed is unlucky.
                let slack = rate.interval.map_or(0.0, |[low, high]| high - low) + 1e-11;
                assert!((rate.value - truth).abs() <= slack, "{options}: {rate:?}, not {truth}");
                assert!(slack < 0.02, "{options}: {rate:?}");
            }
        }
    }

    #[test]
    fn a_tiny_rate_keeps_its_precision() {
        let sample = sample("1,1e-9,0,0\n1e-9,1,0,0\n0,1e-9,1,0\n0,0,1e-9,1");
        let code = code("code=single-error levels=4 data-cells=4 down=1 up=1");
        let rates = rate(&code, &sample, 1e-6, 1);
        // Any two of the six cells.
        assert!((rates.failure.value / 15e-18 - 1.0).abs() < 1e-6, "{:?}", rates.failure);
        assert!((1e-18..15e-18).contains(&rates.silent.value), "{:?}", rates.silent);
    }

    #[test]
    fn the_bound_allows_for_no_error_that_cannot_happen() {
        let sample = sample("999000,1000\n1000,999000");
        let rates = rate(&code("code=unidirectional data-cells=3"), &sample, 1e-6, 1);
        // The chance of a flip is known to 5%, and two flips fail.
        let excess = rates.support.upper_95.unwrap() / rates.failure.value;
        assert!((1.05..1.15).contains(&excess), "{excess}");
    }

    #[test]
    fn a_guard_that_covers_the_channel_is_never_silent() {
        let sample = sample("9,1,0,0\n1,8,1,0\n0,1,8,1\n0,0,1,9");
        let rates = rate(&code("levels=4 data-cells=4 down=1 guard=1"), &sample, 1e-6, 1);
        assert!(rates.failure.value > 0.3);
        assert_eq!((rates.silent.value, rates.silent.method), (0.0, Method::Exact));
    }
}
