//! Whether a code meets a goal: on the data that it must expect, in every group, and with the margin.

use crate::choice::Choice;
use crate::goal::Goal;
use crate::rates::{Trust, Word};
use crate::sample::Sample;

/// A code that no growth of misreads breaks has this headroom.
pub const MOST_HEADROOM: f64 = 1e6;
const MOST_READS: f64 = 1e40;

/// A code in each of some states of its cells.
pub struct Outlook<'a> {
    words: Vec<Word>,
    goal: &'a Goal,
    page_words: usize,
}

impl<'a> Outlook<'a> {
    pub fn new<'s>(
        choice: &Choice,
        states: impl Iterator<Item = &'s Sample>,
        goal: &'a Goal,
    ) -> Self {
        let words = states.map(|state| Word::new(&choice.code, state, choice.data())).collect();
        Self { words, goal, page_words: choice.page_words }
    }

    /// A word's failure in each state.
    pub fn by_state(&self, trust: Trust, growth: f64) -> impl Iterator<Item = f64> {
        self.words.iter().map(move |word| word.failure(trust)(growth))
    }

    /// What the goal holds in each state.
    pub fn held_by_state(&self) -> impl Iterator<Item = f64> {
        let failures = self.by_state(self.trust(), self.goal.margin);
        failures.map(|failure| self.goal.of_unit(failure, self.page_words))
    }

    /// The most of that, and the state that has it.
    pub fn held(&self) -> (f64, usize) {
        self.held_by_state().zip(0..).fold((0.0, 0), |a, b| if b.0 > a.0 { b } else { a })
    }

    /// The factor by which misreads may grow before the code misses the target, to three digits.
    pub fn headroom(&self) -> f64 {
        let (margin, mut headroom) = (self.goal.margin, MOST_HEADROOM);
        // The state that binds goes first, so that the others take one try each.
        let (held, binding) = self.held();
        for word in [&self.words[binding]].into_iter().chain(&self.words) {
            let failure = word.failure(self.trust());
            let meets = |growth: f64| self.meets(failure(growth));
            if headroom > 0.0 && !meets(headroom) {
                let least = 1.0 / MOST_HEADROOM;
                headroom = if meets(least) { last_passing(least, headroom, meets) } else { 0.0 };
            }
        }
        let rounded = if headroom > 0.0 { to_digits(headroom, 3, f64::floor) } else { 0.0 };
        if held <= self.goal.target { rounded.max(margin) } else { rounded }
    }

    /// Whether the 95% bound meets the target, with the margin.
    pub fn is_supported(&self) -> bool {
        self.by_state(Trust::Bound(1.0), self.goal.margin).all(|bound| self.meets(bound))
    }

    /// How many reads in place of `reads`, at the same rates, would support the code, if it lacks any.
    pub fn reads_needed(&self, reads: u64) -> Option<f64> {
        let mut scale = 1.0;
        for word in &self.words {
            let suffices =
                |scale: f64| self.meets(word.failure(Trust::Bound(scale))(self.goal.margin));
            if !suffices(scale) {
                scale = suffices(MOST_READS).then(|| last_passing(MOST_READS, scale, suffices))?;
            }
        }
        (scale > 1.0).then(|| to_digits(reads as f64 * scale, 2, f64::ceil).ceil())
    }

    fn trust(&self) -> Trust {
        if self.goal.confident { Trust::Bound(1.0) } else { Trust::AsMeasured }
    }

    fn meets(&self, word_failure: f64) -> bool {
        self.goal.of_unit(word_failure, self.page_words) <= self.goal.target
    }
}

/// The factor nearest to `fails` that still passes, within a fifth of a percent.
fn last_passing(mut passes: f64, mut fails: f64, test: impl Fn(f64) -> bool) -> f64 {
    while (passes / fails).ln().abs() > 0.002 {
        let middle = (passes * fails).sqrt();
        *(if test(middle) { &mut passes } else { &mut fails }) = middle;
    }
    passes
}

fn to_digits(value: f64, digits: i32, round: fn(f64) -> f64) -> f64 {
    let exponent = value.log10().floor() as i32 + 1 - digits;
    let leading = round(value / 10f64.powi(exponent));
    format!("{leading}e{exponent}").parse().expect("it is a number")
}

#[cfg(test)]
mod tests {
    use lmecc_model::page::PageOptions;
    use lmecc_model::study::Study;
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;
    use crate::testing::{code_options, sample, shipped};

