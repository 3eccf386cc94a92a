//! Cells on the wires of a port: the first cell in the top bits.

use lmecc_model::Level;

use super::stimulus::GROUP_WORDS;
use crate::simulator::Slot;

/// Puts the words of a group on a port. It packs all their cells as one string of bits, which is a
/// loop with no odd cells at the end of each word, and then cuts that into words.
#[derive(Default)]
pub(super) struct Packer {
    /// The lowest first, so the last word comes first.
    bytes: Vec<u8>,
}

impl Packer {
    /// Writes cells of `bits` each to `slot`, a word in each of the group's `frames`.
    pub fn pack(&mut self, cells: &[Level], bits: u32, slot: Slot, frames: &mut [u64]) {
        self.bytes.resize(self.bytes.len().max(cells.len() / 8 * bits as usize + 16), 0);
        // With the width a constant, so are the shifts.
        match bits {
            1 => self.join(cells, 1),
            2 => self.join(cells, 2),
            3 => self.join(cells, 3),
            4 => self.join(cells, 4),
            _ => self.join(cells, bits),
        }
        let (stride, width) = (frames.len() / GROUP_WORDS, slot.width as usize);
        for (part, at) in slot.words().enumerate() {
            let mask = u64::MAX >> (64 * (part + 1)).saturating_sub(width);
            for (from_last, frame) in frames.rchunks_exact_mut(stride).enumerate() {
                let low = from_last * width + 64 * part;
                let bytes =
                    self.bytes[low / 8..low / 8 + 16].try_into().expect("those are 16 bytes");
                frame[at] = (u128::from_le_bytes(bytes) >> (low % 8)) as u64 & mask;
            }
        }
    }

    /// Eight cells fill whole bytes. Each store runs past them, and the next one writes over that.
    #[inline(always)]
    fn join(&mut self, cells: &[Level], bits: u32) {
        let four = |cells: &[Level]| {
            if bits > 4 {
                return cells.iter().fold(0, |high, &cell| high << bits | u64::from(cell));
            }
            // One product moves four cells, in reverse order, into its top 16 bits.
            let gather = 1 << (48 + 3 * bits) | 1 << (32 + 2 * bits) | 1 << (16 + bits) | 1;
            let spread = cells.iter().rev().fold(0, |high, &cell| high << 16 | u64::from(cell));
            spread.wrapping_mul(gather) >> 48
        };
        let bytes = &mut self.bytes[..];
        for (at, eight) in cells.as_chunks::<8>().0.iter().rev().enumerate() {
            let joined =
                u128::from(four(&eight[..4])) << (4 * bits) | u128::from(four(&eight[4..]));
            let stored = if bits > 8 { 16 } else { 8 };
            bytes[at * bits as usize..][..stored].copy_from_slice(&joined.to_le_bytes()[..stored]);
        }
    }
}

/// The cells on a port of `width` bits, as text.
pub(super) fn spell(port: &[u64], width: u32, bits: u32) -> String {
    let bit = |at: u32| port[at as usize / 64] >> (at % 64) & 1;
    let cell = |low: u32| (0..bits).map(|at| bit(low + at) << at).sum::<u64>().to_string();
    (0..width / bits).rev().map(|index| cell(index * bits)).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use lmecc_model::random::Random;

    /// The frames of a group, each of which has the port alone.
    fn packed(packer: &mut Packer, cells: &[Level], bits: u32) -> Vec<u64> {
        let slot = Slot::first("port", bits * (cells.len() / GROUP_WORDS) as u32);
        let mut frames = vec![u64::MAX; GROUP_WORDS * slot.words().end];
        packer.pack(cells, bits, slot, &mut frames);
        frames
    }

    #[test]
    fn the_first_cell_sits_in_the_top_bits() {
        let cells = [1, 2, 3, 4, 5].repeat(GROUP_WORDS);
        assert_eq!(packed(&mut Packer::default(), &cells, 4), [0x12345; GROUP_WORDS]);
    }

    #[test]
    fn cells_of_any_width_come_back() {
        let (mut random, mut packer) = (Random::new(1, 0), Packer::default());
        for (bits, count) in
            (1..=9u32).flat_map(|bits| (1..=130u32).map(move |count| (bits, count)))
        {
            let mut cells = vec![0; GROUP_WORDS * count as usize];
            random.fill_levels(&mut cells, 1 << bits);
            let frames = packed(&mut packer, &cells, bits);
            for (port, word) in
                frames.chunks(frames.len() / GROUP_WORDS).zip(cells.chunks(count as usize))
            {
                let expected: Vec<_> = word.iter().map(Level::to_string).collect();
                assert_eq!(spell(port, bits * count, bits), expected.join(" "));
            }
            let ones: u32 = cells.iter().map(|cell| cell.count_ones()).sum();
            assert_eq!(frames.iter().map(|word| word.count_ones()).sum::<u32>(), ones);
        }
    }
}
