//! The pipeline that a core must keep step with. It is a row of slots, each empty or full.

use crate::aig::{Aig, Bits, Lit};
use crate::word_core::{Controls, WordCore};

/// The slot in which `--skid` parks a word. Stage `s` is slot `s`.
pub(super) const PARKED: usize = 0;

pub(super) struct Reference {
    pub latency: usize,
    pub skid: bool,
    pub async_reset: bool,
}

/// One clock of the reference.
pub(super) struct Tick {
    pub in_ready: Lit,
    pub out_valid: Lit,
    /// Whether the words move on.
    pub advance: Lit,
    /// Which slots are full after the edge.
    pub full: Bits,
}

impl Reference {
    pub fn of(core: &WordCore) -> Self {
        let (latency, skid) = (core.latency(), core.design.options().hw.skid());
        Self { latency, skid, async_reset: core.reset().is_async() }
    }

    pub fn slot_count(&self) -> usize {
        self.latency + 1
    }

    /// Any filling of the slots: `unknown` gives a value for each that can be full.
    pub fn slots(&self, mut unknown: impl FnMut() -> Lit) -> Bits {
        let slot = |at| if at == PARKED && !self.skid { Lit::FALSE } else { unknown() };
        (0..self.slot_count()).map(slot).collect()
    }

    pub fn tick(&self, aig: &mut Aig, full: &[Lit], controls: Controls) -> Tick {
        let Controls { reset, in_valid, out_ready } = controls;
        if self.latency == 0 {
            let full = full.to_vec();
            return Tick { in_ready: out_ready, out_valid: in_valid, advance: out_ready, full };
        }
        let cleared_now = if self.async_reset { reset } else { Lit::FALSE };
        let full: Bits = full.iter().map(|&slot| aig.and(slot, !cleared_now)).collect();
        let out_valid = full[self.latency];
        let advance = aig.or(out_ready, !out_valid);
        let offered = aig.or(full[PARKED], in_valid);
        let next = |at: usize| {
            let filled = match at {
                PARKED if self.skid => aig.and(offered, !advance),
                PARKED => Lit::FALSE,
                1 => aig.choose(advance, offered, full[at]),
                _ => aig.choose(advance, full[at - 1], full[at]),
            };
            aig.and(filled, !reset)
        };
        let in_ready = if self.skid { !full[PARKED] } else { advance };
        Tick { in_ready, out_valid, advance, full: (0..self.slot_count()).map(next).collect() }
    }

    /// The cases in which the proof compares a word, each as it may come about from empty.
    pub fn premises(&self, aig: &mut Aig) -> Vec<(String, Lit)> {
        let mut full = self.slots(|| Lit::FALSE);
        for _ in 0..self.slot_count() {
            let controls = Controls::free(aig);
            full = self.tick(aig, &full, controls).full;
        }
        let controls = Controls::free(aig);
        let out_valid = self.tick(aig, &full, controls).out_valid;
        let mut premises = vec![
            ("a word that leaves".into(), aig.and(out_valid, controls.out_ready)),
            ("a word that stalls".into(), aig.and(out_valid, !controls.out_ready)),
        ];
        premises.extend(self.skid.then(|| ("a word that is parked".into(), full[PARKED])));
        premises
    }
}
