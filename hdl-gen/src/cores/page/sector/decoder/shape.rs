//! Chooses the subfield of a search, and how many cosets and bits it tries in a clock.

use super::in_order::InOrder;
use super::job::Job;
use crate::rtl::Basis;

/// The sizes of a [search by cosets](super::cosets).
#[derive(Clone, Copy)]
pub(super) struct Cosets {
    /// `s`.
    pub subfield: usize,
    /// `L`: how many cosets there are, and how far apart the places of one lie.
    pub count: usize,
    /// The places of a coset that may lie within the word.
    pub places: usize,
    /// Cosets in a clock.
    pub together: usize,
    pub passes: usize,
}

impl Cosets {
    /// The one with the fewest LUTs that keeps pace, unless a search in order has fewer.
    pub fn cheapest(job: Job) -> Option<Self> {
        let (bits, order) = (job.bits(), job.code.field().order());
        let clocks = job.clocks.checked_sub(1).filter(|&clocks| clocks > 1)?;
        let shape = |subfield: usize| {
            let count = order / ((1 << subfield) - 1);
            let passes = subfield.div_ceil(subfield.div_ceil((clocks / count).max(1)));
            let places = job.code.length().div_ceil(count);
            Self { subfield, count, places, together: count.div_ceil(clocks), passes }
        };
        let shapes = (2..bits).filter(|&subfield| bits.is_multiple_of(subfield)).map(shape);
        shapes.min_by_key(|it| it.cost(job)).filter(|it| it.cost(job) < InOrder::cost(job))
    }

    /// Roughly, in LUTs.
    fn cost(self, job: Job) -> usize {
        let (s, bits, terms, classes) =
            (self.subfield, job.bits(), job.code.t + 1, self.classes(job));
        let fold = match self.together {
            1 if classes == terms => 0,
            1 => (terms - classes) * bits / 3 + classes * bits * bits / 7,
            cosets => cosets * terms * bits * bits / 13,
        };
        let sums = (classes.div_ceil(2) * s).min(self.group());
        let one_bit = classes * s * s / 10 + self.window() * (sums / 12 + 1);
        fold + self.together * (bits / s * self.given() * one_bit + 4 * self.places) + 350
    }

    /// `K`.
    pub fn group(self) -> usize {
        (1 << self.subfield) - 1
    }

    /// The terms that are left once they are added up.
    pub fn classes(self, job: Job) -> usize {
        self.group().min(job.code.t + 1)
    }

    /// The bits of each part that a pass works out.
    pub fn given(self) -> usize {
        self.subfield.div_ceil(self.passes)
    }

    /// The places that are tried. Each pass begins one place further on.
    pub fn window(self) -> usize {
        self.places + self.passes - 1
    }

    /// The clocks of a pass.
    pub fn lap(self) -> usize {
        self.count.div_ceil(self.together)
    }

    /// The powers of `ω` fall, so that a product with `ω` moves each bit to the front.
    pub fn basis(self, bits: usize) -> Basis {
        let (s, count) = (self.subfield, self.count);
        let exponent = match bits == s {
            true => format!("{count}*({} - b)", s - 1),
            false => format!("{count}*({} - b % {s}) + b/{s}", s - 1),
        };
        Basis { bits, exponent, given: bits }
    }
}
