//! Whether a goal can be true, asked case by case, with the goal made simpler on the way.
//!
//! Samples suggest that a node equals some literal. Once that is proved of the case at hand, the
//! literal takes the node's place. A wrong suggestion costs time, and nothing else.

use rustc_hash::FxHashMap;

use crate::aig::{Aig, Bits, Lit, Values};
use crate::samples::Samples;
use crate::sat::satisfy;
use crate::session::{Attempt, Session, Stop};

/// So many exceptions to a suggestion are settled one by one, before it is dropped.
const MOST_EXCEPTIONS: usize = 16;

/// Why a search ends early.
pub(crate) enum Halt {
    /// These make the goal true.
    Found(Values),
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub(crate) type Search<T> = Result<T, Halt>;

/// The example that a search found, or `None` if it went through every case.
pub(crate) fn example_from(search: Search<()>) -> Attempt<Option<Values>> {
    match search {
        Ok(()) => Ok(None),
        Err(Halt::Found(values)) => Ok(Some(values)),
        Err(Halt::Stopped(stop)) => Err(stop),
    }
}

/// Wherever `assumed` holds, `goal` and `watched` equal what they were at first.
#[derive(Clone, Copy)]
pub(crate) struct Case {
    pub assumed: Lit,
    pub goal: Lit,
    /// A literal that the caller will split on.
    pub watched: Lit,
}

pub(crate) struct Query<'a> {
    pub session: &'a Session,
    pub aig: &'a mut Aig,
    pub samples: Samples,
}

/// A way to show that a literal is false throughout a case.
pub(crate) trait Prover {
    /// Values that make it true, if there are any.
    fn refute(&self, query: &mut Query, case: &Case, lit: Lit) -> Attempt<Option<Values>>;

    /// The inputs that make up one such exception.
    fn inputs(&self) -> &[Lit];
}

/// CaDiCaL, with the inputs of an exception.
pub(crate) struct Solver(pub Bits);

impl Prover for Solver {
    fn refute(&self, query: &mut Query, case: &Case, lit: Lit) -> Attempt<Option<Values>> {
        let goal = query.aig.and(case.assumed, lit);
        satisfy(query.session, query.aig, goal)
    }

    fn inputs(&self) -> &[Lit] {
        &self.0
    }
}

impl Case {
    pub fn all(goal: Lit, watched: Lit) -> Self {
        Self { assumed: Lit::TRUE, goal, watched }
    }
}

