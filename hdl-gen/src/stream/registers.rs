//! Parts that pass every beat on: the skid buffer, and stages of logic.

use lmecc_model::stream::Part;

use super::chain::Chain;
use super::stage::{Flow, Stage};
use crate::ir::{Bit, Builder, Bus};
use crate::module::{Datapath, Module};

impl Chain<'_> {
    /// A queue of two beats. No ready signal passes through it.
    pub fn skid(&mut self, label: &str) {
        let mut s = self.queue(label, "a queue of two beats, with a register on every output");
        let (in_valid, names) = (s.in_valid, s.others(&[]));
        let payload = Bus::join(&names.iter().map(|name| s.input(name)).collect::<Vec<_>>());
        let room = s.room(Flow::Elastic);
        let (valid, oldest, will_be_ready) = s.park(in_valid, &payload, room);
        if s.is_early {
            s.give("in_ready_next", will_be_ready);
        }
        s.offer(room, valid);
        s.give_fields(&names, room, &oldest);
        self.add(s, [Part::Skid]);
    }

    /// Works out new fields from old ones, in as many stages as the clock needs.
    ///
    /// The circuit's inputs and outputs are named as the part's ports are, such as `in_data`. `meanings`
    /// has one for each output, but for any last ones that are like an input. Fields that it does not read
    /// are passed on.
    pub fn compute(
        &mut self,
        label: &str,
        purpose: &str,
        flow: Flow,
        meanings: &[&str],
        circuit: Builder,
    ) {
        let datapath = Datapath::for_period(circuit, self.context.period);
        let used: Vec<_> =
            datapath.netlist.inputs.iter().map(|port| port.trim_start_matches("in_")).collect();
        self.stages(label, purpose, flow, datapath.latency, &used, |s, advance| {
            for (at, (port, width)) in datapath.outputs().enumerate() {
                let name = port.trim_start_matches("out_");
                match meanings.get(at) {
                    Some(meaning) => s.output(name, width, *meaning),
                    None => s.same_output(name),
                };
            }
            datapath.build(s, advance, Module::port);
        });
    }

    /// At least one stage, all on one enable. `build` gets that enable and gives the new fields. Those
    /// that are not `used` are passed on.
    pub fn stages(
        &mut self,
        label: &str,
        purpose: &str,
        flow: Flow,
        count: u32,
        used: &[&str],
        build: impl FnOnce(&mut Stage, Bit),
    ) {
        let mut s = self.stage(label, purpose);
        let (advance, in_valid, out_valid) = (s.in_ready, s.in_valid, s.out_valid);
        build(&mut s, advance);
        s.section("The handshake, and what only passes through");
        let valid = s.valid_bits(count, advance, in_valid);
        s.drive(out_valid, valid);
        s.carry(used, count, advance);
        let ready = s.out_ready | if flow == Flow::Elastic { !valid } else { Bit::ZERO };
        s.accept(ready, true);
        self.add(s, [flow.of(Part::Stages(count as usize))]);
    }
}
