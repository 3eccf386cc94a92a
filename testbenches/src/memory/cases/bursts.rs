//! What a burst costs the array, and how fast it is read.

use std::collections::BTreeMap;

use lmecc_hdl::BusKind;

use crate::memory::burst::{Burst, Kind};
use crate::memory::contents::Content;
use crate::memory::session::{Outcome, Session};

const ROUNDS: usize = 400;

pub(super) fn each_word_once(s: &mut Session) -> Outcome<String> {
    let bus = s.setup.hw.bus();
    if !bus.has_bursts() {
        return Ok("not checked, since this bus has none".into());
    }
    let longest = a_beat_a_clock(s)?;
    for round in 0..ROUNDS {
        let word = s.random.below(s.setup.words());
        let address = s.address_in(word);
        let burst = Burst::random(s.setup, address, round % 2 == 0, &mut s.random);
        count_commands(s, &burst)?;
        if round % 16 == 15 {
            s.shake();
        }
    }
    if bus == BusKind::WishboneBurst {
        reads_given_up(s)?;
        // As from a width converter, which passes `cti` on and yet repeats an address.
        let burst = Burst::plain(s.setup, s.setup.base(), Kind::Linear, 4, false, &mut s.random);
        s.start_burst(&Burst { kind: Kind::Fixed, ..burst })?;
        s.rest()?;
    }
    s.check_registers()?;
    Ok(format!(
        "{ROUNDS} of every kind read and program each word once, and replace a whole one unread; {longest} beats are read in as many clocks"
    ))
}

/// Gives the beats of the longest burst.
fn a_beat_a_clock(s: &mut Session) -> Outcome<usize> {
    let (setup, bytes) = (s.setup, s.setup.bus_bytes());
    let room = (1024 - setup.base() as usize % 1024).min(setup.format.bytes().min(1024) as usize);
    s.array.slowest = 1;
    for length in [8, 256].map(|length| length.min(room / bytes)) {
        let burst = Burst::plain(setup, setup.base(), Kind::Linear, length, true, &mut s.random);
        count_commands(s, &burst)?;
        let before = s.board.counts.reads;
        s.start_burst(&Burst { writes: Vec::new(), ..burst })?;
        s.until(|s| s.board.counts.reads > before)?;
        let first = s.now();
        s.finish()?;
        let clocks = s.now() - first + 1;
        s.require(clocks == length as u64, || {
            format!("with a prompt array, {length} beats of a burst took {clocks} clocks")
        })?;
        s.rest()?;
    }
    Ok(room / bytes)
}

/// Each word that it touches holds other bytes than it writes, or is lost if it writes them all.
fn count_commands(s: &mut Session, burst: &Burst) -> Outcome {
    let (format, bytes) = (&s.setup.format, s.setup.bus_bytes());
    let mut words: BTreeMap<usize, Vec<Option<u8>>> = BTreeMap::new();
    for beat in burst.beats() {
        let offset = beat.address.wrapping_sub(s.setup.base()) as usize / bytes * bytes;
        let new =
            words.entry(offset / format.word_bytes()).or_insert(vec![None; format.word_bytes()]);
        let (data, strobes) = beat.write.unwrap_or_default();
        for lane in (0..bytes).filter(|lane| strobes >> lane & 1 == 1) {
            new[offset % format.word_bytes() + lane] = Some(data.to_le_bytes()[lane]);
        }
    }
    words.retain(|&word, _| word < format.words());
    for (&word, new) in &words {
        let other =
            Content::of_bytes(format, word, new.iter().map(|byte| !byte.unwrap_or(0)).collect());
        s.plant(
            word,
            s.setup.stock.lost.first().filter(|_| !new.contains(&None)).unwrap_or(&other),
        );
    }
    s.start_burst(burst)?;
    let commands = s.rest()?;
    for (&word, new) in &words {
        let made = [false, true].map(|is_write| {
            commands.iter().filter(|it| (it.word, it.is_write) == (word, is_write)).count()
        });
        let programs = new.iter().any(Option::is_some);
        let due = [!burst.is_write() || programs && new.contains(&None), programs].map(usize::from);
        s.require(made == due, || {
            format!("word {word} has the reads and programs {made:?}, where {due:?} are due, in {burst:x?}")
        })?;
    }
    Ok(())
}

/// A master may give a read burst up in any clock, again and again. No later read may get its beats.
fn reads_given_up(s: &mut Session) -> Outcome {
    for round in 0..4 * s.setup.job_clocks() {
        for clocks in [round / 4, round % 4, round % 3] {
            let address = s.address_in(0);
            let burst = Burst::random(s.setup, address, false, &mut s.random);
            s.start_burst(&burst)?;
            s.wait(clocks)?;
            s.drop_access();
        }
        s.start_read(1)?;
        s.rest()?;
        s.shake();
    }
    Ok(())
}
