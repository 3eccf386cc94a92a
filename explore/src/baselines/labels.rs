//! Gray-coded bits on a cell's levels, or on the best subset of them.

use lmecc_model::Level;

use crate::bound::CellChance;
use crate::sample::Sample;

/// The levels that hold bits, and how a read is turned back into bits.
#[derive(Clone, Debug)]
pub struct Labels {
    /// A power of two of them, rising.
    pub levels: Vec<Level>,
    /// By level read: the place in `levels` that it is taken for.
    places: Vec<usize>,
}

impl Labels {
    /// For each number of bits from the most down to 1, the levels whose neighbours are confused least.
    pub fn fit(sample: &Sample) -> Vec<Self> {
        let q = sample.q as usize;
        // By level and threshold: the chances of a read below it, and of one at it or above.
        let tails = |level: usize| {
            let mut tails = vec![(0.0, 0.0); q + 1];
            for &(read, chance) in &sample.by_level[level].outcomes {
                tails[usize::from(read) + 1].0 = chance;
                tails[usize::from(read)].1 = chance;
            }
            (1..=q).for_each(|at| tails[at].0 += tails[at - 1].0);
            (0..q).rev().for_each(|at| tails[at].1 += tails[at + 1].1);
            tails
        };
        let tails: Vec<Vec<(f64, f64)>> = (0..q).map(tails).collect();
        // The best threshold between two levels, and its cost. Equal ones give way to the middle.
        let border = |low: usize, high: usize| {
            let cost = |at: usize| {
                (tails[low][at].1 + tails[high][at].0, (2 * at).abs_diff(low + high + 1), at)
            };
            let best = (low + 1..=high).map(cost).reduce(|a, b| if b < a { b } else { a });
            // Too small to outweigh any error, this spreads out levels that are never confused.
            best.map_or((f64::INFINITY, 0), |(cost, _, at)| {
                (cost + 1e-200 / (high - low) as f64, at)
            })
        };
        let borders: Vec<Vec<_>> =
            (0..q).map(|high| (0..high).map(|low| border(low, high)).collect()).collect();

        // By the number of levels less one, and by the highest: the least cost, and the level before.
        let mut chains = vec![vec![(0.0, 0); q]];
        let cheaper = |a: (f64, usize), b: (f64, usize)| if b.0 < a.0 { b } else { a };
        for _ in 1..1 << q.ilog2() {
            let shorter = &chains[chains.len() - 1];
            let longer = |high: usize| {
                let through = |low: usize| (shorter[low].0 + borders[high][low].0, low);
                (0..high).map(through).fold((f64::INFINITY, 0), cheaper)
            };
            chains.push((0..q).map(longer).collect());
        }
        let labels = |bits: u32| {
            let chains = &chains[..1 << bits];
            let ends = chains[chains.len() - 1].iter().zip(0..).map(|(chain, end)| (chain.0, end));
            let mut levels = vec![ends.fold((f64::INFINITY, 0), cheaper).1];
            for chains in chains[1..].iter().rev() {
                levels.push(chains[levels[levels.len() - 1]].1);
            }
            levels.reverse();
            let thresholds: Vec<_> =
                levels.windows(2).map(|pair| borders[pair[1]][pair[0]].1).collect();
            Self {
                levels: levels.into_iter().map(|level| level as Level).collect(),
                places: (0..q).map(|read| thresholds.partition_point(|&at| at <= read)).collect(),
            }
        };
        (1..=q.ilog2()).rev().map(labels).collect()
    }

    /// Bits in a cell.
    pub fn bits(&self) -> usize {
        self.levels.len().ilog2() as usize
    }

    /// The chances that a cell has at least 1 wrong bit, at least 2, and so on.
    pub fn wrong_bits(&self, sample: &Sample) -> Vec<CellChance> {
        let mut shares = vec![0.0; self.places.len()];
        for &level in &self.levels {
            shares[usize::from(level)] = 1.0 / self.levels.len() as f64;
        }
        let gray = |level: Level| {
            let place = self.places[usize::from(level)];
            place ^ (place >> 1)
        };
        let at_least = |bits: u32| {
            CellChance::new(sample, &shares, |written| {
                written.chance(|read| (gray(written.level) ^ gray(read)).count_ones() >= bits)
            })
        };
        (1..=self.bits() as u32).map(at_least).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{sample, shipped};

    #[test]
    fn a_subset_avoids_the_levels_that_are_confused() {
        let sample = shipped("rram-q8-relaxed");
        let labels = Labels::fit(&sample);
        assert_eq!(labels.iter().map(Labels::bits).collect::<Vec<_>>(), [3, 2, 1]);
        assert_eq!(labels[1].levels, [0, 3, 6, 7]);
        assert_eq!(labels[1].wrong_bits(&sample)[0].mean, 0.0);
    }

    #[test]
    fn a_move_of_two_levels_costs_two_bits() {
        let sample = sample("90,6,4,0\n0,100,0,0\n0,0,100,0\n2,0,0,99");
        let wrong = Labels::fit(&sample)[0].wrong_bits(&sample);
        assert!((wrong[0].mean - (0.1 + 2.0 / 101.0) / 4.0).abs() < 1e-15);
        assert!((wrong[1].mean - 0.04 / 4.0).abs() < 1e-15);
    }
}
