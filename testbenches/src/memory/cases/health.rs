//! `MOST_ERRORS` and `CLEAR_ALL`.

use super::scrubber::scrub;
use super::{NOTHING_CORRECTED, TOO_EARLY, landmarks};
use crate::memory::registers::Register;
use crate::memory::scoreboard::SCRUB;
use crate::memory::session::{Outcome, Session};

/// `CLEAR_ALL` is followed through at least so many words.
const FEWEST_CLEARED: usize = 4096;
/// An array of so few words is cheap to clear again and again.
const SHORT_ARRAY: usize = 64;

pub(super) fn most_errors(s: &mut Session) -> Outcome<String> {
    let (stock, words) = (&s.setup.stock, landmarks(s.setup.words()));
    let mut kinds: Vec<_> =
        stock.drifted.iter().chain(&stock.harmless).map(|(_, content)| content).collect();
    kinds.sort_by_key(|content| content.errors);
    kinds.dedup_by_key(|content| content.errors);
    let Some(worst) = kinds.last().filter(|_| s.setup.reads_back) else {
        return Ok(if s.setup.reads_back { NOTHING_CORRECTED } else { TOO_EARLY }.into());
    };
    for round in 0..(4 * kinds.len()).max(2 * words.len()) {
        s.set(Register::MostErrors, 0)?;
        s.set(Register::Interrupts, 15)?;
        let (first, second) = (words[round % words.len()], words[(round + 1) % words.len()]);
        let others: Vec<_> = kinds.iter().copied().chain(stock.lost.first()).collect();
        let other = *s.random.pick(&others);
        s.plant(first, kinds[round % kinds.len()]);
        s.plant(second, other);
        // Alone, and then beside the other in the next clock.
        for reads in [&[first][..], &[first, second]] {
            reads.iter().try_for_each(|&word| s.start_read(word))?;
            s.rest()?;
            s.check_registers()?;
            s.set(Register::MostErrors, 0)?;
        }
    }
    Ok(format!(
        "follows words with up to {} errors, keeps to the first of the worst, and is cleared",
        worst.errors
    ))
}

/// The scoreboard takes only the next word, with every cell, as a write of `CLEAR_ALL`.
pub(super) fn clear_all(s: &mut Session) -> Outcome<String> {
    if !s.setup.reads_back {
        return Ok(TOO_EARLY.into());
    }
    let words = s.setup.words();
    let reach = FEWEST_CLEARED.max(s.setup.effort as usize / 16);
    s.set(Register::ScrubInterval, 0)?;
    // It begins at each step of a scrub, and then again while it is under way.
    for lead in 0..if words <= SHORT_ARRAY { 24 } else { 1 } {
        s.set(Register::Control, SCRUB)?;
        s.wait(s.setup.job_clocks() + lead)?;
        s.set(Register::ClearAll, 1)?;
        s.set(Register::Control, 0)?;
        if lead % 2 == 0 {
            follow(s, 1)?;
            s.set(Register::ClearAll, 1)?;
        }
        follow(s, reach)?;
        if words > reach {
            return Ok(format!(
                "stores the first {reach} of {words} words in turn; --words {} would follow all",
                16 * words
            ));
        }
        s.rest()?;
        s.expect(Register::ClearAll, 0)?;
        s.check_registers()?;
    }
    let passes = s.get(Register::ScrubPasses)?;
    if words <= SHORT_ARRAY {
        s.set(Register::ClearAll, 1)?;
        follow(s, reach)?;
        s.rest()?;
        s.expect(Register::ClearAll, 0)?;
        s.expect(Register::ScrubPasses, passes)?;
    }
    s.next_scrub = 0;
    scrub(s, 2, 0)?;
    Ok(format!(
        "stores all {words} words in turn, reads 1 until then, and begins again if it is asked to"
    ))
}

/// Until so many words are cleared, or all.
fn follow(s: &mut Session, words: usize) -> Outcome {
    while let Some(at) = s.board.swept().filter(|&at| at < words) {
        // A read takes less time than a word, so only in the last may it find the work done.
        if at + 1 < s.setup.words() {
            s.expect(Register::ClearAll, 1)?;
        }
        let deadline = s.now() + s.patience();
        while s.board.swept() == Some(at) {
            s.clock()?;
            s.require(s.now() < deadline, || format!("CLEAR_ALL does not go on from word {at}"))?;
        }
        s.commands.clear();
        at.checked_sub(1).into_iter().for_each(|word| s.board.forget(word));
    }
    Ok(())
}
