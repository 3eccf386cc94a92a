//! CRC-32C, a whole beat at a time.
//!
//! The CRC that is stored is the inverse of a plain remainder of the inverted page. So a blank page is
//! ones throughout, and the remainder of any inverted page with its CRC is zero. That of a
//! scrambled page starts from the page's seed, and not from zero.

use lmecc_model::stream::Part;

use crate::interface::Side;
use crate::ir::{Bus, Matrix};
use crate::parts::Chain;
use crate::rtl::{Array, Expr, Module, Operand};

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

/// Appends the four bytes of CRC to a page. Lanes past the end of the page must be 0xFF, and those past
/// the CRC are then anything.
pub(super) fn seal(chain: &mut Chain, side: Side) {
    let (final_lanes, more_beats) = (side.final_lanes(), (side.final_lanes() + 3) / side.lanes);
    let (purpose, timing) =
        ("appends the four bytes of CRC-32C to a page", Part::Trailer(more_beats));
    chain.part("seal", purpose, [timing.lockstep()], |m, io| {
        let (input, room) = (io.input.clone(), io.output.ready);
        let (in_last, beat) = (input.flag("last"), &input["data"]);
        let meaning = "bit 0: the beat out has the page's last byte; bit i: it comes i beats later";
        let ending = m.signal("ending", meaning, more_beats + 1);
        let remains = m.condition("crc_remains", "", ending.low(more_beats).any_set());
        let take = m.condition("take", "", input.moves());
        let is_first = m.first_of("the next beat in starts a page", take, in_last);
        let (remainder, width) = (m.signal("remainder", "", 32), beat.width().max(32));
        let seed = input.find("seed").map_or(Expr::from(0), |seed| (&seed.wires).into());
        let so_far = m.wires(is_first.choose(seed, &remainder)).widened(width);
        let mixed = m.wire("mixed", "", so_far ^ beat.inverted().widened(width));
        let [after_any, after_final] = [side.lanes, final_lanes].map(|it| appended(m, &mixed, it));
        m.set_if(take, &remainder, in_last.choose(after_final, after_any));

        let (held, ends) = (m.signal("held", "", beat.width()), m.wires(take & in_last));
        m.reset_to(&ending, 0);
        io.offer(m, room, input.valid | remains);
        m.when(room, |m| {
            m.set(&ending, Bus::join([&ending.low(more_beats), &ends]));
            m.set(&held, beat);
        });
        let (mut lanes, crc) = (Array::of(&held, 8), Array::of(&remainder.inverted(), 8));
        for byte in 0..4 {
            let (beat, lane) =
                ((final_lanes + byte) / side.lanes, (final_lanes + byte) % side.lanes);
            lanes.0[lane] = m.wires(ending.bit(beat).choose(&crc[byte], &lanes[lane]));
        }
        let (data, last) = (io.give_same(m, "data"), io.give_same(m, "last"));
        m.drive(data, lanes.packed());
        m.drive(last, ending.top(1));
        io.carry(m, &["seed"], 1, take);
        room & !remains
    });
}
