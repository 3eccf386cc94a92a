//! Looks for a run in which a core goes wrong: among random ones, by the invariant that rules them all
//! out, and by ABC's model checkers if the core was edited into a shape that has no such invariant.

use super::invariant;
use super::miter::Miter;
use crate::abc::{Checker, Engine};
use crate::machine::Answer;
use crate::report::Finding;
use crate::session::{Attempt, Stop};
use crate::word_core::WordCore;

/// A run in which the core goes wrong, or `None` if it is proved that there is none.
pub(super) fn counterexample(core: &WordCore) -> Attempt<Option<Finding>> {
    let (session, miter) = (core.session, Miter::new(core)?);
    let cone = miter.machine.cone(miter.disagree);
    if let Some(run) = cone.random_run(session, 3 * core.latency() + 8)? {
        return Ok(Some(miter.failure(&run)));
    } else if invariant::proves(core)? {
        return Ok(None);
    }
    let (checker, depth) = (Checker::new(session, &cone)?, core.latency() + 3);
    match checker.ask(Engine::Runs(depth + 1), session.time_left()?)? {
        Answer::Reached(run) => return Ok(Some(miter.failure(&run))),
        Answer::NotWithin(cycles) if cycles <= depth => return Err(Stop::OutOfTime),
        _ => {}
    }
    for (engine, share) in [(Engine::Step(depth), 3), (Engine::Pdr, 2), (Engine::Runs(1 << 20), 1)]
    {
        match checker.ask(engine, session.time_left()? / share)? {
            Answer::Never => return Ok(None),
            Answer::Reached(run) => return Ok(Some(miter.failure(&run))),
            Answer::NotWithin(_) => {}
        }
    }
    Err(Stop::OutOfTime)
}
