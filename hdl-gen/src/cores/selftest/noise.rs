//! Pseudo-random bits, from Marsaglia's 32-bit xorshift.

use crate::ir::{Bit, Bus};
use crate::rtl::Module;

/// A register of as many as are needed, which moves on at each `step`. Two with one seed give the same sequence.
pub(super) fn noise(m: &mut Module, name: &str, width: usize, seed: u32, step: Bit) -> Bus {
    let up = |bits: &Bus, by: usize| bits.padded(bits.width() + by).low(bits.width());
    let (state, bits) =
        (m.signal(&format!("{name}_state"), "", 32), m.signal(name, "noise", width));
    let first = m.wire(&format!("{name}_first"), "", &state ^ up(&state, 13));
    let second = m.wire(&format!("{name}_second"), "", &first ^ first.top(15).widened(32));
    m.reset_to(&state, i64::from(seed));
    m.reset_to(&bits, 0);
    m.when(step, |m| {
        m.set(&state, &second ^ up(&second, 5));
        // Each bit also takes in its neighbour's past, which tells apart those that are 32 apart.
        m.set(&bits, up(&bits, 1) ^ state.repeated(width.next_multiple_of(32)).low(width));
    });
    bits
}
