//! Goals about a code that counts wrong bits, whose XOR trees no SAT solver gets through.
//!
//! The bits that a word is read as are written as a codeword plus an error. That is a change of
//! variables, and loses no word. The data then cancels out of the syndromes, so the hard part of a
//! decoder is a function of the error alone, and every error can be tried. The solver gets the rest.

mod errors;
mod layout;
mod program;

use lmecc_model::Code;

use crate::aig::{Aig, Bits, Lit, Values};
use crate::query::{Case, Query, Search, Solver, example_from};
use crate::samples::{Samples, Stored};
use crate::sat;
use crate::session::{Attempt, Session};
use errors::{Far, OfWeight};
use layout::Layout;

/// The words for which a goal may be true. This only picks the quickest way: none is left out.
#[derive(Clone, Copy)]
pub(crate) enum Words<'a> {
    /// Those in the balls of what was written. Some nodes should then equal each of these groups of
    /// literals in turn.
    Corrected { giving: &'a [Bits] },
    /// One word, with any error that the guarantee speaks of.
    Promised { flagged: Lit },
    /// Any one word, whatever was written.
    Any { flagged: Lit },
}

/// Values that make `goal` true, or `None` if there are none. It works for a code of any kind.
pub(crate) fn satisfy(
    session: &Session,
    aig: &mut Aig,
    code: &Code,
    stored: &Stored,
    words: Words,
    goal: Lit,
) -> Attempt<Option<Values>> {
    let Some(layout) = Layout::of(code) else { return sat::satisfy(session, aig, goal) };
    let query = Query { session, samples: Samples::of_errors(aig, code, stored), aig };
    let mut proof = Proof { query, layout, stored, cells: code.n() };
    example_from(proof.search(words, goal))
}

struct Proof<'a> {
    query: Query<'a>,
    layout: Layout,
    stored: &'a Stored,
    /// In a word.
    cells: usize,
}

/// Each word's bits as the codeword of a message, plus an error.
struct Variables {
    labels: Bits,
    /// Equal to `labels`, where `tied` holds.
    sums: Bits,
    tied: Lit,
    errors: Vec<Bits>,
    solver: Solver,
}

