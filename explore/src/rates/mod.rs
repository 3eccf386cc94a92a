//! How often a code that `gen` builds fails on a channel.
//!
//! A word fails exactly when it is read outside its codeword's ball, and for one codeword that
//! chance is exact. What is sampled is the data, and which failures the decoder notices. Only
//! failing reads are drawn, so a rate of 1e-15 is found as precisely as one of 0.1.

mod ball;
mod simulate;

use lmecc_model::guarantee::ErrorClass;
use lmecc_model::{Code, Level};
use serde::Serialize;

use self::ball::{Ball, ESCAPES, MOVES};
use self::simulate::{Words, level_shares, simulate};
use crate::bound::{CellChance, Support};
use crate::sample::{Measured, Sample};

/// Codewords behind a rate that is reported, and behind one that only steers the search.
pub const WORDS: usize = 16_384;
const WORDS_TO_SCREEN: usize = 128;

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
    if let Some([flagged, silent]) = code.scheme().exact_rates(&sample.measured) {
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
    let (failure, silent) =
        if let Some([flagged, silent]) = code.scheme().exact_rates(&sample.measured) {
            (Rate::exact(flagged + silent), Rate::exact(silent))
        } else if never(ESCAPES) && (ball.tally.is_unlimited() || never(MOVES)) {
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
    if !ball.tally.is_unlimited() {
        chances.push(CellChance::new(sample, &shares, |level| level.misread));
    }
    let of_word = |chances: &[f64]| {
        let (escapes, misread) = (chances[0], chances[0].max(chances[chances.len() - 1]));
        let fates = [1.0 - misread, misread - escapes, escapes];
        let equal_cells = ball::failure_of_equal_cells(ball.tally, code.n(), fates);
        equal_cells.max(failure.value)
    };
    Rates { failure, silent, support: Support::new(sample, &chances, of_word, target) }
}

/// Whether the code promises to flag all that the channel can do and it cannot correct.
fn flags_every_failure(code: &Code, sample: &Sample) -> bool {
    let (down, up) = sample.measured.largest_moves(false);
    let covers = |class: &ErrorClass| {
        let allows = |level: &Measured| {
            let step = |&(read, _): &(Level, f64)| class.moves().step(sample.q, level.level, read);
            level.outcomes.iter().all(|outcome| step(outcome).is_some())
        };
        let directions_fit = !class.is_one_way() || down == 0 || up == 0;
        class.tally().is_unlimited() && directions_fit && sample.by_level.iter().all(allows)
    };
    code.scheme().guarantee().detects.iter().any(covers)
}

#[cfg(test)]
mod tests {
    use lmecc_model::Status;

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
