//! The quick proof of the handshake, by an invariant that is found and then checked.
//!
//! The invariant has two parts. Some registers mirror the reference's slots; and while a word is
//! in a slot, some registers are a known function of that word. Neither part looks inside the
//! arithmetic, so the cost follows the number of gates. No name is used, and no guess is trusted.

use super::expected_result;
use super::reference::{PARKED, Reference};
use crate::aig::{Aig, Bits, Lit};
use crate::circuit::{Clocked, Signals, Undriven};
use crate::sat::satisfy;
use crate::session::Attempt;
use crate::word_core::{Controls, WordCore};

/// Whether the invariant exists and implies the handshake. If not, the core may still be right.
pub(super) fn proves(core: &WordCore) -> Attempt<bool> {
    let reference = Reference::of(core);
    let mirrors = guess_mirrors(core, &reference)?;
    let proof = Proof { core, reference, mirrors };
    Ok(proof.timing_is_inductive()? && proof.a_word_arrives_unchanged()?)
}

/// A register that is set exactly when a slot is full, or exactly when it is empty.
struct Mirror {
    register: usize,
    slot: usize,
    inverted: bool,
}

/// Fills, stalls and drains the core, and finds the registers that follow a slot all the way.
fn guess_mirrors(core: &WordCore, reference: &Reference) -> Attempt<Vec<Mirror>> {
    let (mut aig, nothing) = (Aig::default(), Signals::new());
    let mut state = vec![Lit::UNKNOWN; core.register_count()];
    let mut full = reference.slots(|| Lit::FALSE);
    let mut candidates: Option<Vec<Mirror>> = None;
    let phase = |in_valid, out_ready| {
        std::iter::repeat_n(Controls::fixed(false, in_valid, out_ready), reference.slot_count())
    };
    let reset = Controls { in_valid: Lit::UNKNOWN, out_ready: Lit::UNKNOWN, reset: Lit::TRUE };
    for controls in [reset].into_iter().chain(phase(true, false)).chain(phase(false, true)) {
        state = core.clock(&mut aig, &state, controls, &nothing, Undriven::Unknown)?.state;
        full = reference.tick(&mut aig, &full, controls).full;
        let mirrors = candidates.get_or_insert_with(|| {
            let is_reset = |&register: &usize| state[register] != Lit::UNKNOWN;
            let of_any_slot = |register: usize| {
                let inverted = state[register] == Lit::TRUE;
                (0..reference.slot_count()).map(move |slot| Mirror { register, slot, inverted })
            };
            (0..state.len()).filter(is_reset).flat_map(of_any_slot).collect()
        });
        mirrors.retain(|mirror| state[mirror.register] == mirror.value(&full));
    }
    Ok(candidates.unwrap_or_default())
}

impl Mirror {
    fn value(&self, full: &[Lit]) -> Lit {
        full[self.slot].inverted_if(self.inverted)
    }
}

struct Proof<'a> {
    core: &'a WordCore<'a>,
    reference: Reference,
    mirrors: Vec<Mirror>,
}

/// The ways in which a clock without reset can go. Between them they leave nothing out.
#[derive(Clone, Copy)]
enum Flow {
    OutputReady,
    OutputEmpty,
    Stalled,
}

