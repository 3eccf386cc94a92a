//! Sends cells through a measured channel.

use lmecc_model::Level;
use lmecc_model::channel::Channel;

use lmecc_model::random::Random;

/// Measured errors, ready to draw from.
pub(crate) struct Noise {
    /// For each level written, the levels read, likeliest first, each with the number of the
    /// 2^64 random values that give it or an earlier one.
    reads: Vec<Vec<(u64, Level)>>,
}

impl Noise {
    pub fn new(channel: &Channel) -> Self {
        let row = |written: Level| {
            let mut reads: Vec<_> =
                channel.probabilities(written).iter().copied().zip(0..).collect();
            reads.retain(|(chance, _)| *chance > 0.0);
            reads.sort_by(|a, b| b.0.total_cmp(&a.0));
            // Summed from the rarest, whose chances would be lost in rounding beside the likeliest.
            let mut rarer = 0.0;
            let bound = |&(chance, level): &(f64, Level)| {
                let last_value = u64::MAX - (rarer * 2f64.powi(64)) as u64;
                rarer += chance;
                (last_value, level)
            };
            let mut row: Vec<_> = reads.iter().rev().map(bound).collect();
            row.reverse();
            row
        };
        Self { reads: (0..channel.levels() as Level).map(row).collect() }
    }

    /// Sends each cell through the channel.
    #[inline]
    pub fn apply(&self, random: &mut Random, cells: &mut [Level]) {
        for cell in cells {
            let bits = random.bits();
            let read =
                self.reads[usize::from(*cell)].iter().find(|(last_value, _)| bits <= *last_value);
            *cell = read.map_or(*cell, |&(_, level)| level);
        }
    }
}
