//! What each register may read as. The table is the data sheet's, and shares nothing with the generator's.

use std::ops::RangeInclusive;

use super::Setup;
use super::master::Response;
use super::scoreboard::{SPOIL, Tally, Verdict};

/// In the order of their offsets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Register {
    Id,
    Control,
    ScrubInterval,
    ScrubThreshold,
    Corrected,
    Uncorrectable,
    Rewrites,
    ScrubPasses,
    ErrorAddress,
    Interrupts,
    InterruptEnable,
    Clear,
    Inject,
    MostErrors,
    MostErrorsAddress,
    WriteFailures,
    ClearAll,
}

/// The bytes of the registers' address space.
pub(super) const SPACE: u32 = 256;

/// What a write does.
#[derive(Clone, Copy)]
enum Effect {
    None,
    Stores { bits: u32 },
    Zeroes,
    ClearsOnes,
}

/// Each with its name and its value at reset.
const TABLE: [(&str, u32, Effect); 17] = [
    ("ID", 0, Effect::None),
    ("CONTROL", 0, Effect::Stores { bits: 31 }),
    ("SCRUB_INTERVAL", 1024, Effect::Stores { bits: !0 }),
    ("SCRUB_THRESHOLD", 1, Effect::Stores { bits: 0xFFFF }),
    ("CORRECTED", 0, Effect::Zeroes),
    ("UNCORRECTABLE", 0, Effect::Zeroes),
    ("REWRITES", 0, Effect::Zeroes),
    ("SCRUB_PASSES", 0, Effect::Zeroes),
    ("ERROR_ADDRESS", 0, Effect::None),
    ("INTERRUPTS", 0, Effect::ClearsOnes),
    ("INTERRUPT_ENABLE", 0, Effect::Stores { bits: 15 }),
    ("CLEAR", 0, Effect::None),
    ("INJECT", 0, Effect::Stores { bits: !0 }),
    ("MOST_ERRORS", 0, Effect::Zeroes),
    ("MOST_ERRORS_ADDRESS", 0, Effect::None),
    ("WRITE_FAILURES", 0, Effect::Zeroes),
    ("CLEAR_ALL", 0, Effect::None),
];

/// A count is known only within a range where the ports do not show whose read a read was.
pub(super) struct Registers<'a> {
    setup: &'a Setup,
    values: [RangeInclusive<u32>; TABLE.len()],
}

impl Register {
    pub fn offset(self) -> u32 {
        4 * self as u32
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].0
    }
}

/// The register at an offset, or else the offset.
pub(super) fn name_at(offset: u32) -> String {
    TABLE.get(offset as usize / 4).map_or(format!("the offset {offset:#x}"), |row| row.0.into())
}

impl<'a> Registers<'a> {
    pub fn new(setup: &'a Setup) -> Self {
        let mut registers =
            Self { setup, values: TABLE.map(|(_, at_reset, _)| at_reset..=at_reset) };
        registers.assume(Register::Id, setup.identity);
        registers.assume(Register::ErrorAddress, setup.base());
        registers.assume(Register::MostErrorsAddress, setup.base());
        registers
    }

    /// Those that the controller has.
    pub fn count(&self) -> u32 {
        1 + if self.setup.reads_back { Register::ClearAll } else { Register::Inject } as u32
    }

    /// The bits that it has of `CONTROL`, or of a register of interrupts.
    fn flags_among(&self, bits: u32) -> u32 {
        if self.setup.reads_back || bits > 0xFF { bits } else { bits & 3 }
    }

    /// The least that it may hold. But for a counter, that is just what it holds.
    pub fn value(&self, register: Register) -> u32 {
        *self.values[register as usize].start()
    }

    pub fn assume(&mut self, register: Register, value: u32) {
        self.allow(register, value..=value);
    }

    pub fn allow(&mut self, register: Register, values: RangeInclusive<u32>) {
        self.values[register as usize] = values;
    }

    pub fn irq(&self) -> bool {
        self.value(Register::Interrupts) & self.value(Register::InterruptEnable) != 0
    }

    /// Gives the answer that is due.
    pub fn write(&mut self, offset: u32, data: u32, strobes: u8) -> Response {
        let at = offset as usize / 4;
        if strobes == 0 {
            return Response::Okay;
        }
        let Some(&(.., effect)) = TABLE[..self.count() as usize].get(at) else {
            return Response::Outside;
        };
        let lanes = u32::from_le_bytes([0, 1, 2, 3].map(|lane| 0xFF * (strobes >> lane & 1)));
        let old = *self.values[at].start();
        let new = match effect {
            Effect::None => return Response::Okay,
            Effect::Stores { bits } => (old & !lanes | data & lanes) & self.flags_among(bits),
            Effect::Zeroes => 0,
            Effect::ClearsOnes => old & !(data & lanes),
        };
        self.values[at] = new..=new;
        Response::Okay
    }

    /// Judges the answer to a read, and keeps to its value from now on.
    pub fn read(&mut self, offset: u32, response: Response, value: u32) -> Verdict {
        let count = self.count() as usize;
        let allowed = self.values[..count].get_mut(offset as usize / 4);
        if !response.is(allowed.as_ref().map_or(Response::Outside, |_| Response::Okay)) {
            return Err(format!("it answers a read of {} with {response:?}", name_at(offset)));
        }
        let Some(allowed) = allowed else { return Ok(()) };
        if !allowed.contains(&value) {
            let (least, most) = (allowed.start(), allowed.end());
            let due = if least == most { least.to_string() } else { format!("{least} to {most}") };
            return Err(format!("{} reads {value}, where {due} is due", name_at(offset)));
        }
        *allowed = value..=value;
        Ok(())
    }

    /// Takes in what has happened at the array.
    pub fn add(&mut self, tally: &Tally) {
        let seen = &tally.seen;
        for (counter, more) in [
            (Register::Corrected, &tally.corrected),
            (Register::Uncorrectable, &(seen.lost..=seen.lost)),
            (Register::WriteFailures, &(seen.failed..=seen.failed)),
            (Register::Rewrites, &tally.rewrites),
            (Register::ScrubPasses, &tally.passes),
        ] {
            let old = &self.values[counter as usize];
            let sum = |old: &u32, more: &u64| (u64::from(*old) + more).min(u32::MAX.into()) as u32;
            self.allow(counter, sum(old.start(), more.start())..=sum(old.end(), more.end()));
        }
        let flags = self.value(Register::Interrupts);
        let culprit = seen.first_lost.or(seen.first_failed.filter(|_| flags & 4 == 0));
        if let Some(address) = culprit.filter(|_| flags & 1 == 0) {
            self.assume(Register::ErrorAddress, address);
        }
        let (errors, address) = seen.most_errors;
        if errors > self.value(Register::MostErrors) {
            self.assume(Register::MostErrors, errors);
            self.assume(Register::MostErrorsAddress, address);
        }
        let is_worn = self
            .setup
            .format
            .code()
            .scheme()
            .binary()
            .is_some_and(|code| 2 * errors as usize > code.t);
        let causes = [seen.lost > 0, *tally.corrected.end() > 0, seen.failed > 0, is_worn];
        let raised =
            causes.iter().rev().fold(0, |high, &is_raised| high << 1 | u32::from(is_raised));
        self.assume(Register::Interrupts, flags | self.flags_among(raised));
        if seen.has_written {
            self.assume(Register::Inject, 0);
        }
        if seen.has_spoiled {
            self.assume(Register::Control, self.value(Register::Control) & !SPOIL);
        }
    }
}
