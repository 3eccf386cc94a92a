//! Drives each counter up, and reads it at every power of two.

use super::scrubber::{follow, stop};
use super::{NOTHING_CORRECTED, NOTHING_FLAGGED, TOO_EARLY};
use crate::memory::contents::Content;
use crate::memory::registers::Register;
use crate::memory::scoreboard::{REWRITE_ON_READ, SCRUB};
use crate::memory::session::{Outcome, Session};

/// Each counts past 8 bits at the least, but for the passes of an array of more words than this.
const LEAST_TOP: u32 = 256;
/// By default none goes further than past 16 bits.
const DEFAULT_TOP: u64 = 1 << 16;

pub(super) fn corrected(s: &mut Session) -> Outcome<String> {
    let Some((_, drifted)) = s.setup.stock.drifted.first() else {
        return Ok(NOTHING_CORRECTED.into());
    };
    s.board.plant(0, drifted, true);
    climb(s, Register::Corrected, LEAST_TOP, read_word_0)
}

pub(super) fn uncorrectable(s: &mut Session) -> Outcome<String> {
    let Some(lost) = s.setup.stock.lost.first() else { return Ok(NOTHING_FLAGGED.into()) };
    s.board.plant(0, lost, true);
    climb(s, Register::Uncorrectable, LEAST_TOP, read_word_0)
}

pub(super) fn rewrites(s: &mut Session) -> Outcome<String> {
    let Some((_, drifted)) = s.setup.stock.drifted.first() else {
        return Ok(NOTHING_CORRECTED.into());
    };
    s.board.plant(0, drifted, true);
    s.set(Register::Control, REWRITE_ON_READ)?;
    climb(s, Register::Rewrites, LEAST_TOP, read_word_0)
}

pub(super) fn write_failures(s: &mut Session) -> Outcome<String> {
    if !s.setup.reads_back {
        return Ok(TOO_EARLY.into());
    }
    let stuck = Content::of_bytes(&s.setup.format, 0, vec![0; s.setup.format.word_bytes()]);
    s.board.plant(0, &stuck, true);
    climb(s, Register::WriteFailures, LEAST_TOP, |s, times| {
        (0..times).try_for_each(|_| s.start_clear(0))?;
        s.rest().map(drop)
    })
}

pub(super) fn scrub_passes(s: &mut Session) -> Outcome<String> {
    let words = s.setup.words() as u64;
    if words > (s.setup.effort / 64).max(LEAST_TOP.into()) {
        return Ok("not counted beyond what the case \"scrubber\" did, since a pass is long".into());
    }
    s.set(Register::ScrubInterval, 0)?;
    let least = if words <= LEAST_TOP.into() { LEAST_TOP } else { 1 };
    climb(s, Register::ScrubPasses, least, |s, passes| {
        s.set(Register::Control, SCRUB)?;
        follow(s, u64::from(passes) * words - s.next_scrub as u64, |_, _| ())?;
        stop(s).map(drop)
    })
}

fn read_word_0(s: &mut Session, times: u32) -> Outcome {
    for _ in 0..times {
        s.start_read(0)?;
        s.commands.clear();
    }
    s.rest().map(drop)
}

/// `raise` must add at least so much to the counter. Past `least`, the count doubles while time allows.
fn climb(
    s: &mut Session,
    counter: Register,
    least: u32,
    raise: impl Fn(&mut Session, u32) -> Outcome,
) -> Outcome<String> {
    let top = (s.setup.effort / 64).clamp(DEFAULT_TOP, 1 << 30);
    let mut count = 0;
    while count < least || u64::from(count) < top && 4 * s.now() < s.setup.effort {
        let goal = (count + 1).next_power_of_two();
        raise(s, goal - count)?;
        s.check_registers()?;
        count = s.registers.value(counter);
        s.require(count >= goal, || {
            format!("{} reads {count}, where {goal} is due", counter.name())
        })?;
    }
    // Each step of the count of passes is a whole pass.
    let can_preload = s.setup.can_preload && least == LEAST_TOP;
    let mut further = "";
    for bit in (count.ilog2() + 1..=32).filter(|_| can_preload) {
        let below = u32::MAX >> (32 - bit);
        s.preload(below - 1)?;
        for goal in [below, below.saturating_add(1), below.saturating_add(2)] {
            raise(s, 1)?;
            s.check_registers()?;
            let count = s.registers.value(counter);
            s.require(count >= goal, || {
                format!("{} reads {count}, where {goal} is due", counter.name())
            })?;
        }
        further = ", carries into each higher bit, stops at its top";
    }
    s.set(counter, 0)?;
    s.check_registers()?;
    Ok(format!("counts to {count}{further}, and is cleared"))
}
