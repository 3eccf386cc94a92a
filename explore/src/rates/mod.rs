//! How often a code that `gen` builds fails on a channel.
//!
//! A word fails exactly when it is read outside its codeword's ball, and for one codeword that
//! chance is exact. What is sampled is the data, and which failures the decoder notices. Only
//! failing reads are drawn, so a rate of 1e-15 is found as precisely as one of 0.1.
//!
//! A long word takes too long for that. Its cells count as independent, and their costs are summed.

mod ball;
mod counts;
mod rate;
mod simulate;
mod word;

use lmecc_model::guarantee::ErrorClass;
use lmecc_model::{Code, Level};

use self::ball::{Ball, Run};
use self::counts::{Counts, LEAST_KEPT};
pub use self::rate::{Method, Rate};
pub use self::simulate::WORDS;
use self::simulate::simulate;
pub use self::word::{Data, Trust, Word};
use crate::sample::{Measured, Sample, total};

/// A word is long if its cells times the states of its tally are more than this.
const MOST_STEPS: usize = 1500;
/// So many costs past the budget are told apart, since some are flagged more surely than others.
const COSTS_PAST_BUDGET: usize = 16;

/// A code on a channel, with uniform data.
pub struct Rater<'a> {
    code: &'a Code,
    sample: &'a Sample,
    seed: u64,
    ball: Ball,
}

impl<'a> Rater<'a> {
    pub fn new(code: &'a Code, sample: &'a Sample, seed: u64) -> Self {
        Self { code, sample, seed, ball: Ball::new(code, sample) }
    }

    /// The chance that a word is flagged or wrong, and that it is wrong with no flag.
    pub fn rates(&mut self) -> [Rate; 2] {
        self.exactly().or_else(|| self.by_formula()).unwrap_or_else(|| {
            let (failure, silent) = simulate(self.code, &mut self.ball, self.seed);
            let is_flagged = flags_every_failure(self.code, self.sample);
            [failure, if is_flagged { Rate::exact(0.0) } else { silent }]
        })
    }

    fn is_long(&self) -> bool {
        self.code.n() * self.ball.tally.states() > MOST_STEPS
    }

    fn exactly(&self) -> Option<[Rate; 2]> {
        let is_safe = self.ball.fates().all(|fate| fate.cost == 0);
        let own = || self.code.scheme().exact_rates(&self.sample.errors);
        let [flagged, silent] = is_safe.then_some([0.0; 2]).or_else(own)?;
        Some([flagged + silent, silent].map(Rate::exact))
    }

    fn by_formula(&self) -> Option<[Rate; 2]> {
        let (counts, budget) = self.is_long().then(|| self.summed_costs())??;
        let unflagged = |cost: usize| self.code.scheme().miscorrected(cost);
        // The last stands for every higher cost too, odd or even.
        let unflagged = |cost: usize| match cost == budget + COSTS_PAST_BUDGET {
            true => unflagged(cost).midpoint(unflagged(cost + 1)),
            false => unflagged(cost),
        };
        let silent =
            total(counts.each_above(budget).map(|(cost, chance)| chance * unflagged(cost)));
        Some([counts.above(budget).max(LEAST_KEPT), silent].map(Rate::approximate))
    }

    /// What a word's errors cost, up to a little past the budget, and that budget.
    fn summed_costs(&self) -> Option<(Counts, usize)> {
        let budget = self.ball.tally.plain_budget()?;
        let add =
            |sum: Counts, run: &Run| {
                let shares = self.code.scheme().level_shares(run.cells.clone())?;
                let costs = run.fates.iter().zip(shares).flat_map(|(fates, share)| {
                    fates.iter().map(move |fate| (fate.cost as usize, share * fate.chance))
                });
                Some(sum.plus(
                    &Counts::of_cell(budget + COSTS_PAST_BUDGET, costs).times(run.cells.len()),
                ))
            };
        Some((
            self.ball.runs.iter().try_fold(Counts::none(budget + COSTS_PAST_BUDGET), add)?,
            budget,
        ))
    }
}