impl Proof<'_> {
    fn search(&mut self, words: Words, goal: Lit) -> Search<()> {
        self.query.try_samples(goal)?;
        let flagged = match words {
            Words::Corrected { .. } => Lit::FALSE,
            Words::Promised { flagged } | Words::Any { flagged } => flagged,
        };
        let all = Case::all(goal, flagged);
        let are_levels = self.layout.are_levels(self.query.aig, &self.stored.read);
        let [levels, others] = [are_levels, !are_levels].map(|it| self.query.narrowed(all, it));
        self.query.solve(others)?;
        match words {
            Words::Corrected { giving } => {
                self.around_written(levels, self.layout.corrects, giving)
            }
            Words::Promised { .. } => self.around_written(levels, self.layout.answers_for, &[]),
            Words::Any { .. } => self.near_any_codeword(levels).and_then(|()| self.far(levels)),
        }
    }

    /// By the number of wrong bits: those that are corrected, up to `most`, and more.
    fn around_written(&mut self, mut all: Case, most: usize, giving: &[Bits]) -> Search<()> {
        let message = self.written_message(&mut all)?;
        let variables = self.variables(&message);
        let few = self.layout.corrects;
        let [within_few, within_most] = [few, most].map(|count| self.within(&variables, count));

        let mut near = self.on_errors(all, within_few, &variables)?;
        self.merge_errors(&mut near, Lit::TRUE, &variables)?;
        self.try_every_error(&mut near, &variables)?;
        for hints in giving {
            self.query.merge(&mut near, [hints, hints], within_few, &variables.solver)?;
        }
        self.query.solve(near)?;

        if most > few {
            let between = self.query.aig.and(within_most, !within_few);
            let mut detected = self.on_errors(all, between, &variables)?;
            self.merge_errors(&mut detected, Lit::TRUE, &variables)?;
            let error = &variables.errors[0];
            self.solve_as_flagged(detected, &OfWeight { error, weights: few + 1..=most })?;
        }
        let mut beyond = self.on_errors(all, !within_most, &variables)?;
        self.merge_errors(&mut beyond, Lit::TRUE, &variables)?;
        self.query.solve(beyond)
    }

    /// Words with few wrong bits, around any message, be it that of some data or not.
    fn near_any_codeword(&mut self, all: Case) -> Search<()> {
        let written = self.message_of(&self.stored.written);
        let message = self.query.aig.inputs(written.len());
        self.query.samples.define(self.query.aig, &message, &written);
        let mut variables = self.variables(&message);
        variables.solver.0.extend(&message);
        let is_near = self.within(&variables, self.layout.corrects);
        let mut near = self.on_errors(all, is_near, &variables)?;
        self.try_every_error(&mut near, &variables)?;

        let flagged = self.query.narrowed(near, near.watched);
        self.query.solve(flagged)?;
        let passed = self.query.narrowed(near, !near.watched);
        let mut passed = self.query.replaced(passed, &[(near.watched, Lit::FALSE)]);
        // If the data is encoded again, that gives the message, and then the error as the difference.
        let fixed = self.query.constants(&mut passed, &message, &variables.solver)?;
        passed = self.query.with_equal(passed, &fixed);
        self.query.merge(&mut passed, [&message, &message], is_near, &variables.solver)?;
        self.merge_errors(&mut passed, is_near, &variables)?;
        self.try_every_error(&mut passed, &variables)?;
        self.query.solve(passed)
    }

    /// All other words. Each is a codeword with an error in its check bits alone.
    fn far(&mut self, all: Case) -> Search<()> {
        let read = self.message_of(&self.stored.read);
        let message = self.query.aig.inputs(read.len());
        self.query.samples.define(self.query.aig, &message, &read);
        let mut variables = self.variables(&message);
        variables.solver.0.extend(&message);
        let error = &variables.errors[0];
        let in_message = self.layout.message(error);
        let any_in_message = self.query.aig.any(in_message.iter().copied());
        let case = self.on_errors(all, !any_in_message, &variables)?;
        let zeros: Vec<_> = in_message.into_iter().map(|bit| (bit, Lit::FALSE)).collect();
        let case = self.query.with_equal(case, &zeros);
        let (checks, columns) = (self.layout.checks(error), self.layout.columns());
        self.solve_as_flagged(case, &Far { checks, columns, few: self.layout.corrects })
    }

    /// The message that is written, as the earliest nodes that hold it: those that the encoder's own
    /// XOR trees start from.
    fn written_message(&mut self, case: &mut Case) -> Search<Bits> {
        let mut message = self.message_of(&self.stored.written);
        let (hints, solver) = (message.clone(), Solver(self.query.aig.inputs_of(&message)));
        let equal = self.query.equals(case, &hints, Lit::TRUE, |_| true, &solver)?;
        equal.iter().rev().for_each(|&(lit, hint)| message[hint] = lit);
        for (lit, constant) in self.query.constants(case, &hints, &solver)? {
            message.iter_mut().filter(|bit| **bit == lit).for_each(|bit| *bit = constant);
        }
        let pairs: Vec<_> = equal.into_iter().map(|(lit, hint)| (lit, message[hint])).collect();
        *case = self.query.replaced(*case, &pairs);
        Ok(message)
    }

    fn message_of(&mut self, cells: &[Bits]) -> Bits {
        let of_word = |word| self.layout.message(&self.layout.labels(self.query.aig, word));
        cells.chunks(self.cells).flat_map(of_word).collect()
    }

    fn variables(&mut self, message: &[Lit]) -> Variables {
        let (layout, aig, words) =
            (&self.layout, &mut *self.query.aig, self.stored.read.chunks(self.cells));
        let messages = message.chunks(message.len() / words.len());
        let codewords: Bits = messages.flat_map(|message| layout.codeword(aig, message)).collect();
        let labels: Bits = words.flat_map(|word| layout.labels(aig, word)).collect();
        let error = aig.inputs(labels.len());
        let [sums, differences] = [&error, &labels].map(|bits| -> Bits {
            codewords.iter().zip(bits).map(|(&a, &b)| aig.xor(a, b)).collect()
        });
        self.query.samples.define(aig, &error, &differences);
        Variables {
            tied: !aig.differ(&labels, &sums),
            errors: error.chunks(layout.length()).map(Vec::from).collect(),
            solver: Solver([self.stored.read.concat(), error].concat()),
            labels,
            sums,
        }
    }

    /// Whether no word has more than so many wrong bits.
    fn within(&mut self, variables: &Variables, most: usize) -> Lit {
        let aig = &mut *self.query.aig;
        let more: Bits =
            variables.errors.iter().map(|error| aig.tally(error, most)[most]).collect();
        !aig.any(more)
    }

    /// The case in the new variables, where they meet `condition`.
    fn on_errors(&mut self, all: Case, condition: Lit, variables: &Variables) -> Search<Case> {
        let Variables { labels, sums, tied, solver, .. } = variables;
        let assumed = self.query.aig.and(*tied, condition);
        let mut case = self.query.narrowed(all, assumed);
        let [labels, sums] =
            [labels, sums].map(|bits| self.layout.with_digits(self.query.aig, bits));
        self.query.merge(&mut case, [&labels, &sums], Lit::TRUE, solver)?;
        Ok(case)
    }

    /// Finds where the goal itself works out which bits are wrong.
    fn merge_errors(&mut self, case: &mut Case, mask: Lit, variables: &Variables) -> Search<()> {
        let error = variables.errors.concat();
        self.query.merge(case, [&error, &error], mask, &variables.solver)
    }

    /// Takes out all that depends on a word's few wrong bits alone. What it gives to the rest should
    /// be a constant, one bit of the error, what a first flip has left of that, or whether there is any.
    fn try_every_error(&mut self, case: &mut Case, variables: &Variables) -> Search<()> {
        let few = self.layout.corrects;
        for error in &variables.errors {
            let aig = &mut *self.query.aig;
            let roots = [case.goal, case.watched];
            let mut hints = left_to_mend(aig, error, roots);
            hints.extend([Lit::FALSE, aig.any(error.iter().copied())].iter().chain(error));
            let mask = !aig.tally(error, few)[few];
            let edge = edge_of(aig, &aig.functions_of(error), roots);
            let prover = OfWeight { error, weights: 0..=few };
            let equal = self.query.equals(case, &hints, mask, |node| edge[node], &prover)?;
            let pairs: Vec<_> = equal.into_iter().map(|(lit, hint)| (lit, hints[hint])).collect();
            *case = self.query.replaced(*case, &pairs);
        }
        Ok(())
    }

    /// Solves a case in which every error should be flagged. Whether it is, for one fixed message, is
    /// a function of the error. Given that, the solver need not look into the decoder.
    fn solve_as_flagged(
        &mut self,
        mut case: Case,
        errors: &impl super::query::Prover,
    ) -> Search<()> {
        let aig = &mut *self.query.aig;
        let passed =
            self.query.samples.satisfying(aig, !case.watched).unwrap_or_else(|| aig.evaluate([]));
        let others = aig.inputs_of(&[case.watched]).into_iter();
        let others = others.filter(|input| !errors.inputs().contains(input));
        let pairs: Vec<_> = others.map(|input| (input, Lit::of(passed.bit(input)))).collect();
        let [flagged] = aig.substitute(&pairs, [case.watched]);
        if self.query.rule_out(&mut case, vec![!flagged], errors)? == [true] {
            case = self.query.narrowed(case, flagged);
        }
        self.query.solve(case)
    }
}

