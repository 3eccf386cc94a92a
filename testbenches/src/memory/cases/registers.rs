//! Every register, the interrupt and `INJECT`.

use super::read_back::fail_a_write;
use super::{landmarks, scrubber};
use crate::memory::burst::Access;
use crate::memory::contents::Content;
use crate::memory::registers::{Register, SPACE};
use crate::memory::scoreboard::REWRITE_ON_READ;
use crate::memory::session::{ALL_STROBES, Outcome, Session};

/// An array of so few words is cheap to scrub again and again.
const SHORT_ARRAY: usize = 16;

/// After each write, every register is read, so one that reaches a second register shows too.
pub(super) fn every_offset(s: &mut Session) -> Outcome<String> {
    s.check_registers()?;
    for port in ["array_write", "array_wdata", "array_wmask"] {
        s.require(s.is_low(port), || format!("{port} is not 0 after a reset"))?;
    }
    stir(s)?;
    let count = s.registers.count();
    for offset in (0..SPACE).step_by(4) {
        let is_event = [
            Register::Corrected.offset()..=Register::Interrupts.offset(),
            Register::MostErrors.offset()..=Register::WriteFailures.offset(),
        ]
        .iter()
        .any(|offsets| offsets.contains(&offset));
        if offset == Register::Control.offset() {
            s.set(Register::ScrubInterval, u32::MAX)?;
        }
        let data = s.random.bits() as u32;
        // A write with no strobes follows one that left the other value in every bit.
        let few = vec![(data, ALL_STROBES), (!data, 0), (!data, ALL_STROBES), (data, 0)];
        let mut writes = if offset < 4 * count { Vec::new() } else { few.clone() };
        if writes.is_empty() {
            writes.extend((0..ALL_STROBES).flat_map(|on| [(!0, on), (0, on), (data, on)]));
            writes.extend(few);
        }
        // The case "clear_all" starts that.
        writes.retain(|&(data, on)| {
            offset != Register::ClearAll.offset() || data & u32::from(on) & 1 == 0
        });
        for write in writes {
            let low_bits = s.random.below(4) as u32;
            s.start_register(offset + low_bits, Some(write))?;
            s.rest()?;
            s.start_register(offset + low_bits, None)?;
            s.check_registers()?;
            if is_event && write.1 != 0 {
                stir(s)?;
            }
        }
        s.set(Register::Control, 0)?;
        s.csr.eagerness = *s.random.pick(&[2, 6, 8, 8]);
    }
    writes_in_a_row(s)?;
    Ok(format!("all {count} at reset and under every pattern of strobes, and every other offset"))
}

/// Leaves something in each counter and flag, as far as the code and the array's size allow.
fn stir(s: &mut Session) -> Outcome {
    let (stock, words) = (&s.setup.stock, s.setup.words());
    s.set(Register::ScrubThreshold, 1)?;
    if let Some(lost) = stock.lost.first() {
        s.plant(words - 1, lost);
        s.start_read(words - 1)?;
    }
    if let Some((_, drifted)) = stock.drifted.first() {
        s.plant(0, drifted);
        s.set(Register::Control, REWRITE_ON_READ)?;
        s.start_read(0)?;
    }
    s.rest()?;
    s.set(Register::Control, 0)?;
    s.rest()?;
    fail_a_write(s, 1)?;
    if words <= SHORT_ARRAY {
        scrubber::scrub(s, words as u64, 0)?;
    }
    s.check_registers()
}

/// Each write is on offer before the last one is answered.
fn writes_in_a_row(s: &mut Session) -> Outcome {
    let settings = [
        Register::ScrubInterval,
        Register::ScrubThreshold,
        Register::InterruptEnable,
        Register::Inject,
    ];
    for _ in 0..32 {
        s.shake();
        for _ in 0..8 {
            let offset =
                if s.random.one_in(4) { SPACE - 4 } else { s.random.pick(&settings).offset() };
            let write = (s.random.bits() as u32, s.random.bits() as u8 & ALL_STROBES);
            s.start_register(offset, Some(write))?;
            s.start_register(Register::Id.offset(), None)?;
        }
        s.finish()?;
        s.check_registers()?;
    }
    Ok(())
}

