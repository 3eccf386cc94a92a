//! The keystream of `--scramble`, and the way of a page's number to it.

use lmecc_model::page::scrambler::{NUMBER_MASK, SPREAD, START, TAPS};
use lmecc_model::page::{PageFormat, SECTOR_NUMBER_SHIFT};
use lmecc_model::stream::{self, Backlog};

use crate::interface::Side;
use crate::ir::{Bit, Bus, Matrix};
use crate::parts::{Chain, Flow};
use crate::rtl::{Expr, Module, ONES, Operand};

/// Scrambles the bytes of a page. Lanes past its end stay 0xFF. `side` is what the chain has at its end.
pub(super) fn scramble(chain: &mut Chain, format: &PageFormat, taken: Side, side: Side) {
    keystream(chain, format, taken);
    let purpose = "XORs the bytes of a page with its keystream";
    chain.stages("scramble", purpose, Flow::Lockstep, 1, &["key"], |m, io, advance| {
        let (data, past_the_end) = (io.give_same(m, "data"), 8 * (side.lanes - side.final_lanes()));
        m.when(advance, |m| {
            m.set(&data, &io.input["data"] ^ &io.input["key"]);
            if past_the_end > 0 {
                m.set_if(io.input.flag("last"), data.top(past_the_end), ONES);
            }
        });
    });
}

/// Adds the field `key` to each beat of bytes, and `seed` for a CRC. `taken` is the core's bus in.
pub(super) fn keystream(chain: &mut Chain, format: &PageFormat, taken: Side) {
    let (has_crc, sectors) = (format.has_crc(), format.nand().map_or(1, |nand| nand.sectors()));
    let mut backlog = stream::backlog(&chain.timing, taken.beats());
    // The number of a NAND page stays until its last sector has begun.
    backlog.pages += usize::from(sectors > 1);
    let (bits, top) = (chain.end["data"].width(), &mut chain.top);
    top.section("A page's number is taken with the first beat of its packet");
    let [valid, ready, last] =
        ["s_axis_tvalid", "s_axis_tready", "s_axis_tlast"].map(|it| top.pin(it));
    let between = top.flag("between_packets", "the next beat in starts a packet", true);
    top.set_if(valid & ready, between, last);
    let begins =
        top.condition("packet_begins", "the core takes a first beat", valid & ready & between);

    let purpose = "gives each beat of a page the keystream that the page's number chooses";
    chain.stages("keystream", purpose, Flow::Lockstep, 1, &[], |m, io, advance| {
        let step = m.condition("step", "", advance & io.input.valid);
        let is_first = m.first_of("the next beat in starts a page", step, io.input.flag("last"));
        let (arrives, number) =
            (m.condition("page_arrives", "", step & is_first), m.port("page_number"));
        let number = if sectors > 1 {
            let sector = m.pointer("sector", sectors, arrives);
            let is_used_up = m.condition("last_arrives", "", arrives & (&sector).is(sectors - 1));
            let of_page = waiting(m, backlog, (begins, &number), is_used_up);
            let own = sector.padded(sector.width() + SECTOR_NUMBER_SHIFT).widened(32);
            m.wire("sector_number", "what the next sector is scrambled under", of_page ^ own)
        } else {
            waiting(m, backlog, (begins, &number), arrives)
        };

        m.section("The keystream");
        let meaning = "the page's seed with its first beat, and zero with the others";
        let seed =
            if has_crc { io.give(m, "seed", meaning, 32) } else { m.signal("seed", meaning, 32) };
        let meaning =
            "the 64 bits of keystream before the beat out, the oldest lowest, less the seed";
        let earlier = m.signal("earlier", meaning, 64);
        let (spread, stream) = (seed_of(m, &number), continued(m, &earlier, &seed, bits));
        m.when(step, |m| {
            m.set(&seed, spread.only_if(is_first));
            m.set(
                &earlier,
                is_first.choose(Bus::constant(START.into(), 32).padded(64), stream.top(64)),
            );
        });
        let key =
            io.give(m, "key", "the keystream of the beat, the first byte in the low bits", bits);
        m.drive(key, stream.top(bits));
    });
}

/// A queue of the numbers of pages that are on their way. Gives the oldest.
///
/// A number moves up by a place in each clock, so the places need no multiplexer. Only if pages are so
/// short that they could overtake it there does it enter at the first free place instead.
fn waiting(m: &mut Module, backlog: Backlog, (push, number): (Bit, &Bus), pop: Bit) -> Bus {
    m.section("The numbers of the pages that are on their way here, the oldest as 0");
    let place = |at| {
        let is_full = m.flag(&format!("holds_{at}"), "", false);
        (is_full, m.signal(&format!("number_{at}"), "", 32))
    };
    let places: Vec<_> = (0..backlog.pages).map(place).collect();
    let (entry, mut ahead_moves) = (backlog.pages.min(backlog.latency) - 1, pop);
    for (at, (is_full, held)) in places.iter().enumerate() {
        let moves = m.condition(&format!("loads_{at}"), "", ahead_moves | !*is_full);
        let enters = match at.cmp(&entry) {
            std::cmp::Ordering::Less => Bit::ZERO,
            std::cmp::Ordering::Equal => push,
            std::cmp::Ordering::Greater => m.bit(push & (*is_full | !ahead_moves)),
        };
        let (follows, next) = match places.get(at + 1) {
            Some((follows, behind)) if at < entry => (*follows, Expr::from(behind)),
            Some((follows, behind)) => (*follows, follows.choose(behind, number)),
            None => (Bit::ZERO, number.into()),
        };
        m.when(moves, |m| {
            m.set(*is_full, follows | enters);
            m.set(held, next);
        });
        ahead_moves = moves;
    }
    places[0].1.clone()
}

fn seed_of(m: &mut Module, number: &Bus) -> Bus {
    let masked = number.0.iter().enumerate();
    let masked = Bus(masked.map(|(at, bit)| bit.inverted_if(NUMBER_MASK >> at & 1 == 1)).collect());
    let spreads = |row: usize, column: usize| match column.checked_sub(32) {
        Some(bit) => SPREAD.rotate_left(bit as u32) >> row & 1 == 1,
        None => row == column,
    };
    m.lowered(|c| {
        c.step("folded", "a bit of the XOR of the four bytes of the page's masked number");
        let folded = c.xor(&masked.fields(8).iter().collect::<Vec<_>>());
        c.step(
            "spread",
            "a bit of the seed: one of the masked number, and up to three of that XOR",
        );
        c.linear(&Matrix::new(32, 40, spreads), &Bus::join([&folded, &masked]))
    })
}

/// The keystream up to `bits` past the `earlier` 64, the newest on top: at least 64 bits of it.
fn continued(m: &mut Module, earlier: &Bus, seed: &Bus, bits: usize) -> Bus {
    let mut terms: Vec<u64> = (0..64).map(|at| 1 << at).collect();
    for oldest in 0..bits {
        terms.push(TAPS.iter().fold(0, |sum, tap| sum ^ terms[oldest + tap]));
    }
    let used = &terms[bits.min(64)..];
    let matrix = Matrix::new(used.len(), 96, |row, column| used[row] >> (column % 64) & 1 == 1);
    m.lowered(|c| {
        c.step("stream", "a bit of the keystream: the XOR of those 64, 23 and 20 bits before it");
        c.linear(&matrix, &Bus::join([seed, earlier]))
    })
}
