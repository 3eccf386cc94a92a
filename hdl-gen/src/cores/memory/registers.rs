//! The registers, and what they mean to the other parts.

use super::plan::Plan;
use crate::interface::REGISTERS;
use crate::ir::{Bit, Bus};
use crate::parts::{Accesses, Place, RegisterFile};
use crate::rtl::{Module, Operand, Record, Stream};

pub(super) const PURPOSE: &str = "the settings, the counters and the interrupt";

pub(super) struct Registers {
    pub control: Record,
    pub interval: Bus,
    /// A pulse: the next edge changes the interval.
    pub interval_written: Bit,
    pub threshold: Bus,
    pub inject: Record,
    /// The writes to CLEAR, each with its word. One is taken when it is done.
    pub clears: Stream<Place>,
    pub events: Events,
}

/// Pulses that the other parts drive.
pub(super) struct Events {
    pub corrected: Bit,
    pub uncorrectable: Bit,
    /// With either of those.
    pub word: Bus,
    pub rewritten: Bit,
    pub passed: Bit,
    pub injected: Bit,
}

pub(super) fn build(m: &mut Module, plan: &Plan, port: &Accesses, fingerprint: &str) -> Registers {
    let events = Events {
        corrected: m.line("found_corrected", "a pulse: a word was read as corrected"),
        uncorrectable: m.line("found_uncorrectable", "a pulse: a word was read as uncorrectable"),
        word: m.signal("found_word", "that word", plan.word_bits),
        rewritten: m.line("rewritten", "a pulse: a word was rewritten for drift"),
        passed: m.line("passed", "a pulse: the last word was scrubbed"),
        injected: m.line("injected", "a pulse: INJECT goes into this write"),
    };
    let mut file = RegisterFile::new(m, port, REGISTERS);
    let id = u64::from_str_radix(&fingerprint[..8], 16).expect("a fingerprint is hex");
    file.status("ID", Bus::constant(id, 32));
    let (control, _) = file.setting(m, "CONTROL", Bit::ZERO);
    let (interval, interval_written) = file.setting(m, "SCRUB_INTERVAL", Bit::ZERO);
    let (threshold, _) = file.setting(m, "SCRUB_THRESHOLD", Bit::ZERO);
    file.counter(m, "CORRECTED", events.corrected);
    file.counter(m, "UNCORRECTABLE", events.uncorrectable);
    file.counter(m, "REWRITES", events.rewritten);
    file.counter(m, "SCRUB_PASSES", events.passed);

    let (flags, kept) = file.flags(m, "INTERRUPTS", &[events.uncorrectable, events.corrected]);
    file.section(m, "ERROR_ADDRESS");
    let error_word = m.signal("error_word", "", plan.word_bits);
    m.reset_to(&error_word, 0);
    m.set_if(events.uncorrectable & !kept.bit(0), &error_word, &events.word);
    file.status("ERROR_ADDRESS", error_word.padded(plan.word_bits + plan.byte_bits));
    let (enabled, _) = file.setting(m, "INTERRUPT_ENABLE", Bit::ZERO);
    let (irq, enabled) = (m.pin("irq"), enabled.packed().reversed(1));
    m.drive(irq, (flags & enabled).any_set());

    let Stream { valid, ready, payload: is_outside } =
        file.command(m, "CLEAR", plan.is_outside(&port.writes.data));
    let clears = Stream {
        valid,
        ready,
        payload: Place { address: plan.word_of(&port.writes.data), is_outside },
    };
    let (inject, _) = file.setting(m, "INJECT", events.injected);
    file.finish(m);
    let (interval, threshold) = (interval.packed(), threshold.packed());
    Registers { control, interval, interval_written, threshold, inject, clears, events }
}
