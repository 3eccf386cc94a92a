//! How much worse than measured a code may be, given that the sample is finite.
//!
//! A code's failure grows with a few chances of one cell, such as that of moving at all and that of
//! moving too far. Each is a weighted sum of counts, which the gamma method bounds (M. P. Fay and
//! E. J. Feuer, Statistics in Medicine 16, 1997). With no error in `N` reads it gives `3 / N`.

use statrs::distribution::{ContinuousCDF, Gamma, Normal};

use crate::sample::total;

/// The share of samples whose bound may be too low.
pub const RISK: f64 = 0.05;

/// What one level adds to a [`CellChance`].
#[derive(Clone, Copy, Default)]
pub struct Exposure {
    /// Unknown for a file of probabilities.
    pub reads: Option<u64>,
    /// The share of a word's cells that hold it, and in which a larger sample may show this error.
    pub share: f64,
    /// What it adds to the chance.
    pub chance: f64,
    /// The part of that which was measured.
    pub measured: f64,
}

/// The chance of some kind of error in one cell of a word.
#[derive(Clone, Copy)]
pub struct CellChance {
    /// What was measured.
    pub mean: f64,
    /// What stuck cells add.
    pub stuck: f64,
    variance: f64,
    /// What one more error in the sample could add to the mean. It is 0 without counts.
    largest_step: f64,
}

impl CellChance {
    /// From the exposure of each level.
    pub fn new(levels: &[Exposure]) -> Self {
        let step = |level: &Exposure| level.reads.map_or(0.0, |reads| level.share / reads as f64);
        Self {
            mean: total(levels.iter().map(|level| level.measured)),
            stuck: total(levels.iter().map(|level| (level.chance - level.measured).max(0.0))),
            variance: total(levels.iter().map(|level| level.measured * step(level))),
            largest_step: levels.iter().map(step).fold(0.0, f64::max),
        }
    }

    /// Those that may be the largest, for a cell that holds any one of `levels`.
    ///
    /// A level that showed such an error is bounded by its own reads. The sample does not tell the
    /// others apart, so they share the allowance that the `average` cell has for errors never seen.
    pub fn of_worst(levels: impl Iterator<Item = Exposure>, average: &Self) -> Vec<Self> {
        let mut largest = Vec::<Self>::new();
        for level in levels {
            let mut own = Self::new(&[level]);
            if own.mean == 0.0 {
                own.largest_step = average.largest_step;
            }
            if !largest.iter().any(|other| other.covers(&own)) {
                largest.retain(|other| !own.covers(other));
                largest.push(own);
            }
        }
        largest
    }

    fn covers(&self, other: &Self) -> bool {
        self.mean >= other.mean
            && self.stuck >= other.stuck
            && self.largest_step >= other.largest_step
    }

    pub fn is_unsure(&self) -> bool {
        self.largest_step > 0.0
    }

    /// The bound on the mean, from a sample with the same rates and `scale` times the reads.
    pub fn upper(&self, risk: f64, scale: f64) -> f64 {
        if !self.is_unsure() {
            return self.mean;
        }
        let step = self.largest_step / scale;
        let (mean, variance) = (self.mean + step, self.variance / scale + step * step);
        let shape = mean * mean / variance;
        (gamma_quantile(shape, 1.0 - risk) * variance / mean).min(1.0)
    }
}

fn gamma_quantile(shape: f64, below: f64) -> f64 {
    if shape < 1000.0 {
        return Gamma::new(shape, 1.0).expect("the shape is at least 1").inverse_cdf(below);
    }
    // Wilson and Hilferty's formula. It is right to six digits here, where the series is slow.
    let spread = 1.0 / (9.0 * shape);
    shape * (1.0 - spread + Normal::standard().inverse_cdf(below) * spread.sqrt()).powi(3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_weights_give_the_exact_poisson_bounds() {
        // The one-sided 95% limits for 0, 1 and 10 events, and for one past the switch of formula.
        for (errors, limit) in [(0, 2.9957), (1, 4.7439), (10, 16.9622), (2000, 2075.141)] {
            let level = |errors: i32| {
                let chance = f64::from(errors) / 200_000.0;
                Exposure { reads: Some(100_000), share: 0.5, chance, measured: chance }
            };
            let found = CellChance::new(&[errors, 0].map(level)).upper(RISK, 1.0) * 200_000.0;
            assert!((found / limit - 1.0).abs() < 1e-4, "{errors} errors: {found}");
        }
    }
}
