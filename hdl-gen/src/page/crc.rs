//! CRC-32C over a whole beat at once.

/// Reflected, as the bits of a byte are taken lowest first.
const POLYNOMIAL: u32 = 0x82F6_3B78;

/// The lines of a function that takes a remainder past the first `bytes` bytes of a beat.
/// Any later byte of the beat must be zero.
pub(super) fn function(name: &str, bytes: usize, bus_bytes: usize) -> Vec<String> {
    let (beat_bits, width) = (8 * bus_bytes, 32.max(8 * bus_bytes));
    let shift = |remainder: u32, _| (remainder >> 1) ^ ((remainder & 1) * POLYNOMIAL);
    // What each bit of `mixed` adds to the new remainder.
    let effect = |bit: usize| match (8 * bytes).checked_sub(bit) {
        Some(shifts @ 1..) => (0..shifts).fold(1, shift),
        _ if bit < 32 => 1 << (bit - 8 * bytes),
        _ => 0,
    };
    let effects: Vec<u32> = (0..width).map(effect).collect();
    let row = |bit: u32| {
        let digit = |four: &[u32]| four.iter().rev().fold(0, |sum, e| sum << 1 | (e >> bit & 1));
        let mask: String =
            effects.chunks(4).rev().map(|four| format!("{:x}", digit(four))).collect();
        format!("    {name}[{bit}] = ^(mixed & {width}'h{mask});")
    };
    let widened = |value: &str, bits: usize| match width - bits {
        0 => value.to_owned(),
        zeros => format!("{{{zeros}'d0, {value}}}"),
    };
    let mut lines = vec![
        format!("function [31:0] {name}(input [31:0] earlier, input [{}:0] beat);", beat_bits - 1),
        format!("  reg [{}:0] mixed;", width - 1),
        "  begin".into(),
        format!("    mixed = {} ^ {};", widened("earlier", 32), widened("beat", beat_bits)),
    ];
    lines.extend((0..32).map(row));
    lines.extend(["  end".into(), "endfunction".into()]);
    lines
}
