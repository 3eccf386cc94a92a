//! The keystream of `--scramble`, which docs/pages.md specifies.
//!
//! It is shaped for four-input LUTs: one makes each bit of the seed, and one each bit of the stream.

/// What a page's number is XORed with. So the one number whose seed is 0 is past any real device.
pub const NUMBER_MASK: u32 = 0x9E37_79B9;
/// Bit `i` of the XOR of a number's four bytes flips these bits of the seed, rotated left by `i`.
/// Any eight neighbours here hold two or three ones, and no two numbers get the same seed.
pub const SPREAD: u32 = 0x8898_88A2;
/// The upper half of the 64 bits that come before the stream. The seed is the lower half.
pub const START: u32 = 0x6A09_E667;
/// The bits among the last 64, the oldest as 0, whose XOR is the next bit. The period is 2^63 - 1.
pub const TAPS: [usize; 3] = [0, 41, 44];

/// What the keystream and the CRC of a page start from.
pub(super) fn seed_of(number: u32) -> u32 {
    let masked = number ^ NUMBER_MASK;
    let folded = masked.to_le_bytes().iter().fold(0, |folded, byte| folded ^ byte);
    let set_bits = (0..8).filter(|bit| folded >> bit & 1 == 1);
    set_bits.fold(masked, |seed, bit| seed ^ SPREAD.rotate_left(bit))
}

/// XORs the bytes of a page with its keystream.
pub(super) fn scramble(seed: u32, page: &mut [u8]) {
    let mut last = u64::from(START) << 32 | u64::from(seed);
    for pair in page.chunks_mut(2) {
        let key = TAPS.iter().fold(0, |key, tap| key ^ last >> tap);
        last = last >> 16 | key << 48;
        pair.iter_mut().zip(key.to_le_bytes()).for_each(|(byte, key)| *byte ^= key);
    }
}
