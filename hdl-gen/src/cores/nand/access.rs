//! Takes the host's accesses one at a time, so that no operation can start under one of them.

use super::registers::Registers;
use crate::interface::{NAND_LOCKED, Register};
use crate::ir::{Bit, Bus};
use crate::options::NandController;
use crate::parts::{Accesses, DECERR, OKAY, SLVERR};
use crate::rtl::{Module, Operand, any_of};

pub(super) const PURPOSE: &str =
    "gives each access to the registers or to the buffer, or refuses it";

/// An access to a word of the buffer. All of it holds until it is done.
pub(super) struct Word {
    /// A pulse.
    pub starts: Bit,
    pub is_write: Bit,
    pub address: Bus,
    pub written: Bus,
    pub strobes: Bus,
    /// The buffer drives this pulse.
    pub is_done: Bit,
    /// And this, which holds until the next read.
    pub read: Bus,
}

pub(super) fn build(
    m: &mut Module,
    plan: &NandController,
    table: &[Register],
    host: &Accesses,
    registers: &Registers,
) -> Word {
    let (Accesses { reads, answers, writes }, file) = (host, &registers.port);
    let is_idle = m.flag("is_idle", "no access is under way", true);
    let is_new = m.line("is_new", "the last edge took one");
    let (is_write, is_far) = (m.line("is_write", ""), m.line("is_far", "it is past all addresses"));
    let place =
        m.signal("place", "its word; the top bit chooses the buffer", reads.address.width());
    m.comment("A port leaves a clock between two writes, so they cannot starve a read.");
    m.drive(reads.ready, is_idle & !writes.valid & !answers.valid);
    let has_work = m.condition("has_work", "", writes.valid | reads.valid & !answers.valid);
    m.pulse(is_new, is_idle & has_work);
    m.when(is_idle, |m| {
        m.set(is_write, writes.valid);
        m.set(is_far, writes.valid.choose(writes.place.is_outside, reads.is_outside));
        m.set(&place, writes.valid.choose(&writes.place.address, &reads.address));
    });

    m.section("Where it goes");
    let (address, is_high) = (place.low(place.width() - 1), place.top(1).bit(0));
    let index = address.low(file.reads.address.width());
    let is_near = address.top(address.width() - index.width()).is(0);
    let is_register = !is_far & !is_high & is_near & (&index).is_below(table.len());
    let is_register = m.registered("is_register", "", is_register).bit(0);
    let is_buffer = !is_far & is_high & (&address).is_below(plan.buffer_bytes() / 4);
    let is_buffer = m.registered("is_buffer", "", is_buffer).bit(0);
    let locked = table.iter().filter(|it| NAND_LOCKED.contains(&it.offset));
    let is_locked = is_write & any_of(locked.map(|it| (&index).is(it.offset as usize / 4)));
    let is_barred = registers.is_busy() & (is_high | is_locked);
    let is_barred = m.registered("is_barred", "an operation needs it", is_barred).bit(0);
    let is_sorted = m.later("is_sorted", "those three hold", 1, Bit::ONE, is_new);
    let to_file = m.condition("to_file", "", is_sorted & is_register & !is_barred);
    let starts = m.line("to_buffer", "");
    m.pulse(starts, is_sorted & is_buffer & !is_barred);
    let exists = m.condition("exists", "", is_register | is_buffer);
    let fails = m.later("fails", "", 1, Bit::ONE, is_sorted & (is_barred | !exists));
    m.pulse(registers.refused, is_sorted & exists & is_barred);
    let response = m.signal("response", "", 2);
    m.set_if(is_sorted, &response, exists.choose(is_barred.choose(SLVERR, OKAY), DECERR));

    m.section("The registers' port");
    m.drive(file.reads.valid, to_file & !is_write);
    m.drive(file.answers.ready, true);
    m.pulse(file.writes.valid, to_file & is_write | file.writes.valid & !file.writes.ready);
    for place in [&file.reads.payload, &file.writes.place] {
        m.drive(&place.address, &index);
        m.drive(place.is_outside, false);
    }
    m.drive(&file.writes.data, &writes.data);
    m.drive(&file.writes.strobes, &writes.strobes);

    m.section("The answer");
    let (is_done, read) = (m.line("word_is_done", ""), m.signal("word_read", "", 32));
    let ends = m.condition("ends", "", fails | is_done | file.answers.valid | file.writes.ready);
    m.pulse(writes.ready, ends & is_write);
    m.drive(&writes.response, &response);
    let is_answered = m.condition("is_answered", "", ends & !is_write);
    m.set(is_idle, is_idle & !has_work | is_answered | writes.ready);
    m.pulse(answers.valid, is_answered | answers.valid & !answers.ready);
    let [shows_file, shows_word] = ["shows_file", "shows_word"].map(|name| m.line(name, ""));
    m.when(!answers.valid, |m| {
        m.set(shows_file, file.answers.valid);
        m.set(shows_word, is_done);
        m.set(&answers.response, &response);
    });
    m.drive(&answers.data, (&file.answers.data).only_if(shows_file) | (&read).only_if(shows_word));
    let (written, strobes) = (writes.data.clone(), writes.strobes.clone());
    Word { starts, is_write, address, written, strobes, is_done, read }
}
