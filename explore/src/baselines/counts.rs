//! The distribution of the number of wrong bits in many cells.

use crate::sample::total;

/// Smaller chances are dropped, which keeps a page's distribution a few thousand terms wide.
pub const NEGLIGIBLE: f64 = 1e-50;

/// The chance of each count from `first` on.
#[derive(Clone)]
pub struct Counts {
    first: usize,
    chances: Vec<f64>,
}

impl Counts {
    /// For one cell, from the chances of at least 1 wrong bit, at least 2, and so on.
    pub fn of_cell(at_least: &[f64]) -> Self {
        let mut chances = vec![0.0; at_least.len() + 1];
        let mut more = 0.0;
        for (bits, chance) in chances.iter_mut().enumerate().rev() {
            let this_or_more = if bits == 0 { 1.0 } else { at_least[bits - 1] };
            *chance = f64::max(this_or_more - more, 0.0);
            more += *chance;
        }
        Self { first: 0, chances }
    }

    /// For `cells` of these, each on its own.
    pub fn times(&self, cells: usize) -> Self {
        if cells == 0 {
            return Self { first: 0, chances: vec![1.0] };
        }
        let half = self.times(cells / 2);
        let even = half.plus(&half);
        if cells % 2 == 1 { even.plus(self) } else { even }
    }

    /// For both sets of cells together.
    pub fn plus(&self, other: &Self) -> Self {
        let mut chances = vec![0.0; self.chances.len() + other.chances.len() - 1];
        for (at, one) in other.chances.iter().enumerate() {
            chances[at..].iter_mut().zip(&self.chances).for_each(|(sum, two)| *sum += one * two);
        }
        while chances.pop_if(|chance| *chance < NEGLIGIBLE).is_some() {}
        let dropped = chances.iter().take_while(|&&chance| chance < NEGLIGIBLE).count();
        Self { first: self.first + other.first + dropped, chances: chances.split_off(dropped) }
    }

    /// The chances of the counts above `most`, with each count.
    pub fn each_above(&self, most: usize) -> impl Iterator<Item = (usize, f64)> {
        (self.first..).zip(self.chances.iter().copied()).filter(move |(count, _)| *count > most)
    }

    /// The chance of a count above `most`.
    pub fn above(&self, most: usize) -> f64 {
        total(self.each_above(most).map(|(_, chance)| chance)).min(1.0)
    }

    /// The least count that is passed with a chance of at most `risk`.
    pub fn quantile(&self, risk: f64) -> usize {
        let mut tail = 0.0;
        let passed = self.chances.iter().rposition(|chance| {
            tail += chance;
            tail > risk
        });
        self.first + passed.unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;

    #[test]
    fn single_bits_are_binomial_far_into_the_tail() {
        let counts = Counts::of_cell(&[0.035]).times(3657);
        let binomial = Binomial::new(0.035, 3657).unwrap();
        for most in [100, 200, 270] {
            assert!((counts.above(most) / binomial.sf(most as u64) - 1.0).abs() < 1e-8, "{most}");
        }
        let least = counts.quantile(1e-9);
        assert!(counts.above(least) <= 1e-9 && counts.above(least - 1) > 1e-9);
    }
}