/// Whether the code promises to flag all that the channel can do and it cannot correct.
fn flags_every_failure(code: &Code, sample: &Sample) -> bool {
    let (down, up) = sample.errors.largest_moves(false);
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
    use crate::testing::{code, sample, shipped};

    fn rate(code: &Code, sample: &Sample) -> [Rate; 2] {
        Rater::new(code, sample, 1).rates()
    }

    /// Six levels with uneven errors, some of two levels and one around the ring.
    const CHANNEL: &str = "900,70,20,0,0,10\n90,850,50,10,0,0\n30,80,860,30,0,0\n\
                           0,10,60,910,20,0\n0,0,20,100,870,10\n5,0,0,15,60,920";

    /// The chances of failure and of silence, and the failure of the worst codeword, from every read of each.
    fn by_definition(code: &Code, sample: &Sample) -> [f64; 3] {
        let levels = code.data_levels() as usize;
        let words = levels.pow(code.k() as u32);
        let mut found = [0.0; 3];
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
            let before = found[0];
            for (received, chance) in reads {
                let decoded = code.decode(&received).unwrap();
                let flagged = decoded.status == Status::Uncorrectable;
                found[0] += chance * f64::from(flagged || decoded.data != data);
                found[1] += chance * f64::from(!flagged && decoded.data != data);
            }
            found[2] = f64::max(found[2], (found[0] - before) * words as f64);
        }
        found
    }

    #[test]
    fn small_codes_have_the_rates_of_their_definition() {
        let (six, two) = (sample(CHANNEL), sample("950,50\n120,880"));
        let stuck = six.clone().with_stuck(0.05).unwrap();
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
            ("code=non-systematic levels=6 data-cells=5 down=1", &stuck, Method::Exact),
            ("code=bch levels=2 data-cells=4 errors=1 guard=1", &two, Method::Simulated),
            ("code=bch levels=6 data-cells=4 errors=1", &six, Method::Simulated),
            ("code=bch levels=6 use=0,2,3,5 data-cells=3 errors=2", &stuck, Method::Simulated),
        ] {
            let code = code(options);
            let rates = rate(&code, sample);
            assert_eq!(rates[0].method, method, "{options}");
            let truths = by_definition(&code, sample);
            let worst = Word::new(&code, sample, Data::Worst).failure(Trust::AsMeasured)(1.0);
            assert!((0.999..2.0).contains(&(worst / truths[2])), "{options}: {worst}, {truths:?}");
            for (rate, truth) in rates.iter().zip(truths) {
                // Twice the interval, so that no seed is unlucky.
                let slack = rate.interval.map_or(0.0, |[low, high]| high - low) + 1e-11;
                assert!((rate.value - truth).abs() <= slack, "{options}: {rate:?}, not {truth}");
                assert!(slack < 0.02, "{options}: {rate:?}");
            }
        }
    }

    #[test]
    fn the_formula_for_long_words_agrees_with_their_simulation() {
        let relaxed = shipped("rram-q16-relaxed").with_stuck(1e-3).unwrap();
        let fresh = shipped("rram-q8-fresh");
        for (options, sample) in [
            ("levels=8 data-cells=1200 errors=3", &fresh),
            ("levels=8 data-cells=1800 errors=2 guard=1", &fresh),
            ("levels=16 use=0,5,9,12,14,15 data-cells=1501 errors=2", &relaxed),
            ("levels=16 use=0,5,9,12,14,15 data-cells=256 errors=14", &relaxed),
        ] {
            let code = code(&format!("code=bch {options}"));
            let mut rater = Rater::new(&code, sample, 1);
            let [failure, silent] = rater.by_formula().unwrap().map(|rate| rate.value);
            let drawn = simulate(&code, &mut rater.ball, 1);
            assert!(
                (failure / drawn.0.value - 1.0).abs() < 0.05,
                "{options}: {failure}, {drawn:?}"
            );
            let [low, high] = drawn.1.interval.unwrap();
            assert!((0.9 * low..1.2 * high).contains(&silent), "{options}: {silent}, {drawn:?}");
        }
    }

    #[test]
    fn a_tiny_rate_keeps_its_precision() {
        let sample = sample("1,1e-9,0,0\n1e-9,1,0,0\n0,1e-9,1,0\n0,0,1e-9,1");
        let code = code("code=single-error levels=4 data-cells=4 down=1 up=1");
        let rates = rate(&code, &sample);
        // Any two of the six cells.
        assert!((rates[0].value / 15e-18 - 1.0).abs() < 1e-6, "{:?}", rates[0]);
        assert!((1e-18..15e-18).contains(&rates[1].value), "{:?}", rates[1]);
    }

    #[test]
    fn a_guard_that_covers_the_channel_is_never_silent() {
        let sample = sample("9,1,0,0\n1,8,1,0\n0,1,8,1\n0,0,1,9");
        let rates = rate(&code("levels=4 data-cells=4 down=1 guard=1"), &sample);
        assert!(rates[0].value > 0.3);
        assert_eq!((rates[1].value, rates[1].method), (0.0, Method::Exact));
    }
}
