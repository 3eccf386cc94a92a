//! What holds for a random word, by formula. Long words are too slow to simulate.

use super::binary::Binary;
use crate::codes::blocks::Run;

/// The share of the digits of `blocks` that each value fills, for uniform data.
pub(super) fn digit_shares(blocks: &[Run], radix: u32) -> Vec<f64> {
    let (base, mut shares) = (f64::from(radix), vec![0.0; radix as usize]);
    let digits: usize = blocks.iter().map(|block| block.checks.len()).sum();
    for equal in blocks.chunk_by(|a, b| a.data.len() == b.data.len()) {
        for place in 0..equal[0].checks.len() {
            // As the number counts up, this digit takes so many steps, and the last may be cut short.
            let steps = (equal[0].data.len() as f64 - place as f64 * base.log2()).min(40.0).exp2();
            for (share, digit) in shares.iter_mut().zip(0..) {
                let turns =
                    (steps / base).floor() + (steps % base - f64::from(digit)).clamp(0.0, 1.0);
                *share += turns / steps * equal.len() as f64 / digits as f64;
            }
        }
    }
    shares
}

/// The chance that more than `t` wrong bits lead to another codeword. Their syndrome is as good as
/// random, and passes if `t` or fewer of the `open_bits` give it too.
pub(super) fn miscorrected(binary: &Binary, open_bits: f64, wrong_bits: usize) -> f64 {
    if binary.guard && wrong_bits == binary.t + 1 {
        return 0.0;
    }
    // The guard's own bit is not random: it says whether the number of wrong bits is odd.
    let (mut chance, mut log_share) = (0.0, f64::from(binary.guard) - binary.check_bits as f64);
    for flips in 0..=binary.t {
        if !binary.guard || flips % 2 == wrong_bits % 2 {
            chance += log_share.exp2();
        }
        log_share += ((open_bits - flips as f64) / (flips + 1) as f64).log2();
    }
    chance.min(1.0)
}
