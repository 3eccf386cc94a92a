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
use crate::outlook::Outlook;
use crate::rates::Trust;
use crate::request::Request;
use crate::sample::Sample;

/// A word of another length than the first must be this much denser to be shown in its place.
const WORTH_ANOTHER_LENGTH: f64 = 1.02;
/// Scrambling matters unless a code that misses the target fails within this factor without it.
const SAME_FAILURE: f64 = 1.01;
/// Among codes that miss the target, one must fail this much less to displace a denser one.
const WORTH_LESS_DENSITY: f64 = 0.99;

/// A code that was tried, as the plot shows it.
pub struct Point {
    pub bits_per_cell: f64,
    pub word_failure: f64,
    pub page_words: usize,
}

/// A code, and what the goal holds for it on the sample that it was fitted to.
#[derive(Clone)]
pub struct Found {
    pub choice: Choice,
    pub held: f64,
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

/// A rung, in some of the states of the cells.
#[derive(Clone, Copy)]
struct Trial {
    rung: u32,
    bits_per_cell: f64,
    /// What the goal holds.
    held: f64,
    /// It misses the goal at the measured rates, so more reads would not help it.
    is_hopeless: bool,
}

impl Trial {
    /// How far it is from the goal. Bounds near 1 tell no rungs apart, and the higher needs fewer reads.
    fn distance(&self) -> f64 {
        if self.is_hopeless || self.held < 0.5 {
            self.held
        } else {
            0.5 + 0.5 / f64::from(self.rung)
        }
    }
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

/// Of the rungs that missed the goal: the nearest.
type Closest<'a> = Option<(&'a Ladder, Trial)>;

pub struct Search<'a> {
    request: &'a Request,
    goal: &'a Goal,
    states: Vec<&'a Sample>,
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
    /// Among the proposals that are `wanted`.
    pub fn new(request: &'a Request, wanted: impl Fn(&Proposal) -> bool) -> Self {
        let settings = &request.settings;
        let brief = Brief {
            channel: &request.fit.envelope(),
            word_bits: &settings.word_bits,
            sector_bits: &settings.sector_bits,
            widest: MAX_SPAN,
        };
        let (goal, mut states) = (&settings.goal, Vec::from_iter(request.fit.states()));
        states.sort_by(|a, b| {
            (b.is_bounded.cmp(&a.is_bounded)).then(b.misread.total_cmp(&a.misread))
        });
        let mut search = Self { request, goal, states, kinds: Vec::new(), tried: Mutex::default() };
        let mut proposals = lmecc_model::codes::proposals(&brief);
        proposals.retain(wanted);
        let ladders: Vec<_> =
            proposals.into_par_iter().filter_map(|proposal| search.ladder(proposal)).collect();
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

    fn outlook(&self, choice: &Choice, states: &[&Sample]) -> Outlook<'a> {
        Outlook::new(choice, states.iter().copied(), self.goal)
    }

    fn screen(
        &self,
        ladder: &Ladder,
        rung: u32,
        within: Cores,
        states: &[&Sample],
    ) -> Option<Trial> {
        let choice = self.build(&ladder.proposal, rung, within)?;
        let (bits_per_cell, page_words) = (choice.bits_per_cell(), choice.page_words);
        let outlook = self.outlook(&choice, states);
        let word_failure = outlook.by_state(Trust::AsMeasured, 1.0).next()?;
        let point = Point { bits_per_cell, word_failure, page_words };
        self.tried.lock().expect("no search panics").push(point);
        let mut measured = outlook.by_state(Trust::AsMeasured, self.goal.margin);
        let is_hopeless = measured.any(|it| self.goal.of_unit(it, page_words) > self.goal.target);
        Some(Trial { rung, bits_per_cell, held: outlook.held().0, is_hopeless })
    }

    /// The rung in all states, and the state that is worst for it. It gets the smallest blocks that
    /// cost no cell, since they make its circuit smaller, and it scrambles only if that matters.
    fn rate(&self, ladder: &Ladder, rung: u32) -> (Found, &'a Sample) {
        let choice = self.build(&ladder.proposal, rung, Cores::None).expect("it was built before");
        let cut = choice.code.scheme().free_block().and_then(|block| {
            let mut proposal = ladder.proposal.clone();
            proposal.options.block = Some(block as u32);
            self.build(&proposal, rung, choice.cores)
        });
        let choice = cut.unwrap_or(choice);
        let (held, worst) = self.outlook(&choice, &self.states).held();
        // Misreads that a sample missed may all befall one level, so under a bound it always matters.
        let may_drop = self.request.settings.scramble.is_none() && !self.goal.confident;
        let plain = choice.unscrambled().filter(|_| may_drop);
        let plain = plain
            .map(|choice| Found { held: self.outlook(&choice, &self.states).held().0, choice });
        let (target, same) = (self.goal.target, SAME_FAILURE * held);
        let tolerated = match self.goal.min_bits_per_cell {
            _ if held > target => same,
            Some(_) => same.min(target),
            None => target,
        };
        let found = plain.filter(|plain| plain.held <= tolerated).unwrap_or(Found { choice, held });
        (found, self.states[worst])
    }

