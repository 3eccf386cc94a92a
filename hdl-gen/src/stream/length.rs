//! Parts that add beats, and that drop them.

use lmecc_model::stream::Part;

use super::chain::Chain;
use super::stage::Flow;
use crate::ir::{Bit, Bus};

impl Chain<'_> {
    /// Ends each page with so many more beats, whose data is ones.
    pub fn trailer(&mut self, label: &str, beats: usize) {
        if beats == 0 {
            return;
        }
        let mut s = self.stage(label, &format!("ends each page with {beats} more beats of ones"));
        let (in_valid, in_ready, room) = (s.in_valid, s.in_ready, s.out_ready);
        let (in_last, beat) = (s.input("last").bit(0), s.input("data"));
        let adding = s.flag("adding", "the page has ended on the input", false);
        let step = s.bit(room & adding);
        let is_final = s.last_of("added", beats, step, Bit::ZERO);
        s.set(room, adding, adding & !is_final | !adding & in_valid & in_last);
        s.offer(room, adding | in_valid);
        let (data, last) = (s.same_output("data"), s.same_output("last"));
        let next = s.choose(adding, &Bus::filled(Bit::ONE, beat.width()), &beat);
        s.set(room, data, next);
        s.set(room, last, adding & is_final);
        s.carry(&[], 1, in_ready);
        s.accept(room & !adding, true);
        self.add(s, [Part::Trailer(beats).lockstep()]);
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
        let mut s = self.stage(label, &purpose);
        let (in_valid, beat, room) = (s.in_valid, s.input("data"), s.room(Flow::Elastic));
        let take = s.when("take", "", in_valid & room);
        let runs = [("passed", kept - 1), ("held", 1), ("dropped", of - kept - 1), ("end", 1)];
        let [passed, held, _, end] = s.runs("beat", &runs, take, Bit::ZERO)[..] else {
            unreachable!("there are four runs")
        };
        s.offer(room, in_valid & (passed | end));
        let data = s.same_output("data");
        s.set(room & (passed | held), data, beat);
        s.carry(&[], 1, room);
        s.accept(room, true);
        self.add(s, [Part::Keep(kept, of)]);
    }
}
