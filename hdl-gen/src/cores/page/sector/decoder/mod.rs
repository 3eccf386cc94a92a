//! From the bits of a word to its verdict, and a flag for each wrong bit.
//!
//! ```text
//! pieces ─► syndromes ─► feed ─► solver ─► terms ─┬─► trial, in order ──────────► RAM of flags
//!                        └──── in flight ─────────┴─► cosets ─► roots ─► flips ─► two RAMs of flags
//! ```
//!
//! A word is launched only when there is room for its result. From there on nothing stalls, and every
//! step comes a fixed number of clocks after the launch. So the large parts have no handshake and hardly
//! an enable, and their time does not depend on the errors.

mod cosets;
mod element;
mod feed;
mod flight;
mod flips;
mod folding;
mod in_order;
mod job;
mod shape;
mod solver;
mod syndromes;
mod terms;

use self::cosets::Scattered;
use self::flight::Flight;
use self::in_order::InOrder;
use self::job::Job;
use self::shape::Cosets;
use self::solver::Solver;
use self::terms::Terms;
use super::pieces::Cuts;
use crate::context::Context;
use crate::ir::{Bit, Bus};
use crate::parts::{Chain, Moment};
use crate::rtl::Staged;

/// The modules of a decoder, which are most of a reader, and so are built only once.
pub(super) struct Decoder<'a> {
    /// The bit of a word that has the place 1.
    pub origin: i64,
    job: Job<'a>,
    syndromes: Staged,
    solver: Solver,
    terms: Terms,
    search: Search,
}

enum Search {
    InOrder(InOrder),
    Scattered(Scattered),
}

/// The flags of the words that have been searched.
pub(super) struct Found {
    /// No more words than this are inside, from their first piece in to their last piece out.
    pub words: usize,
    pub flags: Flags,
}

/// A RAM that is read a piece at a time, in step with the cells. Bits are counted from the start of the
/// word, with no gap after the message.
pub(super) enum Flags {
    /// When they are written to a queue, and what.
    Queued(Bit, Bus),
    Banked(flips::Banks),
}

impl<'a> Decoder<'a> {
    pub fn new(context: Context<'a>, cuts: Cuts<'a>, clocks: usize) -> Self {
        // No part need be faster than the pieces can come.
        let clocks = clocks.max(cuts.pieces() + 1);
        let job = Job { context, cuts, code: &cuts.code.binary, clocks };
        let solver = Solver::new(job);
        let (search, walk) = match Cosets::cheapest(job).and_then(|it| Scattered::new(job, it)) {
            Some((search, walk)) => (Search::Scattered(search), walk),
            None => {
                let (search, walk) = InOrder::new(job);
                (Search::InOrder(search), walk)
            }
        };
        let (origin, syndromes) = (walk.origin, syndromes::network(job, walk.origin));
        Self {
            origin,
            job,
            syndromes,
            terms: Terms::new(job, solver.folding, walk),
            solver,
            search,
        }
    }

    /// From pieces of `data` to one beat a word, with `spoiled`, any `parity`, the errors that are
    /// `expected`, and the roots that were `found`.
    pub fn decode(&self, chain: &mut Chain) -> Found {
        let Self { job, solver, terms, .. } = self;
        let syndromes = syndromes::gather(chain, *job, &self.syndromes);
        let m = &mut chain.top;
        let launch = Moment { pulse: m.line("launch", "a word sets out for the solver"), clock: 0 };
        let fed = feed::feed(m, *job, solver.folding, launch, &syndromes);
        let solved = solver.place(m, *job, &fed);
        let walk = terms.walk(m, *job, &solved);
        let interval = solver.interval().max(terms.interval());
        let mut flight = Flight::new(*job, launch.pulse, fed.hold, interval);
        flight.learns(solved.pulse, solved.facts);
        match &self.search {
            Search::InOrder(search) => {
                let (done, found, (push, flags)) = search.search(m, *job, &walk);
                flight.learns(done.pulse, found);
                Found { words: flight.land(chain, done) + 2, flags: Flags::Queued(push, flags) }
            }
            Search::Scattered(search) => {
                let (done, roots) = search.search(m, &walk);
                let waiting = flight.land(chain, done) + 1;
                let banks = search.flips.flip(chain, *job, &roots, waiting);
                Found { words: waiting + 2, flags: Flags::Banked(banks) }
            }
        }
    }
}