    /// The row of a kind: its best code or, if none meets the goal, the closest. With `past_limits`, one
    /// that `gen` does not make is better than one that misses the goal.
    pub fn row(&self, kind: &Kind, past_limits: bool) -> Option<Found> {
        if let Some(least) = self.goal.min_bits_per_cell {
            return self.safest(kind, least);
        }
        let mut closest = None;
        let past_limits = past_limits && kind.cores() == Cores::Page;
        self.climb(kind, kind.cores(), &mut closest)
            .or_else(|| past_limits.then(|| self.climb(kind, Cores::None, &mut None))?)
            .or_else(|| closest.map(|(ladder, trial)| self.rate(ladder, trial.rung).0))
    }

    /// It climbs on the state with the most misreads, and adds any other that a rung then fails in.
    fn climb<'k>(
        &self,
        Kind(ladders): &'k Kind,
        within: Cores,
        closest: &mut Closest<'k>,
    ) -> Option<Found> {
        let mut binding = vec![self.states[0]];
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
            Some((worth.to_bits(), Reverse(held), Reverse(at)))
        };
        let mut climbs: Vec<_> =
            ladders.iter().map(|one| from(one, 1, one.bits_per_cell)).collect();
        let mut turns: BinaryHeap<_> =
            climbs.iter().enumerate().filter_map(|(at, climb)| turn(at, climb)).collect();
        while let Some((.., Reverse(at))) = turns.pop() {
            let (ladder, climb) = (&ladders[at], &mut climbs[at]);
            let missed = match climb.at_high.filter(|_| climb.low == climb.high) {
                Some(trial) => {
                    let (found, worst) = self.rate(ladder, trial.rung);
                    if found.held <= self.goal.target {
                        return Some(found);
                    } else if !binding.iter().any(|&known| std::ptr::eq(known, worst)) {
                        binding.push(worst);
                    }
                    *climb = from(ladder, trial.rung + 1, trial.bits_per_cell);
                    Some(Trial { held: found.held, ..trial })
                }
                None => {
                    let rung = (2 * climb.low - 1).min(climb.low.midpoint(climb.high));
                    let trial = self.screen(ladder, rung, within, &binding);
                    let missed = trial.filter(|trial| trial.held > self.goal.target);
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
                    // A code with no rungs stays at the first length. The others come as near as they can.
                    let length = |ladder: &Ladder| ladder.length * usize::from(ladder.top() == 1);
                    (length(ladder), trial.is_hopeless, trial.distance())
                        < (length(other), best.is_hopeless, WORTH_LESS_DENSITY * best.distance())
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
    fn safest(&self, kind: &Kind, least: f64) -> Option<Found> {
        let (mut trials, within) = (Vec::new(), kind.cores());
        for ladder in kind.0.iter().filter(|ladder| ladder.bits_per_cell >= least) {
            let fits = |&rung: &u32| {
                self.build(&ladder.proposal, rung, within).is_some_and(|choice| choice.holds(least))
            };
            let highest = Vec::from_iter(1..=ladder.top()).partition_point(fits) as u32;
            // The lowest rung wins where no error is left to correct, and where all are too many.
            let rungs = (1..=highest).filter(|&rung| rung == 1 || rung == highest);
            trials.extend(rungs.filter_map(|rung| {
                Some((ladder, self.screen(ladder, rung, within, &self.states)?))
            }));
        }
        let key =
            |(ladder, trial): (&Ladder, Trial)| (trial.held, -ladder.worth(trial.bits_per_cell));
        let (ladder, trial) =
            trials.into_iter().reduce(|a, b| if key(b) < key(a) { b } else { a })?;
        Some(self.rate(ladder, trial.rung).0)
    }

    /// The densest code that `gen` makes, however it fails.
    pub fn densest_of_all(&self) -> Option<Found> {
        let ladders = self.kinds.iter().flat_map(|kind| &kind.0);
        let built = ladders.filter(|ladder| self.build(&ladder.proposal, 1, Cores::Page).is_some());
        Some(self.rate(built.max_by(|a, b| a.bits_per_cell.total_cmp(&b.bits_per_cell))?, 1).0)
    }
}
