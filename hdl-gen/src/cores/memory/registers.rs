//! The registers, and what they mean to the other parts.

use super::plan::Plan;
use crate::interface::REGISTERS;
use crate::ir::{Bit, Bus};
use crate::parts::{Accesses, Place, RegisterFile};
use crate::rtl::{Expr, Module, Operand, Record, Stream};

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
    /// The updater drives it, for the edge that takes one of those.
    pub clear_fails: Bit,
    /// A pulse: CLEAR_ALL was written.
    pub clear_all: Bit,
    pub events: Events,
}

/// Pulses that the other parts drive.
pub(super) struct Events {
    pub corrected: Bit,
    pub uncorrectable: Bit,
    /// With either of those.
    pub word: Bus,
    /// Those that were corrected in that word. Otherwise zero.
    pub errors: Bus,
    pub write_failed: Bit,
    pub failed_word: Bus,
    pub rewritten: Bit,
    pub passed: Bit,
    pub injected: Bit,
    pub spoiled: Bit,
    /// No pulse: it holds until every word is cleared.
    pub clears_all: Bit,
}

pub(super) fn build(m: &mut Module, plan: &Plan, port: &Accesses, fingerprint: &str) -> Registers {
    let events = Events {
        corrected: m.line("found_corrected", "a pulse: a word was read as corrected"),
        uncorrectable: m.line("found_uncorrectable", "a pulse: a word was read as uncorrectable"),
        write_failed: m
            .line("write_failed", "a pulse: a word did not read back, for the last time"),
        word: m.signal("found_word", "that word", plan.word_bits),
        errors: m.signal("found_errors", "those that were corrected in it", plan.error_bits),
        failed_word: m.signal("failed_word", "the word of a write that failed", plan.word_bits),
        rewritten: m.line("rewritten", "a pulse: a word was rewritten for drift"),
        passed: m.line("passed", "a pulse: the last word was scrubbed"),
        injected: m.line("injected", "a pulse: INJECT goes into this write"),
        spoiled: m.line("spoiled", "a pulse: a word was spoiled on purpose"),
        clears_all: m.line("clears_all", "not every word is cleared yet"),
    };
    let mut file = RegisterFile::new(m, port, REGISTERS);
    file.identity("ID", fingerprint);
    let (control, _) = file.setting(m, "CONTROL", &[("SPOIL", events.spoiled)]);
    let (interval, interval_written) = file.setting(m, "SCRUB_INTERVAL", &[]);
    let (threshold, _) = file.setting(m, "SCRUB_THRESHOLD", &[]);
    file.counter(m, "CORRECTED", events.corrected);
    file.counter(m, "UNCORRECTABLE", events.uncorrectable);
    file.counter(m, "REWRITES", events.rewritten);
    file.counter(m, "SCRUB_PASSES", events.passed);

    let is_worn = match plan.format.code().scheme().binary() {
        Some(binary) => m.bit(!(&events.errors).is_below(binary.t / 2 + 1)),
        None => Bit::ZERO,
    };
    let causes = [events.uncorrectable, events.corrected, events.write_failed, is_worn];
    let (flags, kept) = file.flags(m, "INTERRUPTS", &causes);
    let is_new = (events.uncorrectable | events.write_failed & !kept.bit(2)) & !kept.bit(0);
    let is_new = m.condition("is_new_error", "", is_new);
    let address_register =
        |m: &mut Module, file: &mut RegisterFile, name: &str, loads: Bit, new: Expr| {
            file.section(m, name);
            let word =
                m.signal(&name.to_lowercase().replace("address", "word"), "", plan.word_bits);
            m.reset_to(&word, 0);
            m.set_if(loads, &word, new);
            file.status(name, plan.address_of(m, &word));
        };
    address_register(
        m,
        &mut file,
        "ERROR_ADDRESS",
        is_new,
        events.uncorrectable.choose(&events.word, &events.failed_word),
    );
    file.interrupt(m, "INTERRUPT_ENABLE", &flags);

    let Place { address, is_outside } = plan.word_at(m, &port.writes.data);
    let Stream { valid, ready, payload: work } = file.command(m, "CLEAR", is_outside.into());
    let clears = Stream { valid, ready, payload: Place { address, is_outside: work.is_refused } };
    let clear_fails = work.fails;
    let (inject, _) = file.setting(m, "INJECT", &["CELL", "MASK"].map(|it| (it, events.injected)));
    let rises = file.peak(m, "MOST_ERRORS", &events.errors);
    address_register(m, &mut file, "MOST_ERRORS_ADDRESS", rises, (&events.word).into());
    file.counter(m, "WRITE_FAILURES", events.write_failed);
    let clear_all = file.trigger(m, "CLEAR_ALL", events.clears_all);
    file.finish(m);
    let (interval, threshold) = (interval.packed(), threshold.packed());
    Registers {
        control,
        interval,
        interval_written,
        threshold,
        inject,
        clears,
        clear_fails,
        clear_all,
        events,
    }
}
