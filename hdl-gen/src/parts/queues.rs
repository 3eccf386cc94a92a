//! Parts through which no ready signal passes.

use lmecc_model::stream::Part;

use super::chain::{Chain, Flow};
use crate::rtl::Operand;

impl Chain {
    /// A queue of two beats.
    pub fn skid(&mut self, label: &str) {
        let purpose = "a queue of two beats, with a register on every output";
        self.part(label, purpose, [Part::Skid], |m, io| {
            let (room, is_empty) = (io.room(m, Flow::Elastic), m.line("is_empty", ""));
            let (valid, oldest) = m.park(io.input.valid, &io.input.packed(), is_empty, room);
            m.pulse(io.output.valid, valid | !room);
            io.input.payload = io.input.unpack(&oldest);
            io.carry(m, &[], 1, room);
            is_empty
        });
    }

    /// For beats that come at most every other clock: with a [`hold`](Self::hold) after it, it does what a
    /// skid buffer would, and needs no LUT for each bit.
    pub fn relay(&mut self, label: &str) {
        let purpose = "takes a beat only while it has none, so at most every other clock";
        self.part(label, purpose, [Part::Gather(1)], |m, io| {
            let (is_empty, next) = (m.flag("is_empty", "", true), io.output.ready);
            m.set(is_empty, is_empty.choose(!io.input.valid, next));
            m.drive(io.output.valid, !is_empty);
            io.carry(m, &[], 1, is_empty);
            is_empty
        });
    }

    /// A queue of `depth` beats in a RAM.
    pub fn fifo(&mut self, label: &str, depth: usize) {
        self.part(label, &format!("a queue of {depth} beats"), [Part::Fifo(depth)], |m, io| {
            let push = m.condition("push", "", io.input.moves());
            let fifo = m.fifo(label, depth, push, &io.input.packed(), io.output.ready);
            m.drive(io.output.valid, fifo.out.valid);
            io.input.payload = io.input.unpack(&fifo.out.payload);
            io.carry(m, &[], 0, push);
            fifo.has_room
        });
    }
}
