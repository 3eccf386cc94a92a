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

    /// Deals runs of beats to two queues, which have these `names`, and takes them out in other runs. Only
    /// the second queue keeps the fields beside `data`.
    pub fn shuffle(
        &mut self,
        (label, purpose): (&str, &str),
        names: [&str; 2],
        [from, to, depths]: [[usize; 2]; 3],
    ) {
        self.part(label, purpose, [Part::Shuffle { from, to, depths }], |m, io| {
            let (room, give) = (io.room(m, Flow::Elastic), m.line("give", ""));
            let take = m.condition("take", "", io.input.moves());
            let into = m.phases("taking", [(names[0], from[0]), (names[1], from[1])], take);
            let runs = [(names[0], to[0]), (names[1], to[1] - 1), ("end", 1)];
            let [of_first, _, ends] = m.phases("giving", runs, give);

            io.input.payload.remove("last");
            let entries = [io.input["data"].clone(), io.input.packed()];
            let [first, second] = [0, 1].map(|at| {
                let (push, pop) = (take & into[at], room & of_first.inverted_if(at == 1));
                let (push, pop) = (m.bit(push), m.bit(pop));
                m.fifo(names[at], depths[at], push, &entries[at], pop)
            });
            let is_there =
                m.condition("is_there", "", of_first.choose(first.out.valid, second.out.valid));
            m.drive(give, room & is_there);
            io.offer(m, room, is_there);
            let later = io.input.unpack(&second.out.payload);
            m.when(room, |m| {
                for field in &later.fields {
                    let value = match &*field.name {
                        "data" => of_first.choose(&first.out.payload, &field.wires),
                        _ => (&field.wires).only_if(!of_first),
                    };
                    io.load(m, &field.name, &field.meaning, value);
                }
                io.load(m, "last", "it ends a run of the second queue", ends);
            });
            into[0].choose(first.has_room, second.has_room)
        });
    }
}
