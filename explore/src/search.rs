//! Finds the best code of each kind among what the families propose.
//!
//! A proposal is a ladder: its rungs are the values of `t`, or it has only one. A higher rung is
//! safer and less dense. The ladders of a kind are climbed together, always the one that could
//! still give the densest code, so most are left after a step or two.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Mutex;

use lmecc_hdl::MAX_SPAN;
use lmecc_model::codes::proposal::{Brief, Proposal};
use rayon::prelude::*;

use crate::choice::{Choice, Cores};
use crate::goal::Goal;
use crate::rates::{Rater, Rates};
use crate::request::Request;

/// A word of another length than the first must be this much denser to be shown in its place.
const WORTH_ANOTHER_LENGTH: f64 = 1.02;
/// A quick estimate this far above the target may still turn out to meet it.
const SCREENING_SLACK: f64 = 1.5;
/// Among codes that miss the target, one must fail this much less to displace a denser one.
const WORTH_LESS_DENSITY: f64 = 0.99;

/// A code that was tried, as the plot shows it.
pub struct Point {
    pub bits_per_cell: f64,
    pub word_failure: f64,
    pub page_words: usize,
}

/// A code with its rates on the sample that it was fitted to.
pub struct Rated {
    pub choice: Choice,
    pub rates: Rates,
}

/// Its codes are built again when needed, as their tables can be large.
struct Ladder {
    proposal: Proposal,
    /// Of its lowest rung.
    bits_per_cell: f64,
    /// The place of its length among those asked for. Every sector has the first.
    length: usize,
}

/// The ladders that compete for one row.
pub struct Kind(Vec<Ladder>);

/// A rung, by a quick estimate.
#[derive(Clone, Copy)]
struct Trial {
    rung: u32,
    bits_per_cell: f64,
    /// What the goal holds.
    held: f64,
    may_meet: bool,
}

/// How far a ladder is searched. The rung that is sought lies from `low` to `high`.
struct Climb {
    low: u32,
    /// It may meet the goal, or it cannot be built.
    high: u32,
    at_high: Option<Trial>,
    /// No rung from `low` on is denser.
    bits_per_cell: f64,
}

/// Of the rungs that missed the goal: the nearest, at the first length that has any.
type Closest<'a> = Option<(&'a Ladder, Trial)>;

pub struct Search<'a> {
    request: &'a Request,
    /// Those of sectors come first.
    pub kinds: Vec<Kind>,
    pub tried: Mutex<Vec<Point>>,
}

impl Ladder {
    fn top(&self) -> u32 {
        self.proposal.most_errors.unwrap_or(1)
    }

    fn worth(&self, bits_per_cell: f64) -> f64 {
        bits_per_cell * if self.length == 0 { WORTH_ANOTHER_LENGTH } else { 1.0 }
    }
}

impl Kind {
    /// The least that `gen` must make for a code of this kind.
    fn cores(&self) -> Cores {
        if self.0[0].proposal.may_stream { Cores::Page } else { Cores::Word }
    }
}

impl<'a> Search<'a> {
    pub fn new(request: &'a Request) -> Self {
        let settings = &request.settings;
        let brief = Brief {
            channel: &request.fit.measured,
            word_bits: &settings.word_bits,
            sector_bits: &settings.sector_bits,
            widest: MAX_SPAN,
        };
        let mut search = Self { request, kinds: Vec::new(), tried: Mutex::default() };
        let proposals = lmecc_model::codes::proposals(&brief).into_par_iter();
        let ladders: Vec<_> = proposals.filter_map(|proposal| search.ladder(proposal)).collect();
        let mut kinds = BTreeMap::<_, Vec<_>>::new();
        for ladder in ladders {
            let Proposal { is_sector, options, variant, .. } = &ladder.proposal;
            kinds.entry((!is_sector, options.code.clone(), *variant)).or_default().push(ladder);
        }
        search.kinds = kinds.into_values().map(Kind).collect();
        search
    }

    /// A word that is too large for hardware is cut into blocks, if its family can do that.
    fn ladder(&self, proposal: Proposal) -> Option<Ladder> {
        let within = if proposal.may_stream { Cores::None } else { Cores::Word };
        let lengths = &self.request.settings.word_bits;
        let length = lengths.iter().position(|&bits| bits == proposal.word_bits);
        let length = length.filter(|_| !proposal.is_sector).unwrap_or(0);
        let in_blocks = |block: Option<u32>| {
            let mut proposal = proposal.clone();
            proposal.options.block = block;
            let bits_per_cell = self.build(&proposal, 1, within)?.bits_per_cell();
            Some(Ladder { proposal, bits_per_cell, length })
        };
        in_blocks(proposal.options.block).or_else(|| {
            let cut = [32, 16].into_iter().filter_map(|block| in_blocks(Some(block)));
            cut.max_by(|a, b| a.bits_per_cell.total_cmp(&b.bits_per_cell))
        })
    }