pub(super) fn interrupts(s: &mut Session) -> Outcome<String> {
    let (stock, words) = (&s.setup.stock, s.setup.words());
    let drifted = || stock.drifted.iter().map(|(_, content)| content);
    let [least, most] =
        [drifted().min_by_key(|it| it.errors), drifted().max_by_key(|it| it.errors)];
    let causes = [stock.lost.first(), least, None, most];
    for [raised, enabled] in (0..256).map(|all| [all & 15, all >> 4]) {
        let cleared = s.random.below(16) as u32;
        s.set(Register::Interrupts, 15)?;
        s.set(Register::InterruptEnable, enabled)?;
        for (bit, cause) in causes.iter().enumerate().filter(|(bit, _)| raised >> bit & 1 == 1) {
            let word = bit % words;
            if bit == 2 {
                fail_a_write(s, word)?;
            } else if let Some(content) = cause {
                s.plant(word, content);
                if cleared.is_multiple_of(2) {
                    s.start_read(word)?
                } else {
                    s.start_write(word, 1)?
                }
                s.finish()?;
            }
        }
        s.rest()?;
        s.check_registers()?;
        s.set(Register::Interrupts, cleared)?;
        s.check_registers()?;
    }
    let Some(lost) = stock.lost.first() else {
        return Ok(
            "each bit that this code can raise, enabled and cleared; it flags no word".into()
        );
    };
    // The second word comes while the bit is set, and must not replace the first.
    for word in landmarks(words) {
        s.set(Register::Interrupts, 1)?;
        for word in [word, (word + 1) % words] {
            s.plant(word, lost);
            s.start_read(word)?;
        }
        s.rest()?;
        s.check_registers()?;
    }
    race_with_the_handler(s)?;
    Ok("each bit raised, enabled and cleared, and ERROR_ADDRESS, also as its bit is cleared".into())
}

/// Bit 0 is cleared at about the clock in which word 1 is found lost. If it ends up set, it is for that word.
fn race_with_the_handler(s: &mut Session) -> Outcome {
    let clear = |s: &mut Session| s.start_register(Register::Interrupts.offset(), Some((1, 1)));
    let latency = s.setup.decoder_latency as i64;
    for lead in latency - 8..latency + 8 {
        s.set(Register::Interrupts, 1)?;
        s.start_read(0)?;
        s.rest()?;
        if lead < 0 {
            clear(s)?
        } else {
            s.start_read(1)?
        }
        s.wait(lead.unsigned_abs())?;
        if lead < 0 {
            s.start_read(1)?
        } else {
            clear(s)?
        }
        s.rest()?;
        let others = s.registers.value(Register::Interrupts) & !1;
        s.registers.allow(Register::Interrupts, others..=others + 1);
        let word = s.get(Register::Interrupts)? & 1;
        s.expect(Register::ErrorAddress, s.setup.address_of(word as usize))?;
    }
    Ok(())
}

/// The scoreboard holds each write to the mask, and the model of the registers holds `INJECT` to 0 after it.
pub(super) fn inject(s: &mut Session) -> Outcome<String> {
    let (format, cells) = (&s.setup.format, s.setup.format.code().n() as u32);
    let beyond = (0..16).map(|bit| 1 << bit).filter(|&bit| bit >= cells).chain([cells]);
    for (round, cell) in (0..cells).chain(0..cells).chain(beyond).enumerate() {
        let mask = if round < cells as usize { 0xFFFF } else { s.random.bits() as u16 };
        let word = s.random.below(format.words());
        let (address, content) =
            (s.setup.address_of(word), Content::random(format, word, &mut s.random));
        let first_byte = |byte: u8| Access { address, write: Some((byte.into(), 1)) };
        s.plant(word, &content);
        s.set(Register::Inject, u32::from(mask) << 16 | cell)?;
        match (s.random.below(4), s.setup.stock.drifted.first()) {
            (0, _) => s.start_clear(word)?,
            (1, Some((_, drifted))) => {
                s.plant(word, drifted);
                s.set(Register::Control, REWRITE_ON_READ)?;
                s.start_read(word)?;
            }
            _ => {
                // This one changes no cell, so INJECT waits for the next.
                s.start(first_byte(content.bytes[0]))?;
                s.start(first_byte(!content.bytes[0]))?;
            }
        }
        s.rest()?;
        s.expect(Register::Inject, 0)?;
        s.set(Register::Control, 0)?;
        if round % 4 == 0 {
            s.start_clear(word)?;
            s.rest()?;
        }
        if round >= cells as usize {
            s.shake();
        }
    }
    s.check_registers()?;
    Ok(format!("each of the {cells} cells is spoiled in one write, and no cell past the last"))
}
