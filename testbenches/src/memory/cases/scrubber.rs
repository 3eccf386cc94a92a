//! The order and the pace of the scrubber.

use super::landmarks;
use crate::memory::registers::Register;
use crate::memory::scoreboard::{REWRITE_DRIFT, REWRITE_ON_READ, SCRUB};
use crate::memory::session::{ALL_STROBES, Outcome, Session, Taken};

/// The clocks by which two of its reads may lie further apart than the interval.
const SLACK: u64 = 20;
/// The fewest words that it is followed through.
const FEWEST_SCRUBS: u64 = 8192;
/// An interval is timed up to 2 to the power of this, and from there on only seen to be long.
const LONGEST_TIMED: u32 = 16;
const SURELY_LONG: u64 = 200;

/// Runs the scrubber for at least so many words, and gives its commands. Its reads must be in turn.
pub(super) fn scrub(s: &mut Session, words: u64, interval: u32) -> Outcome<Vec<Taken>> {
    scrub_under(s, SCRUB, words, interval)
}

/// The same at another value of `CONTROL`.
pub(super) fn scrub_under(
    s: &mut Session,
    control: u32,
    words: u64,
    interval: u32,
) -> Outcome<Vec<Taken>> {
    s.set(Register::ScrubInterval, interval)?;
    s.set(Register::Control, control)?;
    let mut commands = Vec::new();
    follow(s, words, |_, taken| commands.push(taken))?;
    commands.extend(stop(s)?);
    Ok(commands)
}

/// Hands each command of the running scrubber to `visit`, up to the last of so many reads.
pub(super) fn follow(
    s: &mut Session,
    mut words: u64,
    mut visit: impl FnMut(&mut Session, Taken),
) -> Outcome {
    let longest = u64::from(s.registers.value(Register::ScrubInterval)) + s.patience();
    let mut last = s.now();
    while words > 0 {
        if s.commands.is_empty() {
            s.clock()?;
            s.require(s.now() - last < longest, || {
                format!(
                    "the scrubber is on, but has not read word {} in {longest} clocks",
                    s.next_scrub
                )
            })?;
            continue;
        }
        let taken = s.commands.remove(0);
        if !taken.is_write {
            advance(s, taken)?;
            (words, last) = (words - 1, s.now());
        }
        visit(s, taken);
    }
    Ok(())
}

/// Gives the commands that it made in the meantime.
pub(super) fn stop(s: &mut Session) -> Outcome<Vec<Taken>> {
    // A word that is still on its way is judged as before.
    s.set(Register::Control, s.registers.value(Register::Control) & REWRITE_DRIFT)?;
    let commands = s.rest()?;
    commands.iter().filter(|taken| !taken.is_write).try_for_each(|&taken| advance(s, taken))?;
    Ok(commands)
}

fn advance(s: &mut Session, read: Taken) -> Outcome {
    s.require(read.word == s.next_scrub, || {
        format!("the scrubber reads word {}, where word {} is next", read.word, s.next_scrub)
    })?;
    s.next_scrub = (s.next_scrub + 1) % s.setup.words();
    Ok(())
}