impl Query<'_> {
    /// Looks for the goal among the samples.
    pub fn try_samples(&self, goal: Lit) -> Search<()> {
        self.samples.satisfying(self.aig, goal).map_or(Ok(()), |values| Err(Halt::Found(values)))
    }

    /// Leaves what remains of a case to the solver.
    pub fn solve(&mut self, case: Case) -> Search<()> {
        let goal = self.aig.and(case.assumed, case.goal);
        satisfy(self.session, self.aig, goal)?.map_or(Ok(()), |values| Err(Halt::Found(values)))
    }

    /// The part of a case in which `condition` holds.
    pub fn narrowed(&mut self, case: Case, condition: Lit) -> Case {
        Case { assumed: self.aig.and(case.assumed, condition), ..case }
    }

    /// The part of a case in which the two literals of each pair are equal, with the second in the
    /// place of the first.
    pub fn with_equal(&mut self, case: Case, pairs: &[(Lit, Lit)]) -> Case {
        let (old, new): (Bits, Bits) = pairs.iter().copied().unzip();
        let [assumed] = self.aig.substitute(pairs, [case.assumed]);
        let differ = self.aig.differ(&old, &new);
        Case { assumed: self.aig.and(assumed, !differ), ..self.replaced(case, pairs) }
    }

    /// The same case, if the two literals of each pair are known to be equal throughout it.
    pub fn replaced(&mut self, case: Case, pairs: &[(Lit, Lit)]) -> Case {
        let [goal, watched] = self.aig.substitute(pairs, [case.goal, case.watched]);
        Case { goal, watched, ..case }
    }

    /// Puts `images[i]` in the place of each node that equals `hints[i]`, which it must equal itself.
    pub fn merge(
        &mut self,
        case: &mut Case,
        [hints, images]: [&[Lit]; 2],
        mask: Lit,
        prover: &impl Prover,
    ) -> Search<()> {
        let equal = self.equals(case, hints, mask, |_| true, prover)?;
        let pairs: Vec<_> = equal.into_iter().map(|(lit, hint)| (lit, images[hint])).collect();
        *case = self.replaced(*case, &pairs);
        Ok(())
    }

    /// The literals below the goal that are proved equal to a hint, the earliest first, each with the
    /// number of its hint. They are looked for among the samples in which `mask` is true.
    pub fn equals(
        &mut self,
        case: &mut Case,
        hints: &[Lit],
        mask: Lit,
        is_in_scope: impl Fn(usize) -> bool,
        prover: &impl Prover,
    ) -> Search<Vec<(Lit, usize)>> {
        let roots = [case.goal, case.watched];
        let signatures = self.samples.signatures(self.aig, &[hints, &roots].concat(), mask);
        // A hint that never changes in the samples would be suggested for every rare node.
        let tells = |hint: Lit| {
            hint == Lit::FALSE || ![hint, !hint].map(|lit| signatures.of(lit)).contains(&0)
        };
        let numbered = hints.iter().enumerate().rev().filter(|&(_, &hint)| tells(hint));
        let known: FxHashMap<_, _> =
            numbered.map(|(at, &hint)| (signatures.of(hint), at)).collect();
        let needed = self.aig.cone(roots);
        let nodes = (1..needed.len()).filter(|&node| needed[node] && is_in_scope(node));
        let mut suggested: Vec<_> = (nodes.flat_map(|node| [Lit::at(node), !Lit::at(node)]))
            .filter_map(|lit| Some((lit, *known.get(&signatures.of(lit))?)))
            .collect();
        suggested.dedup_by_key(|(lit, _)| lit.node());
        let differ = suggested.iter().map(|&(lit, hint)| self.aig.xor(lit, hints[hint])).collect();
        let mut is_equal = self.rule_out(case, differ, prover)?.into_iter();
        suggested.retain(|_| is_equal.next() == Some(true));
        Ok(suggested)
    }

    /// Those of some literals that are proved constant, each with its constant.
    pub fn constants(
        &mut self,
        case: &mut Case,
        lits: &[Lit],
        prover: &impl Prover,
    ) -> Search<Vec<(Lit, Lit)>> {
        let signatures = self.samples.signatures(self.aig, lits, Lit::TRUE);
        let both = lits.iter().flat_map(|&lit| [(lit, lit, Lit::FALSE), (!lit, lit, Lit::TRUE)]);
        let (rare, pairs): (Bits, Vec<_>) = both
            .filter(|&(rare, ..)| signatures.of(rare) == 0)
            .map(|(rare, lit, constant)| (rare, (lit, constant)))
            .unzip();
        let stands = self.rule_out(case, rare, prover)?;
        Ok(pairs
            .into_iter()
            .zip(stands)
            .filter_map(|(pair, stands)| stands.then_some(pair))
            .collect())
    }

    /// For each literal, whether it is false throughout the case. A few exceptions are solved by
    /// themselves and taken out of the case, so that a fault on one word leaves the rest provable.
    pub fn rule_out(
        &mut self,
        case: &mut Case,
        lits: Bits,
        prover: &impl Prover,
    ) -> Search<Vec<bool>> {
        let (mut stands, mut is_new) = (vec![true; lits.len()], Lit::TRUE);
        for exceptions in 0.. {
            let any = self.aig.any(lits.iter().zip(&stands).filter(|it| *it.1).map(|it| *it.0));
            let any = self.aig.and(any, is_new);
            let Some(values) = prover.refute(self, case, any)? else { break };
            if exceptions >= MOST_EXCEPTIONS {
                stands.iter_mut().zip(&lits).for_each(|(stands, &lit)| *stands &= !values.bit(lit));
                continue;
            }
            let found: Bits = prover.inputs().iter().map(|&at| Lit::of(values.bit(at))).collect();
            let pairs: Vec<_> =
                prover.inputs().iter().copied().zip(found.iter().copied()).collect();
            let exception = self.with_equal(*case, &pairs);
            self.solve(exception)?;
            let is_other = self.aig.differ(prover.inputs(), &found);
            (is_new, *case) = (self.aig.and(is_new, is_other), self.narrowed(*case, is_other));
        }
        Ok(stands)
    }
}
