//! Judges an operation when it ends, and keeps the status of each sector.

use super::buffer::Buffer;
use super::codec::{Codec, Verdict};
use super::order::Order;
use super::pins::Pins;
use super::registers::Registers;
use super::sequencer::Outcome;
use crate::ir::Bit;
use crate::rtl::{Expr, Module, ONES, Operand, any_of};

pub(super) const PURPOSE: &str = "judges each operation, and each sector that it reads";

// The bits of a chip's status, in ONFI.
const FAIL: usize = 0;
const RDY: usize = 6;
const WP_N: usize = 7;
/// A bus that floats still holds the command 70h. This bit tells that from a protected chip's 60h.
const ECHO: usize = 4;

pub(super) struct Sources<'a> {
    pub registers: &'a Registers,
    pub order: &'a Order,
    pub pins: &'a Pins,
    pub buffer: &'a Buffer,
    pub codec: &'a Codec,
    pub outcome: Outcome,
}

pub(super) fn build(m: &mut Module, sources: &Sources) {
    let Sources { registers, order, pins, outcome, .. } = sources;
    let (status, starts, byte) = (&registers.status, registers.starts, &pins.arrival.data);
    let [any_lost, any_written] = summary(m, sources);

    m.section("The errors. At most one is set");
    m.drive(&status["BYTE"], byte);
    let is_nonsense = outcome.has_status & (byte.is(ONES) | !byte.bit(RDY));
    let is_nonsense = m.registered("is_nonsense", "no chip gave that status", is_nonsense).bit(0);
    let has_changed =
        m.condition("has_changed", "", outcome.has_status & !order.reads & !is_nonsense);
    let says_protected = has_changed & !byte.bit(WP_N) & !(outcome.never_busy & byte.bit(ECHO));
    let says_protected = m.condition("says_protected", "", says_protected);
    let is_absent =
        m.condition("is_absent", "", is_nonsense | outcome.never_busy & !says_protected);
    let errors: [(&str, Expr); 6] = [
        ("INVALID", (!order.is_valid).into()),
        ("PROTECTED", order.is_valid & order.is_forbidden | says_protected),
        ("TIMEOUT", pins.timed_out.into()),
        ("ABSENT", is_absent.into()),
        ("FAILED", has_changed & byte.bit(FAIL) & byte.bit(WP_N) & !outcome.never_busy),
        ("UNCORRECTABLE", any_lost & !is_nonsense),
    ];
    let has_error = any_of(errors.iter().map(|(name, _)| status.flag(name)));
    let has_error = m.condition("has_error", "", has_error);
    let ends = m.later("is_judged", "a pulse: they hold", 1, Bit::ONE, outcome.ends);
    let is_read = m.condition("is_read", "", order.reads & !order.is_raw);
    let is_trusted = m.line("is_trusted", "a READ has ended, and a chip gave its bytes");
    let flags = errors.into_iter().map(|(name, cause)| (status.flag(name), outcome.ends, cause));
    for (flag, moment, cause) in flags.chain([
        (status.flag("OK"), ends, (!has_error).into()),
        (status.flag("ERASED"), ends, is_read & !has_error & !any_written),
        (is_trusted, ends, !has_error | status.flag("UNCORRECTABLE")),
    ]) {
        m.pulse(flag, flag & !starts | moment & cause);
    }
    m.pulse(registers.is_busy(), starts | registers.is_busy() & !ends);
    m.drive(registers.done, ends);
    m.drive(registers.error, ends & has_error);
    sectors(m, sources, is_trusted);
}

/// Keeps MOST_ERRORS. Gives whether any sector was lost, and whether any was not erased.
fn summary(m: &mut Module, Sources { registers, codec, .. }: &Sources) -> [Bit; 2] {
    m.section("What all the sectors come to");
    let (Verdict { is_new, errors, is_erased, is_lost }, starts) =
        (&codec.verdict, registers.starts);
    let most = m.signal("most_errors", "", errors.width());
    let rises = m.later("rises", "", 1, Bit::ONE, *is_new & (&most).is_below(errors));
    m.reset_to(&most, 0);
    m.when(starts, |m| m.set(&most, 0)).or_when(rises, |m| m.set(&most, errors));
    let shown = &registers.status["MOST_ERRORS"];
    m.drive(shown, most.widened(shown.width()));
    [("any_lost", *is_lost), ("any_written", !*is_erased)].map(|(name, of_sector)| {
        let flag = m.line(name, "");
        m.set(flag, flag & !starts | *is_new & of_sector);
        flag
    })
}

fn sectors(m: &mut Module, Sources { registers, buffer, codec, .. }: &Sources, is_trusted: Bit) {
    m.section("Each sector. Its flags show only once the chip has answered to the end");
    let verdict = &codec.verdict;
    let clears = m.later("clears", "", 1, Bit::ONE, registers.starts);
    for (at, shown) in registers.sectors.iter().enumerate() {
        let errors = m.signal(&format!("errors_{at}"), "", verdict.errors.width());
        let state = m.signal(&format!("state_{at}"), "0 not read; 1 good; 2 erased; 3 lost", 2);
        m.reset_to(&errors, 0);
        m.reset_to(&state, 0);
        m.when(clears, |m| {
            m.set(&errors, 0);
            m.set(&state, 0);
        })
        .or_when(verdict.is_new & (&buffer.sector).is(at), |m| {
            m.set(&errors, &verdict.errors);
            m.set(&state, verdict.is_lost.choose(3, verdict.is_erased.choose(2, 1)));
        });
        m.drive(&shown["ERRORS"], errors.widened(shown["ERRORS"].width()));
        for (code, name) in [(1, "GOOD"), (2, "ERASED"), (3, "UNCORRECTABLE")] {
            m.drive(shown.flag(name), is_trusted & (&state).is(code));
        }
    }
}
