//! How much worse than measured a code may be, given that the sample is finite.
//!
//! A code's failure grows with a few chances of one cell, such as that of moving at all and that of
//! moving too far. Each is a weighted sum of counts, which the gamma method bounds (M. P. Fay and
//! E. J. Feuer, Statistics in Medicine 16, 1997). With no error in `N` reads it gives `3 / N`.

use statrs::distribution::{ContinuousCDF, Gamma, Normal};

use crate::sample::{Sample, total};

/// The share of samples whose bound may be too low.
const RISK: f64 = 0.05;

/// What one level adds to a [`CellChance`].
#[derive(Clone, Copy, Default)]
pub struct Exposure {
    /// The share of a word's cells that hold it, and in which a larger sample may show this error.
    pub share: f64,
    /// What it adds to the chance.
    pub chance: f64,
    /// The part of that which was measured.
    pub measured: f64,
}

/// The chance of some kind of error in one cell of a word.
pub struct CellChance {
    /// What was measured, and what stuck cells add.
    mean: f64,
    stuck: f64,
    variance: f64,
    /// What one more error in the sample could add to the mean. Unknown without counts.
    largest_step: Option<f64>,
}

impl CellChance {
    /// From the exposure of each level.
    pub fn new(sample: &Sample, levels: &[Exposure]) -> Self {
        let exposed = || sample.by_level.iter().zip(levels).filter(|(_, level)| level.share > 0.0);
        let steps =
            || exposed().map(|(read, level)| (level, read.reads.map(|n| level.share / n as f64)));
        Self {
            mean: total(levels.iter().map(|level| level.measured)),
            stuck: total(levels.iter().map(|level| (level.chance - level.measured).max(0.0))),
            variance: total(steps().map(|(level, step)| level.measured * step.unwrap_or(0.0))),
            largest_step: steps().try_fold(0.0, |most, (_, step)| Some(step?.max(most))),
        }
    }

    /// The bound from a sample with the same rates and `scale` times the reads.
    fn upper(&self, risk: f64, scale: f64) -> Option<f64> {
        let step = self.largest_step? / scale;
        if step == 0.0 {
            return Some(self.stuck);
        }
        let (mean, variance) = (self.mean + step, self.variance / scale + step * step);
        let shape = mean * mean / variance;
        Some((self.stuck + gamma_quantile(shape, 1.0 - risk) * variance / mean).min(1.0))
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

/// What the sample says for certain of a code's failure.
#[derive(Clone, Copy, Default)]
pub struct Support {
    pub upper_95: Option<f64>,
    /// How many reads, at the same rates, would bring the bound down to the target.
    pub reads_needed: Option<f64>,
}

impl Support {
    /// The bound from a sample with the same rates and `scale` times the reads.
    ///
    /// `failure` is that of a word whose cells have the given `chances`, and never falls as one rises.
    pub fn upper(
        chances: &[CellChance],
        failure: impl Fn(&[f64]) -> f64,
        scale: f64,
    ) -> Option<f64> {
        let unsure = chances.iter().filter(|chance| chance.largest_step != Some(0.0)).count();
        let bounds = chances.iter().map(|chance| chance.upper(RISK / unsure as f64, scale));
        Some(failure(&bounds.collect::<Option<Vec<_>>>()?).min(1.0))
    }

    pub fn new(
        sample: &Sample,
        chances: &[CellChance],
        failure: impl Fn(&[f64]) -> f64,
        target: f64,
    ) -> Self {
        let upper = |scale: f64| Self::upper(chances, &failure, scale);
        let (Some(upper_95), Some(reads)) = (upper(1.0), sample.reads) else {
            return Self::default();
        };
        let suffices =
            |decades: f64| upper(10f64.powf(decades)).is_some_and(|bound| bound <= target);
        let (mut too_few, mut enough) = (0.0, 40.0);
        let reads_needed = (upper_95 > target && suffices(enough)).then(|| {
            while enough - too_few > 0.001 {
                let middle = (too_few + enough) / 2.0;
                *(if suffices(middle) { &mut enough } else { &mut too_few }) = middle;
            }
            let needed = reads as f64 * 10f64.powf(enough);
            let unit = 10f64.powi(needed.log10() as i32 - 1).max(1.0);
            (needed / unit).ceil() * unit
        });
        Self { upper_95: Some(upper_95), reads_needed }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::sample;

    fn misread(sample: &Sample) -> CellChance {
        let half = |at: usize| sample.by_level[at].misread / 2.0;
        let level = |at| Exposure { share: 0.5, chance: half(at), measured: half(at) };
        CellChance::new(sample, &[0, 1].map(level))
    }

    #[test]
    fn equal_weights_give_the_exact_poisson_bounds() {
        // The one-sided 95% limits for 0, 1 and 10 events, and for one past the switch of formula.
        for (errors, limit) in [(0, 2.9957), (1, 4.7439), (10, 16.9622), (2000, 2075.141)] {
            let sample = sample(&format!("{},{errors}\n0,100000", 100_000 - errors));
            let chance = misread(&sample);
            let found = chance.upper(RISK, 1.0).unwrap() * 200_000.0;
            assert!((found / limit - 1.0).abs() < 1e-4, "{errors} errors: {found}");
        }
    }

    #[test]
    fn the_least_measured_level_sets_the_bound_and_the_reads_needed() {
        let sample = sample("1000,0\n0,9000");
        let chances = [misread(&sample)];
        let support = Support::new(&sample, &chances, |chances| chances[0], 1e-6);
        assert!((support.upper_95.unwrap() - 2.9957 / 2000.0).abs() < 1e-7);
        assert!((1.5e7..=1.6e7).contains(&support.reads_needed.unwrap()));
    }
}
