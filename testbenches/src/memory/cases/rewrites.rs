//! When a word that has drifted is rewritten, and when it is not.

use std::sync::Arc;

use super::scrubber::scrub_under;
use super::{NOTHING_CORRECTED, TOO_EARLY};
use crate::memory::contents::Content;
use crate::memory::registers::Register;
use crate::memory::scoreboard::{REWRITE_DRIFT, REWRITE_ON_READ, SCRUB};
use crate::memory::session::{Outcome, Session};

/// The most words of the stock that are tried at their threshold.
const MOST_SAMPLES: usize = 400;
/// Those of all the words in which many cells have drifted.
const CROWDED_CELLS: usize = 8000;

pub(super) fn threshold(s: &mut Session) -> Outcome<String> {
    let stock = &s.setup.stock;
    let mut trials: Vec<_> =
        stock.lost.iter().chain(&stock.foreign).map(|content| (content, 0, false)).collect();
    for (off, content) in stock.drifted.iter().step_by(1 + stock.drifted.len() / MOST_SAMPLES) {
        trials.extend([(content, *off, true), (content, off + 1, false)]);
    }
    let extremes = stock.drifted.first().zip(stock.drifted.last());
    for (off, content) in extremes.into_iter().flat_map(<[_; 2]>::from) {
        let thresholds = (0..16).flat_map(|bit| [(1 << bit) - 1, 1 << bit]);
        trials.extend(thresholds.map(|threshold| (content, threshold, threshold <= *off)));
    }
    let samples = trials.len();
    for (at, (content, threshold, is_due)) in trials.into_iter().enumerate() {
        s.set(Register::ScrubThreshold, threshold as u32)?;
        // Both share the count of cells, so the slower way takes only some of the words.
        let is_scrubbed = at < 32 || at + 64 >= samples || s.random.one_in(16);
        for &control in &[SCRUB, REWRITE_ON_READ][usize::from(!is_scrubbed)..] {
            let rewrites = rewrites_under(s, control, content)?;
            s.require(rewrites == usize::from(is_due), || {
                format!(
                    "at a SCRUB_THRESHOLD of {threshold} and a CONTROL of {control}, it made {rewrites} rewrites of a word \
                     that is {:?}, with {} cells off their level",
                    content.status,
                    content.off_codeword(&s.setup.format, 0)
                )
            })?;
        }
        if is_scrubbed {
            s.check_registers()?;
        }
    }
    Ok(extremes.map_or(NOTHING_CORRECTED.into(), |((fewest, _), (most, _))| {
        format!("words with {fewest} to {most} cells off are rewritten at that threshold, and not at one more")
    }))
}

pub(super) fn harmless_drift(s: &mut Session) -> Outcome<String> {
    let harmless = &s.setup.stock.harmless;
    if !s.setup.reads_back {
        return Ok(TOO_EARLY.into());
    } else if harmless.is_empty() {
        return Ok("not checked, since every move of a cell is an error to this code".into());
    }
    for (_, content) in harmless {
        for control in [SCRUB, REWRITE_ON_READ].into_iter().flat_map(|it| [it, it | REWRITE_DRIFT])
        {
            let rewrites = rewrites_under(s, control, content)?;
            s.require(rewrites == usize::from(control & REWRITE_DRIFT != 0), || {
                format!("at a CONTROL of {control}, it made {rewrites} rewrites of a word that has drifted, but has no wrong bit")
            })?;
        }
    }
    // Only such words have enough cells off to give all of the logic that counts them some work.
    let (cells, mut most) = (s.setup.format.code().n(), 0);
    for draw in 0..(CROWDED_CELLS / cells).min(MOST_SAMPLES) {
        let (off, content) =
            Content::crowded(&s.setup.format, s.next_scrub, 1 + draw % 4, &mut s.random);
        for (threshold, due) in [(off, off.min(1)), (off + 1, 0)] {
            s.set(Register::ScrubThreshold, threshold as u32)?;
            let rewrites = rewrites_under(s, REWRITE_ON_READ | REWRITE_DRIFT, &content)?;
            s.require(rewrites == due, || {
                format!("at a SCRUB_THRESHOLD of {threshold}, it made {rewrites} rewrites of a word with {off} cells off their level")
            })?;
        }
        most = most.max(off);
    }
    s.check_registers()?;
    Ok(format!(
        "a word with no wrong bit is rewritten only with bit 4 of CONTROL, at its threshold of up to {most} cells"
    ))
}

