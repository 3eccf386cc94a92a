//! Registers for firmware, behind a bus port. A table gives their names, offsets and fields.

use super::bus_port::{Accesses, DECERR, OKAY, SLVERR};
use crate::interface::Register;
use crate::ir::{Bit, Bus};
use crate::rtl::{Expr, Module, ONES, Operand, Record, Stream, any_of};

/// A file, as far as it is built.
pub(crate) struct RegisterFile<'a> {
    port: &'a Accesses,
    table: &'a [Register],
    /// The next edge stores the write that waits.
    stores: Bit,
    /// What each register reads as, and the flag that it reads as all ones instead.
    values: Vec<(&'a Register, Bus, Bit)>,
    /// For each command: whether the write is one, and the stream that carries it out.
    commands: Vec<(Bit, Stream<Work>)>,
}

/// What a command starts.
#[derive(Clone)]
pub(crate) struct Work {
    /// It is refused, as no such address.
    pub is_refused: Bit,
    /// Whoever does the work drives it, for the edge that takes it.
    pub fails: Bit,
}

impl<'a> RegisterFile<'a> {
    pub fn new(m: &mut Module, port: &'a Accesses, table: &'a [Register]) -> Self {
        let stores = m.flag("stores", "the next edge stores the write", false);
        Self { port, table, stores, values: Vec::new(), commands: Vec::new() }
    }

    /// A register that only shows `value`.
    pub fn status(&mut self, name: &str, value: Bus) {
        self.values.push((self.find(name), value, Bit::ZERO));
    }

    /// A register that holds the first 32 bits of a fingerprint.
    pub fn identity(&mut self, name: &str, fingerprint: &str) {
        let id = u64::from_str_radix(&fingerprint[..8], 16).expect("a fingerprint is hex");
        self.status(name, Bus::constant(id, 32));
    }

    /// A register that keeps its reset value.
    pub fn constant(&mut self, name: &str) {
        let register = self.find(name);
        self.status(name, Bus::constant(register.reset.into(), register.width()));
    }

    /// A register that only shows its fields. Gives those, for the caller to drive.
    pub fn report(&mut self, m: &mut Module, name: &str) -> Record {
        let mut fields = Record::new(name);
        for field in self.section(m, name).fields {
            let own = format!("{name}_{}", field.name).to_lowercase();
            fields.put(field.name, field.meaning, m.signal(&own, field.meaning, field.width));
        }
        self.status(name, Bus::join(fields.fields.iter().rev().map(|field| &field.wires)));
        fields
    }

    /// A register that says which of `flags` raise the port `irq`.
    pub fn interrupt(&mut self, m: &mut Module, name: &str, flags: &Bus) {
        let (irq, enabled) = (m.pin("irq"), self.setting(m, name, &[]).0.packed().reversed(1));
        m.drive(irq, (flags & enabled).any_set());
    }

    /// A register that stores what is written. Each of `clears` is a field, and the pulse that clears it.
    /// Gives its fields, and the pulse of a write.
    pub fn setting(&mut self, m: &mut Module, name: &str, clears: &[(&str, Bit)]) -> (Record, Bit) {
        let (register, value, is_written) = self.begin(m, name, "", 0);
        let write = &self.port.writes;
        m.reset_to(&value, i64::from(register.reset));
        let (mut fields, mut low) = (Record::new(name), 0);
        for field in register.fields {
            fields.put(field.name, field.meaning, value.slice(low, field.width));
            low += field.width;
        }
        for low in (0..value.width()).step_by(8) {
            let width = (value.width() - low).min(8);
            let is_strobed = m.bit(is_written & write.strobes.bit(low / 8));
            m.set_if(is_strobed, value.slice(low, width), write.data.slice(low, width));
            // It comes last, so that it is a flip-flop's reset and takes no LUT.
            for &(field, pulse) in clears {
                let in_byte =
                    fields[field].0.iter().filter(|bit| value.slice(low, width).0.contains(bit));
                let in_byte = Bus(in_byte.copied().collect());
                if in_byte.width() > 0 {
                    m.set_if(pulse & !is_strobed, in_byte, 0);
                }
            }
        }
        self.status(name, value);
        (fields, is_written)
    }

    /// A count of the edges with `event` set, which stops at its top. A write clears it.
    pub fn counter(&mut self, m: &mut Module, name: &str, event: Bit) {
        let meaning = "its top bit stays set, and makes it read as all ones";
        let (register, count, is_written) = self.begin(m, name, meaning, 1);
        let is_full = count.top(1).bit(0);
        m.reset_to(&count, 0);
        m.when(is_written, |m| m.set(&count, 0))
            .or_when(event & !is_full, |m| m.set(&count, &count + 1));
        self.values.push((register, count.low(register.width()), is_full));
    }

    /// The highest that `value` has been since a write cleared it. Gives whether the next edge raises it.
    pub fn peak(&mut self, m: &mut Module, name: &str, value: &Bus) -> Bit {
        let (name, is_written) = (self.find(name), self.written(m, name));
        let peak = m.signal(&name.name.to_lowercase(), "", value.width());
        let rises = m.condition("rises", "", (&peak).is_below(value));
        m.reset_to(&peak, 0);
        m.when(is_written, |m| m.set(&peak, 0)).or_when(rises, |m| m.set(&peak, value));
        self.status(name.name, peak);
        m.bit(rises & !is_written)
    }

