//! Chien's search: the locator at every bit of a piece, one piece after another.

use super::job::Job;
use super::terms::{Walk, Walking};
use crate::ir::{Bit, Builder, Bus};
use crate::parts::Moment;
use crate::rtl::{Array, Basis, Datapath, Module, Network, Operand, Record, Staged};
use crate::text::count_bits;

pub(super) struct InOrder {
    trial: Staged,
    count: Staged,
}

impl InOrder {
    /// Roughly, in LUTs.
    pub fn cost(job: Job) -> usize {
        let (places, bits) = (job.cuts.bits, job.bits());
        (places - 1) * job.code.t * bits * bits / 15 + places * (bits / 3 + 2)
    }

    pub fn new(job: Job) -> (Self, Walk) {
        let (places, count, basis) = (job.cuts.bits, job.code.t + 1, Basis::plain(job.bits()));
        let ports = [
            basis.port("terms", count, "those of the locator at the middle bit of a piece"),
            basis.port("values", places, "the locator at each bit, the first on top"),
        ];
        let sum = format!("sum(j < {count}) α^(j*({} - i)) * terms[j]", places - 1 - places / 2);
        let empty = job.module("trial", "works out the error locator at each bit of a piece");
        let trial = Network::in_field(job.code.field(), &ports, sum).build_by(
            empty,
            Some(job.context.period),
            |c, matrix, input| c.linear_by_equals(matrix, input, job.bits()),
        );

        let mut c = Builder::new();
        let roots = c.step("root", "a bit is wrong").input("roots", places, 1);
        let total = c.step("total", "how many are").count(&roots);
        c.output("count", &[total], count_bits(places) as u32);
        let empty = job.module("tally", "counts the roots in a piece");
        let count = Datapath::for_period(c, job.context.period).staged(empty, |_| String::new());
        let power = format!("{places}*i");
        (
            Self { trial, count },
            Walk { power, clocks: job.cuts.pieces(), basis, origin: places as i64 / 2 },
        )
    }

    /// Gives the moment at which it has `found` the number of roots, and when it has which flags.
    pub fn search(&self, m: &mut Module, job: Job, walk: &Walking) -> (Moment, Record, (Bit, Bus)) {
        let (places, length, pieces) = (job.cuts.bits, job.code.length(), job.cuts.pieces());
        m.part("search", "finds the wrong bits of each piece, and counts them", |m| {
            let values = m.place(&self.trial.module, "trial", &[("terms", walk.terms.clone())]);
            let stages = self.trial.latency + 1 + self.count.latency;
            let is_running =
                m.ripple("running", "a flag for each stage", walk.is_running, stages + 1);
            let runs = [
                ("whole", length / places),
                ("part", usize::from(length % places > 0)),
                ("past", pieces - length.div_ceil(places)),
            ];
            let [is_whole, is_part, _] = m.phases("piece", runs, is_running[self.trial.latency]);
            let root = |(at, value): (usize, &Bus)| {
                let is_in_word = is_whole | is_part & Bit::Const(places - 1 - at < length % places);
                m.bit(value.is(0) & is_in_word)
            };
            let roots = Bus(Array::of(&values["values"], job.bits())
                .0
                .iter()
                .enumerate()
                .map(root)
                .collect());
            let roots = m.registered("roots", "the first bit on top", roots);

            let more =
                m.place(&self.count.module, "tally", &[("roots", roots.clone())])["count"].clone();
            let meaning = "the roots that the locator has within the word";
            let total = m.signal("found", meaning, count_bits(job.code.t));
            m.set(&total, (&total + more).wrapped(total.width()).only_if(is_running[stages]));
            let pulse = m.condition("done", "", is_running[stages + 1] & !is_running[stages]);
            let mut found = Record::new("what the search found");
            found.put("found", meaning, total);
            let flags = (is_running[self.trial.latency + 1], roots);
            (Moment { pulse, clock: walk.clock + stages + pieces }, found, flags)
        })
    }
}
