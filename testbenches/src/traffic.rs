//! When a source offers, a sink takes, and reset strikes.

use lmecc_model::random::Random;

/// A chance in 256 that never fails.
const ALWAYS: u16 = 256;
/// So many rough phases follow each power-up, so that even a short run meets them.
const ROUGH_START: u32 = 6;

/// The controls of one cycle.
#[derive(Clone, Copy)]
pub(crate) struct Controls {
    /// Asserted, whatever its polarity.
    pub reset: bool,
    pub offer: bool,
    pub ready: bool,
}

/// Phases of full flow, gaps, stalls and resets. The first cycle is a reset.
#[derive(Clone)]
pub(crate) struct Traffic {
    random: Random,
    /// The cycles that it takes to fill or to drain the core.
    depth: usize,
    /// The fewest cycles from one phase of resets to the next, so that work can finish between.
    reset_spacing: usize,
    until_reset: usize,
    phase: Phase,
    /// Phases that come before any random one, the next last.
    planned: Vec<Phase>,
    rough_left: u32,
}

/// A number of cycles, with the chance in 256 of each control.
#[derive(Clone, Copy)]
struct Phase {
    cycles: usize,
    reset: u16,
    offer: u16,
    ready: u16,
}

impl Phase {
    fn flowing(cycles: usize, offer: u16, ready: u16) -> Self {
        Self { cycles, reset: 0, offer, ready }
    }
}

impl Traffic {
    pub fn new(random: Random, depth: usize, reset_spacing: usize) -> Self {
        let phase = Phase { cycles: 1, reset: ALWAYS, offer: 128, ready: 128 };
        Self {
            random,
            depth,
            reset_spacing,
            until_reset: 0,
            phase,
            planned: Vec::new(),
            rough_left: ROUGH_START,
        }
    }

    /// Starts with this long a run at full flow, then a stall and a gap of `pause` cycles each.
    #[must_use]
    pub fn with_marathon(self, run: usize, pause: usize) -> Self {
        let full = |cycles| Phase::flowing(cycles, ALWAYS, ALWAYS);
        let (stall, gap) = (Phase::flowing(pause, ALWAYS, 0), Phase::flowing(pause, 0, ALWAYS));
        Self { planned: vec![full(self.depth + 2), gap, stall, full(run)], ..self }
    }

    #[inline]
    pub fn next(&mut self) -> Controls {
        if self.phase.cycles == 0 {
            self.start_phase();
        }
        self.phase.cycles -= 1;
        let [reset, offer, ready, ..] = self.cycle_bits().to_le_bytes().map(u16::from);
        Controls {
            reset: reset < self.phase.reset,
            offer: offer < self.phase.offer,
            ready: ready < self.phase.ready,
        }
    }

    /// Passes over up to `most` coming cycles that offer, take and do not reset, and says how many.
    #[inline]
    pub fn take_full_flow(&mut self, most: usize) -> usize {
        let Phase { cycles, reset: 0, offer: ALWAYS, ready: ALWAYS } = self.phase else { return 0 };
        self.phase.cycles -= cycles.min(most);
        cycles.min(most)
    }

    /// Full flow draws nothing, so that passing over it leaves the later phases the same.
    #[inline]
    fn cycle_bits(&mut self) -> u64 {
        let is_full = matches!(self.phase, Phase { reset: 0, offer: ALWAYS, ready: ALWAYS, .. });
        if is_full { 0 } else { self.random.bits() }
    }

    #[cold]
    fn start_phase(&mut self) {
        self.phase = self.planned.pop().unwrap_or_else(|| self.random_phase());
        self.until_reset = match self.phase.reset {
            0 => self.until_reset.saturating_sub(self.phase.cycles),
            _ => self.reset_spacing,
        };
    }

    /// Most cycles run at full flow, since those try the most words; most phases do not.
    fn random_phase(&mut self) -> Phase {
        let random = &mut self.random;
        let is_rough_start = self.rough_left > 0;
        self.rough_left = self.rough_left.saturating_sub(1);
        let chances = [32, 128, 128, 224, ALWAYS, ALWAYS];
        let rough =
            Phase::flowing(1 + random.below(32), *random.pick(&chances), *random.pick(&chances));
        let pause = |random: &mut Random| {
            let longest = if random.one_in(16) { 600 } else { 16 };
            self.depth + 1 + random.below(longest)
        };
        match random.below(if is_rough_start { 12 } else { 16 }) {
            0 => Phase { cycles: pause(random), ready: 0, ..rough },
            1 => Phase { cycles: pause(random), offer: 0, ..rough },
            2 | 3 if self.until_reset == 0 => match random.below(4) {
                0 => Phase { reset: 64, ..rough },
                1 => Phase { cycles: 1, reset: ALWAYS, ready: 0, ..rough },
                _ => Phase { cycles: 1, reset: ALWAYS, ..rough },
            },
            2..12 => rough,
            _ => Phase::flowing(1 + random.below(2048 + 4 * self.depth), ALWAYS, ALWAYS),
        }
    }
}
