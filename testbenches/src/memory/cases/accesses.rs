//! Reads and writes with every pattern of strobes, at good words, lost ones and past the end.

use lmecc_hdl::BusKind;

use crate::memory::burst::Access;
use crate::memory::contents::Content;
use crate::memory::registers::Register;
use crate::memory::session::{ALL_STROBES, Outcome, Session};

pub(super) fn strobes_and_addresses(s: &mut Session) -> Outcome<String> {
    every_pattern(s)?;
    for _ in 0..4 {
        too_few_strobes(s)?;
        lost_words(s)?;
        address_bits(s)?;
        s.shake();
    }
    if s.setup.hw.bus().of_registers() == BusKind::Wishbone {
        requests_given_up(s)?;
    }
    s.rest()?;
    s.check_registers()?;
    Ok("every pattern of strobes and none, CLEAR, and each address bit past the end".into())
}

/// Each write is made twice, and the second changes no cell.
fn every_pattern(s: &mut Session) -> Outcome {
    let (format, bus_bytes) = (&s.setup.format, s.setup.bus_bytes());
    let (beats, patterns) = (format.word_bytes() / bus_bytes, 1 << bus_bytes);
    for round in 0..(4 * beats).max(2 * patterns) {
        let word = s.random.below(format.words());
        if round % 3 == 0 && !s.setup.stock.drifted.is_empty() {
            let (_, drifted) = s.random.pick(&s.setup.stock.drifted);
            s.plant(word, drifted);
        }
        let beat = (round + round / patterns) % beats;
        let address = s.setup.address_of(word) + (beat * bus_bytes) as u32;
        let write = Some((s.random.bits() >> (64 - 8 * bus_bytes), (round % patterns) as u8));
        for write in [write, write, None] {
            s.start(Access { address, write })?;
            s.finish()?;
        }
    }
    s.rest().map(drop)
}

fn too_few_strobes(s: &mut Session) -> Outcome {
    let (format, stock) = (&s.setup.format, &s.setup.stock);
    let clean = Content::random(format, 1, &mut s.random);
    let drifted = stock.drifted.first().map(|(_, content)| content);
    for content in [Some(&clean), drifted, stock.lost.first()].into_iter().flatten() {
        s.plant(1, content);
        for address in [s.address_in(1), s.setup.address_of(format.words()), u32::MAX] {
            s.start_write_at(address, 0)?;
            for strobes in 0..ALL_STROBES {
                s.start_register(Register::Clear.offset(), Some((address, strobes)))?;
            }
        }
        let commands = s.rest()?;
        s.require(commands.is_empty(), || "a write with too few strobes used the array".into())?;
    }
    Ok(())
}

/// Each is refused to a read and a partial write, and is then replaced.
fn lost_words(s: &mut Session) -> Outcome {
    for (at, lost) in s.setup.stock.lost.iter().enumerate() {
        let word = s.random.below(s.setup.words());
        s.plant(word, lost);
        for strobes in [1 << (at % 4), !1, u8::MAX] {
            s.start_read(word)?;
            s.start_write(word, strobes)?;
            s.finish()?;
        }
        s.plant(word, lost);
        s.start_clear(word)?;
        s.finish()?;
        s.start_read(word)?;
        s.finish()?;
    }
    s.rest().map(drop)
}

/// The addresses that differ from the first, the last or the end in one bit, or from there down.
fn address_bits(s: &mut Session) -> Outcome {
    let (first, end) = (s.setup.base(), s.setup.address_of(s.setup.words()));
    for bit in 0..32 {
        let below = s.random.bits() as u32 & ((1 << bit) - 1);
        for address in [first, first.wrapping_sub(1), end.wrapping_sub(1), end, end ^ below]
            .map(|from| from ^ 1 << bit)
        {
            s.start(Access { address, write: None })?;
            s.start_write_at(address, u8::MAX)?;
            s.start_register(Register::Clear.offset(), Some((address, ALL_STROBES)))?;
        }
    }
    s.rest().map(drop)
}

/// A Wishbone master may give a request up in any clock. Its answer must not reach the next request.
fn requests_given_up(s: &mut Session) -> Outcome {
    for clocks in 1..s.setup.job_clocks() {
        for is_write in [false, true] {
            if is_write {
                s.start_write(0, 1)?
            } else {
                s.start_read(0)?
            }
            s.start_register(Register::ScrubInterval.offset(), None)?;
            s.wait(clocks % 4)?;
            s.drop_register_read();
            s.start_register(Register::Id.offset(), None)?;
            s.wait(clocks - clocks % 4)?;
            s.drop_access();
            if s.random.one_in(2) {
                s.start_write(1, 2)?
            } else {
                s.start_read(1)?
            }
            s.rest()?;
        }
    }
    Ok(())
}