    fn build(&self, proposal: &Proposal, rung: u32, within: Cores) -> Option<Choice> {
        let mut options = proposal.options.clone();
        options.errors = proposal.most_errors.map(|_| rung).or(options.errors);
        let choice = Choice::new(options, proposal.is_sector, &self.request.settings.page).ok()?;
        (choice.cores <= within).then_some(choice)
    }

    fn screen(&self, ladder: &Ladder, rung: u32, goal: &Goal, within: Cores) -> Option<Trial> {
        let choice = self.build(&ladder.proposal, rung, within)?;
        let (bits_per_cell, page_words) = (choice.bits_per_cell(), choice.page_words);
        let mut rater = Rater::new(&choice.code, &self.request.fit, self.request.settings.seed);
        let (word_failure, is_final) = rater.screen();
        let bound = goal.confident.then(|| rater.quick_bound(word_failure)).flatten();
        let held = goal.held(word_failure, bound, page_words);
        let point = Point { bits_per_cell, word_failure, page_words };
        self.tried.lock().expect("no search panics").push(point);
        let slack = if is_final && bound.is_none() { 1.0 } else { SCREENING_SLACK };
        Some(Trial { rung, bits_per_cell, held, may_meet: held <= slack * goal.target })
    }

    /// The rung in the smallest blocks that cost no cell, since they make its circuit smaller.
    fn rate(&self, ladder: &Ladder, rung: u32) -> Rated {
        let choice = self.build(&ladder.proposal, rung, Cores::None).expect("it was built before");
        let cut = choice.code.scheme().free_block().and_then(|block| {
            let mut proposal = ladder.proposal.clone();
            proposal.options.block = Some(block as u32);
            self.build(&proposal, rung, choice.cores)
        });
        Rated::new(cut.unwrap_or(choice), self.request)
    }

    /// The row of a kind: its best code or, if none meets the goal, the closest.
    pub fn row(&self, kind: &Kind, goal: &Goal) -> Option<Rated> {
        let mut closest = None;
        let best = self.best(kind, goal, kind.cores(), 0.0, &mut closest);
        if kind.0[0].proposal.is_optional {
            return best.filter(|best| best.held(goal) <= goal.target);
        }
        let may_pass_limits = kind.cores() == Cores::Page && goal.min_bits_per_cell.is_none();
        let past_limits = || self.best(kind, goal, Cores::None, 0.0, &mut None);
        best.or_else(|| may_pass_limits.then(past_limits)?)
            .or_else(|| closest.map(|(ladder, trial)| self.rate(ladder, trial.rung)))
    }

    /// The densest code of any kind that meets the goal, and for which `gen` makes `cores` or better.
    pub fn densest(&self, goal: &Goal, cores: Cores) -> Option<Rated> {
        let mut found: Option<Rated> = None;
        for kind in self.kinds.iter().filter(|kind| kind.cores() <= cores) {
            let floor = found.as_ref().map_or(0.0, |found| found.choice.bits_per_cell());
            let rival = self.best(kind, goal, kind.cores(), floor, &mut None);
            let key = |rated: &Rated| {
                (-rated.choice.bits_per_cell(), rated.held(goal), rated.rates.silent.value)
            };
            found =
                found.into_iter().chain(rival).reduce(|a, b| if key(&b) < key(&a) { b } else { a });
        }
        found
    }