/// Where the word that is being followed is.
#[derive(Clone, Copy)]
enum Place<'a> {
    Offered(&'a Signals),
    /// With the registers that are known while it is there.
    Slot(usize, &'a [Lit]),
}

impl Proof<'_> {
    fn mirrored(&self, mut state: Bits, full: &[Lit]) -> Bits {
        for mirror in &self.mirrors {
            state[mirror.register] = mirror.value(full);
        }
        state
    }

    /// A reset sets the mirrors right from any state. From then on each clock keeps them right, and
    /// `in_ready` and `out_valid` are the reference's, whatever the other registers hold.
    fn timing_is_inductive(&self) -> Attempt<bool> {
        let (mut aig, nothing) = (Aig::default(), Signals::new());
        let (any_state, controls) =
            (aig.inputs(self.core.register_count()), Controls::free(&mut aig));
        let full = self.reference.slots(|| aig.input());
        let (mut found, mut wanted) = (Bits::new(), Bits::new());
        let mut compare_mirrors = |state: &[Lit], full: &[Lit]| {
            found.extend(self.mirrors.iter().map(|mirror| state[mirror.register]));
            wanted.extend(self.mirrors.iter().map(|mirror| mirror.value(full)));
        };

        let reset = Controls { reset: Lit::TRUE, ..controls };
        let after_reset = self.core.clock(&mut aig, &any_state, reset, &nothing, Undriven::Free)?;
        compare_mirrors(&after_reset.state, &self.reference.slots(|| Lit::FALSE));

        let state = self.mirrored(any_state, &full);
        let clocked = self.core.clock(&mut aig, &state, controls, &nothing, Undriven::Free)?;
        let tick = self.reference.tick(&mut aig, &full, controls);
        compare_mirrors(&clocked.state, &tick.full);
        found.extend([clocked.outputs["in_ready"][0], clocked.outputs["out_valid"][0]]);
        wanted.extend([tick.in_ready, tick.out_valid]);

        let goal = aig.differ(&found, &wanted);
        Ok(satisfy(self.core.session, &aig, goal)?.is_none())
    }

    /// Follows one symbolic word from slot to slot, with every other word unknown. A register stays
    /// known in a slot only if all ways into the slot, and a stall in it, leave it the same function.
    fn a_word_arrives_unchanged(&self) -> Attempt<bool> {
        let mut aig = Aig::default();
        let word = self.core.any_word(&mut aig);
        let expected = expected_result(self.core, &mut aig, &word)?;
        let outputs = match self.reference.latency {
            0 => {
                let controls = Controls { in_valid: Lit::TRUE, ..UNKNOWN_CONTROLS };
                let state = vec![Lit::UNKNOWN; self.core.register_count()];
                self.core.clock(&mut aig, &state, controls, &word, Undriven::Unknown)?.outputs
            }
            last => {
                let known = self.known_in_last_slot(&mut aig, &word)?;
                // A synchronous reset leaves the word on offer until the edge.
                let reset = if self.reference.async_reset { Lit::FALSE } else { Lit::UNKNOWN };
                let controls = Controls { reset, ..UNKNOWN_CONTROLS };
                let full = self.reference.slots(|| Lit::UNKNOWN);
                self.clock(&mut aig, Place::Slot(last, &known), full, controls)?.outputs
            }
        };
        Ok(expected.iter().all(|(port, bits)| outputs[port] == *bits))
    }

    fn known_in_last_slot(&self, aig: &mut Aig, word: &Signals) -> Attempt<Bits> {
        let offered = Place::Offered(word);
        let mut known = self.moved_on(aig, offered)?;
        if self.reference.skid {
            let parked = self.step(aig, offered, Flow::Stalled)?;
            let parked = self.through_stalls(aig, PARKED, parked)?;
            known = in_common(&known, &self.moved_on(aig, Place::Slot(PARKED, &parked))?);
        }
        for slot in 1..self.reference.latency {
            known = self.through_stalls(aig, slot, known)?;
            known = self.moved_on(aig, Place::Slot(slot, &known))?;
        }
        self.through_stalls(aig, self.reference.latency, known)
    }

    fn moved_on(&self, aig: &mut Aig, place: Place) -> Attempt<Bits> {
        let when_ready = self.step(aig, place, Flow::OutputReady)?;
        Ok(in_common(&when_ready, &self.step(aig, place, Flow::OutputEmpty)?))
    }

    /// The part of `known` that lasts through any number of stalls.
    fn through_stalls(&self, aig: &mut Aig, slot: usize, mut known: Bits) -> Attempt<Bits> {
        loop {
            let kept =
                in_common(&known, &self.step(aig, Place::Slot(slot, &known), Flow::Stalled)?);
            if kept == known {
                return Ok(known);
            }
            known = kept;
        }
    }

    fn step(&self, aig: &mut Aig, place: Place, flow: Flow) -> Attempt<Bits> {
        let mut full = self.reference.slots(|| Lit::UNKNOWN);
        let (out_ready, out_valid) = match flow {
            Flow::OutputReady => (Lit::TRUE, Lit::UNKNOWN),
            Flow::OutputEmpty => (Lit::FALSE, Lit::FALSE),
            Flow::Stalled => (Lit::FALSE, Lit::TRUE),
        };
        full[self.reference.latency] = out_valid;
        let controls = Controls { reset: Lit::FALSE, in_valid: Lit::UNKNOWN, out_ready };
        Ok(self.clock(aig, place, full, controls)?.state)
    }

    fn clock(
        &self,
        aig: &mut Aig,
        place: Place,
        mut full: Bits,
        mut controls: Controls,
    ) -> Attempt<Clocked> {
        let (known, word) = match place {
            Place::Offered(word) => {
                // Nothing is taken while a word is parked.
                (full[PARKED], controls.in_valid) = (Lit::FALSE, Lit::TRUE);
                (vec![Lit::UNKNOWN; self.core.register_count()], word)
            }
            Place::Slot(slot, known) => {
                full[slot] = Lit::TRUE;
                (known.to_vec(), &Signals::new())
            }
        };
        self.core.clock(aig, &self.mirrored(known, &full), controls, word, Undriven::Unknown)
    }
}

const UNKNOWN_CONTROLS: Controls =
    Controls { reset: Lit::UNKNOWN, in_valid: Lit::UNKNOWN, out_ready: Lit::UNKNOWN };

fn in_common(a: &[Lit], b: &[Lit]) -> Bits {
    a.iter().zip(b).map(|(&a, &b)| if a == b { a } else { Lit::UNKNOWN }).collect()
}
