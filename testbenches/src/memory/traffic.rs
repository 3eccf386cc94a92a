//! Random hosts on both ports, against an array that meets fresh errors at each read.

use super::burst::{Access, Burst};
use super::registers::{Register, SPACE};
use super::scoreboard::{NO_READ_BACK, REWRITE_DRIFT, REWRITE_ON_READ, SCRUB};
use super::session::{ALL_STROBES, Outcome, Session};

/// The registers that the traffic leaves as they are.
const STEADY: [Register; 5] = [
    Register::Id,
    Register::Control,
    Register::ScrubThreshold,
    Register::InterruptEnable,
    Register::Clear,
];

pub(super) fn run(s: &mut Session, accesses: u64) -> Outcome {
    s.board.errors = Some(&s.setup.errors);
    s.shake();
    let both = SCRUB | REWRITE_ON_READ;
    for (register, values) in [
        (Register::InterruptEnable, &[0, 1, 2, 4, 8, 15][..]),
        (Register::ScrubInterval, &[0, 0, 5, 60]),
        (Register::ScrubThreshold, &[0, 1, 1, 2, 3]),
    ] {
        let value = *s.random.pick(values);
        s.set(register, value)?;
    }
    let manner = *s.random.pick(&[0, 0, 0, REWRITE_DRIFT, REWRITE_DRIFT, NO_READ_BACK]);
    let rewrites = *s.random.pick(&[SCRUB, SCRUB, SCRUB, both, both, REWRITE_ON_READ, 0]);
    s.set(Register::Control, manner | rewrites)?;
    let writes_in_8 = *s.random.pick(&[1, 4, 4, 7]);
    for _ in 0..accesses {
        let (address, strobes) = (address(s), strobes(s));
        let is_write = s.random.below(8) < writes_in_8;
        if s.setup.hw.bus().has_bursts() && s.random.one_in(3) {
            let burst = Burst::random(s.setup, address, is_write, &mut s.random);
            s.start_burst(&burst)?;
        } else if is_write {
            s.start_write_at(address, strobes)?;
        } else {
            s.start(Access { address, write: None })?;
            if s.random.one_in(16) {
                let clocks = s.random.below(12) as u64;
                s.wait(clocks)?;
                s.drop_access();
            }
        }
        if s.random.one_in(8) {
            use_a_register(s)?;
        }
    }
    s.finish()?;
    s.set(Register::Control, manner)?;
    s.rest()?;
    s.check_registers()
}

/// Clears a word, reads a register, or writes one with no strobes.
fn use_a_register(s: &mut Session) -> Outcome {
    match s.random.below(4) {
        0 => {
            let register = *s.random.pick(&STEADY);
            s.start_register(register.offset(), None)
        }
        1 => {
            let (offset, data) = (s.random.below(SPACE as usize / 4), s.random.bits());
            s.start_register(offset as u32, Some((data as u32, 0)))
        }
        _ => {
            let write = (address(s), strobes(s) & ALL_STROBES);
            s.start_register(Register::Clear.offset(), Some(write))
        }
    }
}

fn strobes(s: &mut Session) -> u8 {
    match s.random.below(32) {
        0 => 0,
        1..16 => s.random.bits() as u8,
        _ => u8::MAX,
    }
}

/// Races happen at the word that the array was last asked for.
fn address(s: &mut Session) -> u32 {
    let (format, random) = (&s.setup.format, &mut s.random);
    let (words, busy_word) = (format.words(), s.commands.last().map_or(0, |taken| taken.word));
    let word = match random.below(16) {
        0..6 => (busy_word + random.below(2)) % words,
        6..9 => random.below(words.min(4)),
        9 => words - 1,
        _ => random.below(words),
    };
    let address = s.address_in(word);
    match s.random.below(48) {
        0 => address ^ 1 << s.random.below(32),
        1 => s.address_in(0).wrapping_add(format.bytes() as u32),
        _ => address,
    }
}
