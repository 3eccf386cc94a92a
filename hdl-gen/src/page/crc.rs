//! CRC-32C, a whole beat at a time.
//!
//! The CRC that is stored is the inverse of a plain remainder of the inverted page. So a blank page is
//! ones throughout, and the remainder of any inverted page with its CRC is zero. That of a
//! scrambled page starts from the page's seed, and not from zero.

use lmecc_model::stream::Part;

use crate::interface::Side;
use crate::ir::{Bit, Bus, Matrix, Op};
use crate::module::Module;
use crate::stream::Chain;

/// Reflected, as the bits of a byte are taken lowest first: bit 31 stands for 1.
const POLYNOMIAL: u32 = 0x82F6_3B78;

/// The remainder of wires that each stand for a power of `x`; none for one that does not count.
fn remainder_of(m: &mut Module, wires: &Bus, power: impl Fn(usize) -> Option<usize>) -> Bus {
    let times_x = |remainder: u32, _| (remainder >> 1) ^ ((remainder & 1) * POLYNOMIAL);
    let terms: Vec<_> = (0..wires.width())
        .map(|at| power(at).map_or(0, |power| (0..power).fold(1 << 31, times_x)))
        .collect();
    m.lowered(|c| {
        c.step("crc", "a bit of the next remainder: the parity of the bits that leave it when divided by the CRC's polynomial");
        c.linear(&Matrix::new(32, wires.width(), |row, column| terms[column] >> row & 1 == 1), wires)
    })
}

/// The remainder of all that came before a beat, and then the beat.
///
/// A `seed` counts as XORed onto the bits from this beat on; it may have no wires. If it is wider than a beat,
/// the remainder is kept times a power of `x`, which is zero just as often.
pub(super) fn checked(m: &mut Module, earlier: &Bus, beat: &Bus, seed: &Bus) -> Bus {
    let (bits, first) = (beat.width(), beat.width().max(seed.width()) - 1);
    let power = |at: usize| match at.checked_sub(32) {
        None => bits + 31 - at,
        Some(at) => first - at.checked_sub(bits).unwrap_or(at),
    };
    remainder_of(m, &Bus::join([seed, &beat.inverted(), earlier]), |at| Some(power(at)))
}

/// The same times `x^32`, for the first `bytes` of the beat. Any later byte must be 0xFF.
fn appended(m: &mut Module, mixed: &Bus, bytes: usize) -> Bus {
    remainder_of(m, mixed, |at| (at < 32.max(8 * bytes)).then(|| 8 * bytes + 31 - at))
}

/// Appends the four bytes of CRC to a page. Lanes past the end of the page are 0xFF, before and after.
pub(super) fn seal(chain: &mut Chain, side: Side) {
    let mut s = chain.stage("seal", "appends the four bytes of CRC-32C to a page");
    let (in_valid, in_last, room, beat) =
        (s.in_valid, s.input("last").bit(0), s.out_ready, s.input("data"));
    let (final_lanes, more_beats) = (side.final_lanes(), (side.final_lanes() + 3) / side.lanes);
    let is_first = s.flag("first", "the next beat in starts a page", true);
    let meaning = "bit 0: the beat out has the page's last byte; bit i: it comes i beats later";
    let ending = s.signal("ending", meaning, more_beats + 1);
    s.reset_to(&ending, 0);
    let remains = s.any_set(&ending.low(more_beats));
    let remains = s.when("crc_remains", "", remains);
    let in_ready = s.in_ready;
    let take = s.when("take", "", in_valid & in_ready);
    s.set(take, is_first, in_last);
    let ends = s.bit(take & in_last);
    s.set(room, &ending, Bus::join([&ending.low(more_beats), &ends.into()]));
    s.offer(room, in_valid | remains);

    let (remainder, width) = (s.signal("remainder", "", 32), beat.width().max(32));
    let seed = s.has_input("seed").then(|| s.input("seed"));
    let so_far = s.choose(!is_first, &remainder, &seed.unwrap_or(Bus::constant(0, 32)));
    let mixed = s.bitwise(Op::Xor, &so_far.widened(width), &beat.inverted().widened(width));
    let mixed = s.wire("mixed", "", mixed);
    let (after_any, after_final) =
        (appended(&mut s, &mixed, side.lanes), appended(&mut s, &mixed, final_lanes));
    let next = s.choose(in_last, &after_final, &after_any);
    s.set(take, &remainder, next);

    let held = s.signal("held", "", beat.width());
    let next = s.choose(remains, &Bus::filled(Bit::ONE, beat.width()), &beat);
    s.set(room, &held, next);
    let mut lanes = held.reversed(8).fields(8);
    for byte in 0..4 {
        let (beat, lane) = ((final_lanes + byte) / side.lanes, (final_lanes + byte) % side.lanes);
        lanes[lane] =
            s.choose(ending.bit(beat), &remainder.slice(8 * byte, 8).inverted(), &lanes[lane]);
    }
    let (data, last) = (s.same_output("data"), s.same_output("last"));
    s.drive(data, Bus::join(lanes.iter().rev()));
    s.drive(last, ending.top(1));
    s.carry(&["seed"], 1, take);
    s.accept(room & !remains, true);
    chain.add(s, [Part::Trailer(more_beats).lockstep()]);
}