/// For each sum of data, the error and a flip that was worked out from the error: all but the data.
fn left_to_mend(aig: &mut Aig, error: &[Lit], roots: [Lit; 2]) -> Bits {
    let (needed, inside) = (aig.cone(roots), aig.functions_of(error));
    let mixed = (0..needed.len()).filter(|&node| needed[node] && !inside[node]);
    let left = |node| {
        let (mut terms, _) = aig.sum(Lit::at(node));
        terms.retain(|term| inside[term.node()]);
        // A flip alone would be its own hint, and hide the bit of the error that it equals.
        let flips = terms.iter().filter(|term| aig.operands(term.node()).is_some()).count();
        (1..terms.len()).contains(&flips).then(|| aig.parity(terms))
    };
    mixed.filter_map(left).collect()
}

/// For each node, whether it is one of `inside` that the roots reach through no other.
fn edge_of(aig: &Aig, inside: &[bool], roots: [Lit; 2]) -> Vec<bool> {
    let mut reached = vec![false; inside.len()];
    roots.iter().for_each(|root| reached[root.node()] = true);
    for (node, [a, b]) in aig.gates().rev() {
        if reached[node] && !inside[node] {
            (reached[a.node()], reached[b.node()]) = (true, true);
        }
    }
    reached.iter().zip(inside).map(|(reached, inside)| reached & inside).collect()
}