/// Lets the scrubber or the host read a word with this content, once.
fn rewrites_under(s: &mut Session, control: u32, content: &Arc<Content>) -> Outcome<usize> {
    let word = s.next_scrub;
    s.plant(word, content);
    let commands = if control & SCRUB != 0 {
        // The interval leaves time to stop the scrubber before it comes round again.
        scrub_under(s, control, 1, 2 * s.setup.job_clocks() as u32)?
    } else {
        s.set(Register::Control, control)?;
        s.start_read(word)?;
        let commands = s.rest()?;
        s.set(Register::Control, 0)?;
        s.rest()?;
        commands
    };
    s.board.forget(word);
    Ok(commands.iter().filter(|taken| taken.is_write).count())
}

/// Bursts of reads find more words to rewrite than any queue holds. None may be forgotten.
pub(super) fn after_reads(s: &mut Session) -> Outcome<String> {
    let Some((_, drifted)) = s.setup.stock.drifted.first() else {
        return Ok(NOTHING_CORRECTED.into());
    };
    let burst = 8 * (s.setup.decoder_latency as usize + 8);
    let words: Vec<_> = (0..burst).map(|_| s.random.below(s.setup.words())).collect();
    words.iter().for_each(|&word| s.board.plant(word, drifted, true));
    s.set(Register::ScrubInterval, u32::MAX)?;
    for control in [0, SCRUB, 2, 2, 2, 2, 3, 3] {
        s.set(Register::Control, control)?;
        s.rest()?;
        s.set(Register::Corrected, 0)?;
        words.iter().try_for_each(|&word| s.start_read(word))?;
        let commands = s.rest()?;
        let rewritten = commands.iter().filter(|taken| taken.is_write).map(|taken| taken.word);
        let mut lists = [rewritten.collect(), words.clone()];
        lists[1].retain(|_| control & REWRITE_ON_READ != 0);
        lists.iter_mut().for_each(|list: &mut Vec<_>| list.sort_unstable());
        s.require(lists[0] == lists[1], || {
            format!(
                "at a CONTROL of {control}, {burst} reads of corrected words brought {} rewrites, or those of other words",
                lists[0].len()
            )
        })?;
        s.expect(Register::Corrected, burst as u32)?;
        s.check_registers()?;
        if control & REWRITE_ON_READ != 0 {
            s.shake();
        }
    }
    Ok(format!(
        "each of {burst} reads in a row rewrites its word and counts once, with bit 1 of CONTROL only"
    ))
}

pub(super) fn stuck_cells(s: &mut Session) -> Outcome<String> {
    let Some((off, drifted)) = s.setup.stock.drifted.first() else {
        return Ok(NOTHING_CORRECTED.into());
    };
    s.board.plant(0, drifted, true);
    s.set(Register::Control, REWRITE_ON_READ)?;
    if s.setup.is_axi() {
        // A read that comes while a few rewrites wait does not wait for them.
        (0..3).try_for_each(|_| s.start_read(0))?;
        s.finish()?;
        s.start_read(1)?;
        s.finish()?;
        s.require(s.board.counts.rewrites < 3, || "a read waited for three rewrites".into())?;
        s.rest()?;
    }
    for (threshold, due) in [(*off, 4), (off + 1, 0)] {
        s.set(Register::ScrubThreshold, threshold as u32)?;
        for counter in [Register::Corrected, Register::Rewrites] {
            s.set(counter, 0)?;
        }
        for _ in 0..4 {
            s.set(Register::Interrupts, 15)?;
            s.start_read(0)?;
            s.rest()?;
            s.get(Register::Interrupts)?;
        }
        s.expect(Register::Corrected, 4)?;
        s.expect(Register::Rewrites, due)?;
    }
    Ok("only they are programmed, after every read, until the threshold is raised".into())
}