    /// A register that shows `is_busy`. Gives the pulse of a written 1.
    pub fn trigger(&mut self, m: &mut Module, name: &str, is_busy: Bit) -> Bit {
        let (is_written, write) = (self.written(m, name), &self.port.writes);
        self.status(name, is_busy.into());
        let pulse = is_written & write.strobes.bit(0) & write.data.bit(0);
        m.condition(&format!("{}_starts", name.to_lowercase()), "", pulse)
    }

    /// Flags that `events` set, and that a written 1 clears. Gives them, and those that the next edge keeps.
    pub fn flags(&mut self, m: &mut Module, name: &str, events: &[Bit]) -> (Bus, Bus) {
        let (register, flags, is_written) = self.begin(m, name, "", 0);
        let write = &self.port.writes;
        let cleared = (0..flags.width())
            .map(|at| is_written & write.strobes.bit(at / 8) & write.data.bit(at));
        let cleared = Bus(cleared.map(|is_cleared| m.bit(is_cleared)).collect());
        let kept = m.wire(
            &format!("{}_kept", register.name.to_lowercase()),
            "",
            &flags & cleared.inverted(),
        );
        m.reset_to(&flags, 0);
        m.set(&flags, Bus(events.to_vec()) | &kept);
        self.status(name, flags.clone());
        (flags, kept)
    }

    /// A register whose write starts some work, and is answered when the stream takes it. Only a write of
    /// all its bytes counts.
    pub fn command(&mut self, m: &mut Module, name: &str, is_refused: Expr) -> Stream<Work> {
        let (register, write) = (self.section(m, name), &self.port.writes);
        let name = register.name.to_lowercase();
        let is_whole =
            (&write.place.address).is(register.offset as usize / 4) & (&write.strobes).is(ONES);
        let is_command = m.condition(&format!("is_{name}"), "", is_whole);
        let is_refused = m.registered(&format!("{name}_refused"), "", is_refused).bit(0);
        let fails = m.line(&format!("{name}_fails"), "");
        let work = m.stream(&name, Work { is_refused, fails });
        m.reset_to(work.valid, false);
        m.set(work.valid, write.valid & is_command & !work.ready);
        self.commands.push((is_command, work.clone()));
        work
    }

    /// Answers the port.
    pub fn finish(self, m: &mut Module) {
        let (Accesses { reads, answers, writes }, stores) = (self.port, self.stores);
        m.section("A write takes one clock, but a command waits for its work");
        let is_command = any_of(self.commands.iter().map(|it| it.0));
        m.set(stores, writes.valid & !is_command & !stores);
        m.drive(writes.ready, stores | any_of(self.commands.iter().map(|it| it.1.ready)));
        let is_refused = any_of(self.commands.iter().map(|it| it.0 & it.1.is_refused));
        let fails = any_of(self.commands.iter().map(|it| it.0 & it.1.fails));
        m.drive(
            &writes.response,
            (writes.place.is_outside | is_refused).choose(DECERR, fails.choose(SLVERR, OKAY)),
        );

        m.section("A read takes two clocks: one to decode its address, and one to select");
        let selects = m.flag("selects", "", false);
        let (mut shown, mut fills) = (Vec::new(), Vec::new());
        for (register, value, is_full) in &self.values {
            let is_addressed = (&reads.address).is(register.offset as usize / 4);
            let is_read =
                m.registered(&format!("reads_{}", register.name.to_lowercase()), "", is_addressed);
            shown.push(value.widened(answers.data.width()).only_if(&is_read));
            fills.push(is_read & *is_full);
        }
        let is_full =
            m.condition("reads_full", "the counter that is read has passed its top", any_of(fills));
        let is_outside = m.registered("reads_nothing", "", reads.is_outside);
        m.drive(reads.ready, !selects & !answers.valid);
        m.set(selects, reads.moves());
        m.reset_to(answers.valid, false);
        m.set(answers.valid, selects | answers.valid & !answers.ready);
        m.when(selects, |m| {
            m.set(&answers.data, is_full.choose(ONES, any_of(shown)));
            m.set(&answers.response, is_outside.choose(DECERR, OKAY));
        });
    }

    /// Starts the section of the Verilog for a register.
    pub fn section(&self, m: &mut Module, name: &str) -> &'a Register {
        let register = self.find(name);
        m.section(format!("0x{:02X} {name}. {}", register.offset, register.meaning));
        register
    }

    fn find(&self, name: &str) -> &'a Register {
        let found = self.table.iter().find(|register| register.name == name);
        found.unwrap_or_else(|| panic!("there is no register {name}"))
    }

    /// Gives its flip-flops, with so many more on top, and the pulse of a write.
    fn begin(
        &self,
        m: &mut Module,
        name: &str,
        meaning: &str,
        more: usize,
    ) -> (&'a Register, Bus, Bit) {
        let (register, is_written) = (self.find(name), self.written(m, name));
        (register, m.signal(&name.to_lowercase(), meaning, register.width() + more), is_written)
    }

    /// Starts its section, and gives the pulse of a write.
    fn written(&self, m: &mut Module, name: &str) -> Bit {
        let (register, name) = (self.section(m, name), name.to_lowercase());
        let is_addressed = (&self.port.writes.place.address).is(register.offset as usize / 4);
        let is_written = m.line(&format!("{name}_written"), "the next edge stores a write here");
        m.pulse(is_written, self.port.writes.valid & !self.stores & is_addressed);
        is_written
    }
}