    /// It gives up on codes that are less dense than `floor`.
    fn best<'k>(
        &self,
        kind: &'k Kind,
        goal: &Goal,
        within: Cores,
        floor: f64,
        closest: &mut Closest<'k>,
    ) -> Option<Rated> {
        match goal.min_bits_per_cell {
            Some(least) => self.safest(kind, goal, within, least),
            None => self.climb(kind, goal, within, floor, closest),
        }
    }

    fn climb<'k>(
        &self,
        Kind(ladders): &'k Kind,
        goal: &Goal,
        within: Cores,
        floor: f64,
        closest: &mut Closest<'k>,
    ) -> Option<Rated> {
        let from = |ladder: &Ladder, low: u32, bits_per_cell: f64| Climb {
            low,
            high: ladder.top() + 1,
            at_high: None,
            bits_per_cell,
        };
        // The densest first, then the safest. A ladder that is still open may be as safe as any.
        // The bits of floats above 0 are in the order of the floats.
        let turn = |at: usize, climb: &Climb| {
            let (bits_per_cell, held) = match climb.at_high {
                _ if climb.low < climb.high => (climb.bits_per_cell, None),
                Some(trial) => (trial.bits_per_cell, Some(trial.held.to_bits())),
                None => return None,
            };
            let worth = ladders[at].worth(bits_per_cell);
            (worth >= floor).then_some((worth.to_bits(), Reverse(held), Reverse(at)))
        };
        let mut climbs: Vec<_> =
            ladders.iter().map(|one| from(one, 1, one.bits_per_cell)).collect();
        let mut turns: BinaryHeap<_> =
            climbs.iter().enumerate().filter_map(|(at, climb)| turn(at, climb)).collect();
        while let Some((.., Reverse(at))) = turns.pop() {
            let (ladder, climb) = (&ladders[at], &mut climbs[at]);
            let missed = match climb.at_high.filter(|_| climb.low == climb.high) {
                Some(trial) => {
                    let rated = self.rate(ladder, trial.rung);
                    if rated.held(goal) <= goal.target {
                        return Some(rated);
                    }
                    *climb = from(ladder, trial.rung + 1, trial.bits_per_cell);
                    Some(trial)
                }
                None => {
                    let rung = (2 * climb.low - 1).min(climb.low.midpoint(climb.high));
                    let trial = self.screen(ladder, rung, goal, within);
                    let missed = trial.filter(|trial| !trial.may_meet);
                    match missed {
                        Some(trial) => {
                            (climb.low, climb.bits_per_cell) = (rung + 1, trial.bits_per_cell)
                        }
                        None => (climb.high, climb.at_high) = (rung, trial),
                    }
                    missed
                }
            };
            let is_closer = |trial: &Trial| {
                closest.is_none_or(|(other, best)| {
                    (ladder.length, trial.held) < (other.length, WORTH_LESS_DENSITY * best.held)
                })
            };
            if let Some(trial) = missed.filter(is_closer) {
                *closest = Some((ladder, trial));
            }
            turns.extend(turn(at, climb));
        }
        None
    }

    /// The code that fails least among those that hold `least` bits a cell.
    fn safest(&self, kind: &Kind, goal: &Goal, within: Cores, least: f64) -> Option<Rated> {
        let mut trials = Vec::new();
        for ladder in kind.0.iter().filter(|ladder| ladder.bits_per_cell >= least) {
            let fits = |&rung: &u32| {
                self.build(&ladder.proposal, rung, within).is_some_and(|choice| choice.holds(least))
            };
            let highest = Vec::from_iter(1..=ladder.top()).partition_point(fits) as u32;
            // The lowest rung wins where no error is left to correct, and where all are too many.
            let rungs = (1..=highest).filter(|&rung| rung == 1 || rung == highest);
            trials.extend(
                rungs.filter_map(|rung| Some((ladder, self.screen(ladder, rung, goal, within)?))),
            );
        }
        let key =
            |(ladder, trial): (&Ladder, Trial)| (trial.held, -ladder.worth(trial.bits_per_cell));
        let (ladder, trial) =
            trials.into_iter().reduce(|a, b| if key(b) < key(a) { b } else { a })?;
        Some(self.rate(ladder, trial.rung))
    }

    /// The densest code that `gen` makes, however it fails.
    pub fn densest_of_all(&self) -> Option<Rated> {
        let ladders = self.kinds.iter().flat_map(|kind| &kind.0);
        let built = ladders.filter(|ladder| self.build(&ladder.proposal, 1, Cores::Page).is_some());
        Some(self.rate(built.max_by(|a, b| a.bits_per_cell.total_cmp(&b.bits_per_cell))?, 1))
    }
}

impl Rated {
    pub fn new(choice: Choice, request: &Request) -> Self {
        let target = request.settings.goal.word_target(choice.page_words);
        let rates = Rater::new(&choice.code, &request.fit, request.settings.seed).rates(target);
        Self { choice, rates }
    }

    fn held(&self, goal: &Goal) -> f64 {
        goal.held(self.rates.failure.value, self.rates.support.upper_95, self.choice.page_words)
    }
}
