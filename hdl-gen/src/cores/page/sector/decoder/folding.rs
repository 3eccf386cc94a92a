//! How wide the solver is.

/// A discrepancy is worked out in two clocks, kept, and tested for zero, before the clock that hands it on.
const FEWEST_STEPS: usize = 5;

/// How the work is spread.
#[derive(Clone, Copy)]
pub(super) struct Folding {
    /// Elements that are worked out side by side.
    pub width: usize,
    /// The clocks of an iteration.
    pub steps: usize,
    /// That take words in turn, where one would be too slow.
    pub solvers: usize,
}

impl Folding {
    pub fn row(t: usize) -> usize {
        t + t / 2 + 1
    }

    pub fn new(t: usize, clocks: usize) -> Self {
        let solvers = ((t + 1) * FEWEST_STEPS + 1).div_ceil(clocks.max(FEWEST_STEPS));
        let longest = ((solvers * clocks).saturating_sub(1) / (t + 1)).max(FEWEST_STEPS);
        let width = Self::row(t).div_ceil(longest);
        Self { width, steps: Self::row(t).div_ceil(width).max(FEWEST_STEPS), solvers }
    }

    /// The clocks in which a locator comes out.
    pub fn slots(self, t: usize) -> usize {
        (t + 1).div_ceil(self.width)
    }

    /// The clock and the lane in which the coefficient of `x^power` does.
    pub fn place_of(self, t: usize, power: usize) -> (usize, usize) {
        let at = power / 2 + power % 2 * (t / 2 + 1);
        (at / self.width, at % self.width)
    }
}
