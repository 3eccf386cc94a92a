//! Parts that add beats, that drop them, that join them, and that make packets of them.

use lmecc_model::stream::Part;

use super::chain::{Chain, Flow};
use crate::ir::{Bit, Bus};
use crate::rtl::Operand;

impl Chain {
    /// Ends each page with so many more beats, whose data is `padding` over and over.
    pub fn trailer(&mut self, label: &str, beats: usize, padding: &Bus) {
        if beats == 0 {
            return;
        }
        let purpose = format!("ends each page with {beats} more beats of padding");
        self.part(label, &purpose, [Part::Trailer(beats).lockstep()], |m, io| {
            let (room, beat) = (io.output.ready, io.input["data"].clone());
            let adding = m.flag("adding", "the page has ended on the input", false);
            let step = m.bit(room & adding);
            let is_final = m.last_of("added", beats, step, Bit::ZERO);
            let (data, last) = (io.give_same(m, "data"), io.give_same(m, "last"));
            io.offer(m, room, adding | io.input.valid);
            m.when(room, |m| {
                m.set(adding, adding.choose(!is_final, io.input.valid & io.input.flag("last")));
                m.set(data, adding.choose(padding.repeated(beat.width()), beat));
                m.set(last, adding & is_final);
            });
            io.carry(m, &[], 1, io.input.ready);
            room & !adding
        });
    }

    /// Of every `of` beats, passes on the first `kept`. The last of those waits for the rest, and has
    /// the other fields of the last of all.
    pub fn keep(&mut self, label: &str, kept: usize, of: usize) {
        if kept == of {
            return;
        }
        let purpose = format!(
            "of every {of} beats, passes on the first {kept}. The last of those waits for the rest"
        );
        self.part(label, &purpose, [Part::Keep(kept, of)], |m, io| {
            let room = io.room(m, Flow::Elastic);
            let take = m.condition("take", "", io.input.valid & room);
            let runs = [("passed", kept - 1), ("held", 1), ("dropped", of - kept - 1), ("end", 1)];
            let [passed, held, _, end] = m.phases("beat", runs, take);
            io.offer(m, room, io.input.valid & (passed | end));
            let data = io.give_same(m, "data");
            m.set_if(room & (passed | held), data, &io.input["data"]);
            io.carry(m, &[], 1, room);
            room
        });
    }

    /// Passes on the first and the last of three runs of beats.
    pub fn skip(&mut self, label: &str, [before, dropped, after]: [usize; 3]) {
        let purpose = format!("passes on {before} beats, drops {dropped}, and passes on {after}");
        self.part(label, &purpose, [Part::Skip(before, dropped, after)], |m, io| {
            let room = io.room(m, Flow::Elastic);
            let take = m.condition("take", "", io.input.valid & room);
            let runs = [("before", before), ("dropped", dropped), ("after", after)];
            let [_, is_dropped, _] = m.phases("beat", runs, take);
            io.offer(m, room, io.input.valid & !is_dropped);
            io.carry(m, &[], 1, room);
            room
        });
    }

    /// The inverse: the beats of the middle run are ones.
    pub fn insert(&mut self, label: &str, [before, added, after]: [usize; 3]) {
        let purpose =
            format!("passes on {before} beats, adds {added} of ones, and passes on {after}");
        self.part(label, &purpose, [Part::Insert(before, added, after)], |m, io| {
            let (room, step) = (io.room(m, Flow::Elastic), m.line("step", ""));
            let runs = [("before", before), ("added", added), ("after", after)];
            let [_, adding, _] = m.phases("beat", runs, step);
            m.drive(step, room & (adding | io.input.valid));
            io.offer(m, room, adding | io.input.valid);
            let (data, last) = (io.give_same(m, "data"), io.give_same(m, "last"));
            m.when(room, |m| {
                m.set(&data, adding.choose(Bus::filled(Bit::ONE, data.width()), &io.input["data"]));
                m.set(last, !adding & io.input.flag("last"));
            });
            io.carry(m, &[], 1, room);
            room & !adding
        });
    }

    /// Sets `last` on the last of every so many beats, which make a `unit`.
    pub fn packets(&mut self, label: &str, unit: &str, beats: usize) {
        let purpose = format!("makes a packet of each {unit}: {beats} beats");
        self.part(label, &purpose, [Part::Packets(beats)], |m, io| {
            let room = io.room(m, Flow::Elastic);
            let take = m.condition("take", "", io.input.valid & room);
            let is_final = m.last_of("beat", beats, take, Bit::ZERO);
            io.offer(m, room, io.input.valid);
            m.when(room, |m| _ = io.load(m, "last", &format!("it ends a {unit}"), is_final));
            io.carry(m, &[], 1, room);
            room
        });
    }

    /// Joins every `count` beats into one, the first on top. It has the other fields of the last.
    pub fn gather(&mut self, label: &str, count: usize, flow: Flow) {
        let purpose = format!("joins every {count} beats into one, the first on top");
        self.part(label, &purpose, [flow.of(Part::Keep(1, count))], |m, io| {
            let (room, beat) = (io.room(m, flow), io.input["data"].clone());
            let take = match io.is_early && flow == Flow::Lockstep {
                true => m.early("take", "it enables many flip-flops", io.input.valid & room),
                false => m.condition("take", "", io.input.valid & room),
            };
            let is_final = m.last_of("beat", count, take, Bit::ZERO);
            io.offer(m, room, io.input.valid & is_final);
            let data = io.give(m, "data", "the first bit on top", count * beat.width());
            m.set_if(take, &data, Bus::join([&data, &beat]).low(data.width()));
            io.carry(m, &[], 1, room);
            room
        });
    }
}