    fn choice(text: &str, scramble: bool) -> Choice {
        let mut page = PageOptions::default();
        (page.page_bytes, page.scramble) = (Some(12), Some(scramble));
        Choice::new(code_options(text), scramble, &page).unwrap()
    }

    fn goal(target: f64, confident: bool) -> Goal {
        let study =
            Study { target_failure: Some(target), confident: Some(confident), ..Study::default() };
        Goal::new(&study, 1.0).unwrap()
    }

    fn failure(choice: &Choice, sample: &Sample, trust: Trust) -> f64 {
        let goal = goal(1e-6, true);
        let outlook = Outlook::new(choice, sample.states(), &goal);
        outlook.by_state(trust, 1.0).next().unwrap()
    }

    #[test]
    fn a_misread_that_was_never_seen_costs_one_bit_and_stuck_cells_are_no_sample() {
        let code = choice("code=bch levels=8 use=0,3,6,7 data-cells=128 errors=4", false);
        let sample = shipped("rram-q8-relaxed");
        assert_eq!(failure(&code, &sample, Trust::AsMeasured), 0.0);
        // Five of 80 cells, each with the bound for no error in 4 x 2,016 reads.
        let bound = Binomial::new(2.9957 / 8064.0, 80).unwrap().sf(4);
        assert!((failure(&code, &sample, Trust::Bound(1.0)) / bound - 1.0).abs() < 1e-3, "{bound}");

        // No number of reads takes the bound below what stuck cells do.
        let (stuck, goal) = (sample.with_stuck(1e-4).unwrap(), goal(1e-9, true));
        let outlook = Outlook::new(&code, stuck.states(), &goal);
        assert_eq!((outlook.reads_needed(16_128), outlook.headroom()), (None, 0.0));
    }

    #[test]
    fn the_worst_level_sets_the_failure_unless_the_data_is_scrambled() {
        let sample = sample("9700,300\n100,9900");
        // Its 128 bits are just a page and its CRC, and it has 32 check bits.
        let text = "code=bch levels=2 data-cells=128 errors=4";
        let tail = |rate: f64| Binomial::new(rate, 160).unwrap().sf(4);
        for (scramble, rate) in [(false, 0.03), (true, 0.02)] {
            let code = choice(text, scramble);
            assert!((failure(&code, &sample, Trust::AsMeasured) / tail(rate) - 1.0).abs() < 1e-9);
            let goal = goal(tail(0.05), false);
            let headroom = Outlook::new(&code, sample.states(), &goal).headroom();
            assert!((0.99..=1.0).contains(&(headroom * rate / 0.05)), "{headroom}");
        }
        // The one-sided 95% limit for 300 events.
        let bound = failure(&choice(text, false), &sample, Trust::Bound(1.0));
        assert!((bound / tail(330.08 / 1e4) - 1.0).abs() < 1e-3, "{bound}");

        // The filling of a page's last word is not scrambled.
        let filled = choice("code=bch levels=2 data-cells=120 errors=4", true);
        assert!(failure(&filled, &sample, Trust::AsMeasured) > tail(0.025));
    }

    #[test]
    fn the_least_measured_level_sets_the_bound_and_the_reads_needed() {
        let (sample, goal) = (sample("1000,0\n0,9000"), goal(1e-9, true));
        let code = choice("code=bch levels=2 data-cells=4 errors=1", false);
        let bound = Binomial::new(2.9957 / 2000.0, 7).unwrap().sf(1);
        assert!((failure(&code, &sample, Trust::Bound(1.0)) / bound - 1.0).abs() < 1e-3);
        // Any two of seven cells: 21 p² = 1e-9, so p must fall 217 times.
        assert_eq!(Outlook::new(&code, sample.states(), &goal).reads_needed(10_000), Some(2.2e6));
    }

    #[test]
    fn the_bound_allows_for_no_error_that_cannot_happen() {
        let sample = sample("999000,1000\n1000,999000");
        let code = choice("code=unidirectional data-cells=3", false);
        // The chance of a flip is known to 5%, and two flips fail.
        let [measured, bound] =
            [Trust::AsMeasured, Trust::Bound(1.0)].map(|trust| failure(&code, &sample, trust));
        assert!((1.05..1.15).contains(&(bound / measured)), "{bound} and {measured}");
    }
}
