//! Fast random numbers that a seed fixes on every machine.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use crate::Level;

/// One stream of numbers.
#[derive(Clone)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// One of the independent streams of a seed.
    pub fn new(seed: u64, stream: u64) -> Self {
        let scrambled = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        Self(Xoshiro256PlusPlus::seed_from_u64(scrambled ^ stream))
    }

    /// A stream of its own, so that what one user draws does not shift another's numbers.
    pub fn fork(&mut self) -> Self {
        Self::new(self.bits(), 0)
    }

    /// 64 of them.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in `0..bound`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// True once in so many times.
    #[inline]
    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    /// One of them, each as likely.
    #[inline]
    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    /// Uniform in `0..bound`.
    #[inline]
    pub fn level(&mut self, bound: u32) -> Level {
        self.below(bound as usize) as Level
    }

    /// Fills `cells` with random bits.
    #[inline]
    pub fn fill(&mut self, cells: &mut [u16]) {
        let quarters = |bits: u64| [0, 16, 32, 48].map(|shift| (bits >> shift) as u16);
        let (fours, rest) = cells.as_chunks_mut::<4>();
        fours.iter_mut().for_each(|four| *four = quarters(self.bits()));
        if !rest.is_empty() {
            rest.iter_mut().zip(quarters(self.bits())).for_each(|(cell, bits)| *cell = bits);
        }
    }

    /// Fills `cells` with levels below `bound`, uniform to within `bound` parts in 65,536.
    #[inline]
    pub fn fill_levels(&mut self, cells: &mut [Level], bound: u32) {
        self.fill(cells);
        cells.iter_mut().for_each(|cell| *cell = scaled(*cell, bound as u16));
    }
}

/// Turns 16 random bits into a number below `bound`.
#[inline]
pub fn scaled(bits: u16, bound: u16) -> u16 {
    ((u32::from(bits) * u32::from(bound)) >> 16) as u16
}
