//! The handshake: after one reset, whatever follows, a core keeps step with a reference pipeline,
//! and each word leaves with the result that it would have had alone.

mod invariant;
mod miter;
mod reference;
mod search;

use crate::aig::Aig;
use crate::circuit::Signals;
use crate::report::Finding;
use crate::session::{Attempt, side_by_side};
use crate::word_core::WordCore;
use reference::Reference;

pub(crate) fn prove(cores: [&WordCore; 2]) -> Attempt<Finding> {
    Finding::of_all(side_by_side(cores, prove_core))
}

fn prove_core(core: &WordCore) -> Attempt<Finding> {
    if let Some(failure) = search::counterexample(core)? {
        return Ok(failure);
    }
    let mut aig = Aig::default();
    let premises = Reference::of(core).premises(&mut aig);
    Finding::proved_if_met(core.session, &aig, premises)
}

/// What the result ports must carry when `word` leaves.
fn expected_result(core: &WordCore, aig: &mut Aig, word: &Signals) -> Attempt<Signals> {
    let mut result = core.result_of(aig, word)?;
    result.extend(word.get("in_user").map(|user| ("out_user".into(), user.clone())));
    Ok(result)
}
