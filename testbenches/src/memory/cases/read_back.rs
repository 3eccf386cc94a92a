//! The faults of real arrays: programs that have no effect, a dead bus and the wrong row.

use lmecc_model::{Level, Status};

use super::{NOTHING_FLAGGED, TOO_EARLY, landmarks};
use crate::memory::contents::Content;
use crate::memory::registers::Register;
use crate::memory::scoreboard::{NO_READ_BACK, REWRITE_ON_READ, SPOIL};
use crate::memory::session::{Outcome, Session};

/// Clears a word of zeros while the array loses every program, unless the controller would not notice.
pub(super) fn fail_a_write(s: &mut Session, word: usize) -> Outcome {
    if !s.setup.reads_back {
        return Ok(());
    }
    s.rest()?;
    // A write with INJECT in it is not read back.
    s.set(Register::Inject, 0)?;
    s.plant(word, &Content::of_bytes(&s.setup.format, word, vec![0; s.setup.format.word_bytes()]));
    s.board.programs_to_lose = 3;
    s.start_clear(word)?;
    programs(s, 3, "a write that never has an effect")
}

/// Comes to rest, after so many writes to the array.
fn programs(s: &mut Session, due: usize, what: &str) -> Outcome {
    let made = s.rest()?.iter().filter(|taken| taken.is_write).count();
    s.board.programs_to_lose = 0;
    s.require(made == due, || format!("it programs {made} words for {what}, where {due} are due"))
}

/// The scoreboard holds each try, and the answer, to what the word read back as.
pub(super) fn tries(s: &mut Session) -> Outcome<String> {
    if !s.setup.reads_back {
        return Ok(TOO_EARLY.into());
    }
    let (format, stock) = (&s.setup.format, &s.setup.stock);
    for bit in 0..8 * format.word_bytes() {
        let (word, mut bytes) = (s.random.below(format.words()), vec![0xFF; format.word_bytes()]);
        bytes[bit / 8] ^= 1 << (bit % 8);
        s.board.plant(word, &Content::of_bytes(format, word, bytes), true);
        s.start_clear(word)?;
        programs(s, 3, "a word that reads back with one other bit")?;
    }
    for round in 0..48 {
        let (word, lost, is_checked) = (s.random.below(format.words()), round % 4, round % 16 < 12);
        let control = if is_checked { REWRITE_ON_READ } else { REWRITE_ON_READ | NO_READ_BACK };
        s.set(Register::Control, control)?;
        s.set(Register::Interrupts, if round % 8 < 4 { 15 } else { 0 })?;
        s.plant(word, &Content::of_bytes(format, word, vec![0; format.word_bytes()]));
        s.board.programs_to_lose = lost;
        match round / 16 {
            0 => s.start_clear(word)?,
            kind => s.start_write_of(
                s.setup.address_of(word),
                u64::MAX,
                if kind == 1 { 1 } else { u8::MAX },
            )?,
        }
        programs(
            s,
            if is_checked { (lost as usize + 1).min(3) } else { 1 },
            &format!("a write that loses {lost}"),
        )?;
        s.check_registers()?;
        s.shake();
    }
    s.set(Register::Control, 0)?;
    for (word, lost) in landmarks(format.words()).into_iter().zip(stock.lost.iter().cycle()) {
        s.set(Register::Interrupts, 4)?;
        s.board.plant(word, lost, true);
        s.start_clear(word)?;
        programs(s, 3, "a word with more stuck cells than the code corrects")?;
        s.check_registers()?;
    }
    // ERROR_ADDRESS keeps to an uncorrectable word, whichever comes first.
    if let Some(lost) = stock.lost.first() {
        s.set(Register::Interrupts, 15)?;
        for _ in 0..2 {
            fail_a_write(s, 0)?;
            s.check_registers()?;
            s.plant(1, lost);
            s.start_read(1)?;
            s.rest()?;
            s.set(Register::Interrupts, 4)?;
        }
    }
    Ok("a word is programmed until each bit reads back, or three times, and once with bit 2 of CONTROL".into())
}

pub(super) fn seal(s: &mut Session) -> Outcome<String> {
    let format = &s.setup.format;
    if format.seal().is_none() {
        return Ok("not checked, since the words are not sealed: a dead bus or a wrong row may read as good".into());
    }
    let (code, words) = (format.code(), format.words());
    let mut tried = 0;
    for word in (0..words.min(32)).chain(landmarks(words)) {
        let dead = [0, code.q() as Level - 1].map(|level| vec![level; code.n()]);
        let rows = (0..=(words - 1).ilog2())
            .map(|bit| Content::random(format, word ^ 1 << bit, &mut s.random));
        let rows: Vec<_> = rows.map(|content| content.cells.clone()).collect();
        for cells in dead.into_iter().chain(rows) {
            let content = Content::of_cells(format, word, cells);
            s.require(content.status == Status::Uncorrectable, || {
                format!("the model takes {:?} for word {word}", content.cells)
            })?;
            s.plant(word, &content);
            s.start_read(word)?;
            s.start_write(word, 1)?;
            s.finish()?;
            tried += 1;
        }
        programs(s, 0, "words that are not their own")?;
    }
    s.check_registers()?;
    Ok(format!(
        "{tried} words from a dead bus, or from an address with one wrong bit, are refused to reads and writes"
    ))
}

pub(super) fn spoil(s: &mut Session) -> Outcome<String> {
    let (format, stock) = (&s.setup.format, &s.setup.stock);
    if !s.setup.reads_back {
        return Ok(TOO_EARLY.into());
    }
    for round in 0..12 {
        let word = s.random.below(format.words());
        s.set(Register::Control, SPOIL | REWRITE_ON_READ)?;
        if let Some((_, drifted)) = stock.drifted.first() {
            s.plant(word, drifted);
            s.start_read(word)?;
            programs(s, 1, "a rewrite, which is not to be spoiled")?;
        }
        s.plant(word, &Content::of_bytes(format, word, vec![0; format.word_bytes()]));
        match round % 3 {
            0 => s.start_clear(word)?,
            kind => s.start_write_of(
                s.setup.address_of(word),
                u64::MAX,
                if kind == 1 { 2 } else { u8::MAX },
            )?,
        }
        programs(s, 1, "a spoiled write")?;
        s.expect(Register::Control, REWRITE_ON_READ)?;
        let flagged = s.board.counts.flagged;
        s.start_read(word)?;
        s.finish()?;
        s.require((s.board.counts.flagged > flagged) == s.setup.lost_word.is_some(), || {
            "a spoiled word reads as good".into()
        })?;
        s.start_clear(word)?;
        s.rest()?;
        s.check_registers()?;
        s.shake();
    }
    Ok(match s.setup.lost_word {
        Some(_) => "bit 3 of CONTROL makes one write or CLEAR uncorrectable, and no rewrite".into(),
        None => NOTHING_FLAGGED.into(),
    })
}
