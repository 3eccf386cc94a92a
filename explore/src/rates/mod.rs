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

use lmecc_model::guarantee::ErrorClass;
use lmecc_model::{Code, Level};

use self::ball::{Ball, ESCAPES, Fate, Run};
use self::counts::{Counts, LEAST_KEPT};
pub use self::rate::{Method, Rate};
pub use self::simulate::WORDS;
use self::simulate::{Words, level_shares, simulate};
use crate::bound::{CellChance, Exposure, Support};
use crate::sample::{Measured, Sample, total};

/// Codewords behind a rate that only steers the search.
const WORDS_TO_SCREEN: usize = 128;
/// A word is long if its cells times the states of its tally are more than this.
const MOST_STEPS: usize = 1500;
/// So many costs past the budget are told apart, since some are flagged more surely than others.
const COSTS_PAST_BUDGET: usize = 16;

/// All that is known of a code on a channel.
#[derive(Clone, Copy)]
pub struct Rates {
    /// Flagged or silent.
    pub failure: Rate,
    pub silent: Rate,
    pub support: Support,
}

/// A code on a channel.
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

    /// A quick estimate of the chance that a word fails, and whether [`rates`](Self::rates) gives the same.
    pub fn screen(&mut self) -> (f64, bool) {
        if let Some([failure, _]) = self.exactly() {
            return (failure.value, true);
        } else if let Some((counts, budget)) = self.summed_costs(1) {
            return (counts.above(budget).max(LEAST_KEPT), self.is_long());
        }
        let mut words = Words::new(self.code, self.seed);
        let sum: f64 = (0..WORDS_TO_SCREEN).map(|_| self.ball.failure(words.next())).sum();
        (sum / WORDS_TO_SCREEN as f64, false)
    }

    /// The 95% bound to go with that estimate.
    pub fn quick_bound(&self, failure: f64) -> Option<f64> {
        let (costs, chances) = self.cell_chances(WORDS_TO_SCREEN);
        let of_word = |chances: &[f64]| self.of_equal_cells(&costs, chances).max(failure);
        self.sample.reads.and_then(|_| Support::upper(&chances, of_word, 1.0))
    }

    /// The rates, and how far the sample supports `target`.
    pub fn rates(&mut self, target: f64) -> Rates {
        let [failure, silent] = self.exactly().or_else(|| self.by_formula()).unwrap_or_else(|| {
            let (failure, silent) = simulate(self.code, &mut self.ball, self.seed);
            [
                failure,
                if flags_every_failure(self.code, self.sample) { Rate::exact(0.0) } else { silent },
            ]
        });
        let (costs, chances) = self.cell_chances(WORDS);
        let of_word = |chances: &[f64]| self.of_equal_cells(&costs, chances).max(failure.value);
        Rates { failure, silent, support: Support::new(self.sample, &chances, of_word, target) }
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
        let (counts, budget) = self.is_long().then(|| self.summed_costs(COSTS_PAST_BUDGET))??;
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

    /// What a word's errors cost, up to `further` past the budget, and that budget.
    fn summed_costs(&self, further: usize) -> Option<(Counts, usize)> {
        let budget = self.ball.tally.plain_budget()?;
        let add = |sum: Counts, run: &Run| {
            let shares = self.code.scheme().level_shares(run.cells.clone())?;
            let costs = run.fates.iter().zip(shares).flat_map(|(fates, share)| {
                fates.iter().map(move |fate| (fate.cost as usize, share * fate.chance))
            });
            Some(sum.plus(&Counts::of_cell(budget + further, costs).times(run.cells.len())))
        };
        Some((self.ball.runs.iter().try_fold(Counts::none(budget + further), add)?, budget))
    }

    /// The costs that matter, rising, and the chance that a cell costs each of them or more.
    ///
    /// A misread that was never seen is allowed for twice: as one that costs 1, and as one beyond
    /// the limits if the code has any. A higher cost is allowed for only if it was seen.
    fn cell_chances(&self, words: usize) -> (Vec<u32>, Vec<CellChance>) {
        let (code, runs) = (self.code, &self.ball.runs);
        let mut costs: Vec<_> =
            self.ball.fates().map(|fate| fate.cost).filter(|&cost| cost > 0).collect();
        costs.extend((!self.ball.tally.is_unlimited()).then_some(1));
        costs.extend(runs.iter().any(|run| run.can_escape.contains(&true)).then_some(ESCAPES));
        costs.sort_unstable();
        costs.dedup();
        let shares = |run: &Run| {
            let drawn = || level_shares(code, run.cells.clone(), words, self.seed);
            code.scheme().level_shares(run.cells.clone()).unwrap_or_else(drawn)
        };
        let shares: Vec<_> = runs.iter().map(shares).collect();
        let at_least = |&least: &u32| {
            let was_seen = self.ball.fates().any(|fate| fate.cost >= least && fate.measured > 0.0);
            let mut levels = vec![Exposure::default(); code.q() as usize];
            for (run, shares) in runs.iter().zip(&shares) {
                for (at, level) in levels.iter_mut().enumerate() {
                    let share = shares[at] * run.cells.len() as f64 / code.n() as f64;
                    let is_exposed =
                        if least == ESCAPES { run.can_escape[at] } else { least == 1 || was_seen };
                    level.share += share * f64::from(is_exposed);
                    for fate in run.fates[at].iter().filter(|fate| fate.cost >= least) {
                        level.chance += share * fate.chance;
                        level.measured += share * fate.measured;
                    }
                }
            }
            CellChance::new(self.sample, &levels)
        };
        let chances = costs.iter().map(at_least).collect();
        (costs, chances)
    }

    /// The failure of a word whose every cell has these chances of each of `costs` or more.
    fn of_equal_cells(&self, costs: &[u32], at_least: &[f64]) -> f64 {
        let (mut fates, mut more) = (Vec::new(), 0.0);
        for (&cost, &chance) in
            [0].iter().chain(costs).rev().zip(at_least.iter().rev().chain(&[1.0]))
        {
            fates.push(Fate::new(cost, f64::max(chance - more, 0.0)));
            more = chance.max(more);
        }
        let Some(budget) = self.ball.tally.plain_budget() else {
            return ball::failure_of_equal_cells(self.ball.tally, self.code.n(), &fates);
        };
        let costs = fates.iter().map(|fate| (fate.cost as usize, fate.chance));
        Counts::of_cell(budget + 1, costs).times(self.code.n()).above(budget)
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
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;
    use crate::testing::{code, sample, shipped};

    fn rate(code: &Code, sample: &Sample, target: f64, seed: u64) -> Rates {
        Rater::new(code, sample, seed).rates(target)
    }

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
    fn a_misread_that_was_never_seen_costs_one_bit_and_stuck_cells_are_no_sample() {
        let code = code("code=bch levels=8 use=0,3,6,7 data-cells=128 errors=4");
        let sample = shipped("rram-q8-relaxed");
        let rates = rate(&code, &sample, 1e-9, 1);
        assert_eq!((rates.failure.value, rates.failure.method), (0.0, Method::Exact));
        // Five of 80 cells, each with the bound for no error in 4 x 2,016 reads.
        let bound = Binomial::new(2.9957 / 8064.0, 80).unwrap().sf(4);
        assert!((rates.support.upper_95.unwrap() / bound - 1.0).abs() < 1e-3, "{bound}");

        // No number of reads takes the bound below what stuck cells do.
        let stuck = rate(&code, &sample.with_stuck(1e-4).unwrap(), 1e-9, 1);
        assert!((8e-9..1.1e-8).contains(&stuck.failure.value), "{:?}", stuck.failure);
        assert!(stuck.support.reads_needed.is_none() && stuck.support.upper_95 < Some(1e-7));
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
