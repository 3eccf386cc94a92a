//! Cells on the wires of a port: the first cell in the top bits.

use lmecc_model::Level;

/// Writes cells of `bits` each over all of `port`.
#[inline]
pub(super) fn pack(cells: &[Level], bits: u32, port: &mut [u64]) {
    // With the width a constant, so are most shifts and products.
    match bits {
        1 => pack_any(cells, 1, port),
        3 => pack_any(cells, 3, port),
        4 => pack_any(cells, 4, port),
        _ => pack_any(cells, bits, port),
    }
}

#[inline(always)]
fn pack_any(cells: &[Level], bits: u32, port: &mut [u64]) {
    let (mut pending, mut filled, mut at) = (0u64, 0, 0);
    let mut put = |value: u64, width: u32| {
        pending |= value << filled;
        filled += width;
        if filled >= 64 {
            port[at] = pending;
            (at, filled) = (at + 1, filled - 64);
            pending = value >> (width - filled);
        }
    };
    let (first, fours) = cells.as_rchunks::<4>();
    if bits <= 4 {
        // One product moves four cells, in reverse order, into its top 16 bits.
        let gather = 1 << (48 + 3 * bits) | 1 << (32 + 2 * bits) | 1 << (16 + bits) | 1;
        for four in fours.iter().rev() {
            let [a, b, c, d] = four.map(u64::from);
            put((a | b << 16 | c << 32 | d << 48).wrapping_mul(gather) >> 48, 4 * bits);
        }
    } else {
        for four in fours.iter().rev() {
            put(four.iter().fold(0, |value, &cell| value << bits | u64::from(cell)), 4 * bits);
        }
    }
    first.iter().rev().for_each(|&cell| put(cell.into(), bits));
    if filled > 0 {
        port[at] = pending;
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
    use crate::random::Random;

    #[test]
    fn the_first_cell_sits_in_the_top_bits() {
        let mut port = [0];
        pack(&[1, 2, 3, 4, 5], 4, &mut port);
        assert_eq!(port, [0x12345]);
    }

    #[test]
    fn cells_of_any_width_come_back() {
        let mut random = Random::new(1, 0);
        for (bits, count) in
            (1..=9u32).flat_map(|bits| (1..=130u32).map(move |count| (bits, count)))
        {
            let mut cells = vec![0; count as usize];
            random.fill_levels(&mut cells, 1 << bits);
            let mut port = vec![u64::MAX; (bits * count).div_ceil(64) as usize];
            pack(&cells, bits, &mut port);
            let expected: Vec<_> = cells.iter().map(Level::to_string).collect();
            assert_eq!(spell(&port, bits * count, bits), expected.join(" "));
            let ones = |count: u32, cell: &Level| count + cell.count_ones();
            assert_eq!(
                port.iter().map(|word| word.count_ones()).sum::<u32>(),
                cells.iter().fold(0, ones)
            );
        }
    }
}