pub(super) fn interval(s: &mut Session) -> Outcome<String> {
    let at_reset = s.registers.value(Register::ScrubInterval);
    time(s, at_reset, SCRUB)?;
    let top = (s.setup.effort / 8).max(1).ilog2().clamp(12, LONGEST_TIMED);
    let mut intervals = vec![0, 1 << top];
    intervals.extend((0..top).map(|bit| 1 << bit | s.random.level(1 << bit) as u32));
    for (at, interval) in intervals.into_iter().enumerate() {
        s.set(Register::ScrubInterval, interval)?;
        time(s, interval, [SCRUB, SCRUB | REWRITE_ON_READ][at % 2])?;
    }

    s.set(Register::ScrubInterval, u32::MAX)?;
    s.set(Register::Control, SCRUB)?;
    for bit in SURELY_LONG.ilog2() + 1..32 {
        s.set(Register::ScrubInterval, 1 << bit)?;
        s.wait(SURELY_LONG)?;
        s.require(s.commands.is_empty(), || {
            format!(
                "the scrubber reads within {SURELY_LONG} clocks, at a SCRUB_INTERVAL of 2^{bit}"
            )
        })?;
    }
    // A new interval counts at once, and a write with no strobes does not begin it again.
    let offset = Register::ScrubInterval.offset();
    s.start_register(offset, Some((SURELY_LONG as u32, ALL_STROBES)))?;
    let deadline = s.now() + SURELY_LONG + 2 * SLACK;
    while s.commands.is_empty() {
        s.start_register(offset, Some((0, 0)))?;
        s.clock()?;
        s.require(s.now() < deadline, || {
            "a shorter SCRUB_INTERVAL does not count from its write".into()
        })?;
    }
    stop(s)?;

    s.set(Register::ScrubInterval, 0)?;
    for control in [0, REWRITE_ON_READ] {
        s.set(Register::Control, control)?;
        s.wait(SURELY_LONG)?;
        s.rest()?;
    }
    Ok(format!("timed from 0 to {} clocks; each higher bit makes it wait", 1 << top))
}

/// The first read comes an interval after the start, and the second an interval later.
fn time(s: &mut Session, interval: u32, control: u32) -> Outcome {
    let mut cycles = vec![s.now()];
    s.set(Register::Control, control)?;
    follow(s, 2, |_, taken| cycles.push(taken.cycle))?;
    let interval = u64::from(interval);
    let job = s.setup.decoder_latency + SLACK;
    for gap in [cycles[1] - cycles[0], cycles[2] - cycles[1]] {
        s.require((interval..=interval.max(job) + SLACK).contains(&gap), || {
            format!("the scrubber reads after {gap} clocks, at a SCRUB_INTERVAL of {interval}")
        })?;
    }
    stop(s)?;
    s.check_registers()
}

/// Some words are stuck, and one is lost. In a short array it makes two passes.
pub(super) fn whole_pass(s: &mut Session) -> Outcome<String> {
    let (stock, words) = (&s.setup.stock, s.setup.words() as u64);
    let reach = (s.setup.effort / 4).max(FEWEST_SCRUBS);
    let scrubs = match words {
        _ if words > reach => (reach / 8).max(FEWEST_SCRUBS),
        _ if words > FEWEST_SCRUBS / 2 => words + 1,
        _ => 2 * words + 1,
    };
    let mut stuck = Vec::new();
    if let Some((_, drifted)) = stock.drifted.first() {
        stuck = landmarks(s.setup.words());
        stuck.iter().for_each(|&word| s.board.plant(word, drifted, true));
    }
    if let Some(lost) = stock.lost.first().filter(|_| words > 4) {
        s.plant(3, lost);
    }
    s.set(Register::ScrubInterval, 0)?;
    s.set(Register::Control, SCRUB)?;
    let (mut owed, mut missed) = (None, None);
    follow(s, scrubs, |s, taken| {
        if taken.is_write {
            owed = None;
        } else {
            missed = missed.or(owed);
            owed = Some(taken.word).filter(|word| stuck.contains(word));
            // The words behind it would fill the memory of this program.
            if owed.is_none() && taken.word != 3 {
                s.board.forget(taken.word);
            }
        }
    })?;
    s.require(missed.is_none(), || {
        format!("the scrubber left word {} as it was, though it has drifted", missed.unwrap_or(0))
    })?;
    stop(s)?;
    s.check_registers()?;
    // Only here does SCRUB_PASSES of a long array hold anything to keep or clear.
    for strobes in [0, 1] {
        s.start_register(Register::ScrubPasses.offset(), Some((0, strobes)))?;
        s.finish()?;
        s.check_registers()?;
    }
    Ok(match scrubs > words {
        true => format!(
            "reads all {words} words in turn, rewrites those that are due, and begins again"
        ),
        false => format!(
            "reads the first {scrubs} of {words} words in turn; --words {} would follow a whole pass",
            4 * words
        ),
    })
}
