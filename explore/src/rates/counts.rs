//! The distribution of what the errors of many cells cost in all.

use crate::sample::total;

/// Smaller chances are dropped, since floats get slow as their products near the least.
pub const LEAST_KEPT: f64 = 1e-150;

/// The chance of each cost. The last stands for that cost or more, so a tail is never taken from 1.
#[derive(Clone)]
pub struct Counts(Vec<f64>);

impl Counts {
    /// For no cell at all, with costs told apart up to `top`.
    pub fn none(top: usize) -> Self {
        Self::of_cell(top, [(0, 1.0)])
    }

    /// For one cell, from its costs and their chances.
    pub fn of_cell(top: usize, costs: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut chances = vec![0.0; top + 1];
        costs.into_iter().for_each(|(cost, chance)| chances[cost.min(top)] += chance);
        Self(chances)
    }

    /// For `cells` of these, each on its own.
    pub fn times(&self, cells: usize) -> Self {
        if cells == 0 {
            return Self::none(self.0.len() - 1);
        }
        let half = self.times(cells / 2);
        let even = half.plus(&half);
        if cells % 2 == 1 { even.plus(self) } else { even }
    }

    /// For both sets of cells together.
    pub fn plus(&self, other: &Self) -> Self {
        let top = self.0.len() - 1;
        let (mut chances, mut enough) = (vec![0.0; top + 1], 0.0);
        for (cost, &one) in other.0.iter().enumerate() {
            enough += self.0[top - cost];
            if one > 0.0 {
                chances[cost..top].iter_mut().zip(&self.0).for_each(|(sum, two)| *sum += one * two);
                chances[top] += one * enough;
            }
        }
        chances.iter_mut().filter(|chance| **chance < LEAST_KEPT).for_each(|chance| *chance = 0.0);
        Self(chances)
    }

    /// The costs above `most`, with their chances.
    pub fn each_above(&self, most: usize) -> impl Iterator<Item = (usize, f64)> {
        self.0.iter().copied().enumerate().skip(most + 1)
    }

    /// The chance of a cost above `most`.
    pub fn above(&self, most: usize) -> f64 {
        total(self.each_above(most).map(|(_, chance)| chance)).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;

    #[test]
    fn single_bits_are_binomial_far_into_the_tail() {
        let counts = Counts::of_cell(271, [(0, 0.965), (1, 0.035)]).times(3657);
        let binomial = Binomial::new(0.035, 3657).unwrap();
        for most in [100, 200, 270] {
            assert!((counts.above(most) / binomial.sf(most as u64) - 1.0).abs() < 1e-8, "{most}");
        }
    }
}
