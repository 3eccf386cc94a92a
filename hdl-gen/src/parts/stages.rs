//! Parts that pass every beat on, through stages on one enable.

use lmecc_model::stream::Part;

use super::chain::{Chain, Ends, Flow};
use crate::interface::Direction;
use crate::ir::{Bit, Builder};
use crate::rtl::{Datapath, Expr, Module};

impl Chain {
    /// At least one stage. `build` gets their enable and gives the new fields. Those that are not `used`
    /// are passed on.
    pub fn stages(
        &mut self,
        label: &str,
        purpose: &str,
        flow: Flow,
        count: u32,
        used: &[&str],
        build: impl FnOnce(&mut Module, &mut Ends, Bit),
    ) {
        self.part(label, purpose, [flow.of(Part::Stages(count as usize))], |m, io| {
            let advance = io.input.ready;
            build(m, io, advance);
            m.section("The handshake, and what only passes through");
            let valid = m.later(
                "holds",
                "a bit for each stage, the first lowest",
                count,
                advance,
                io.input.valid,
            );
            m.drive(io.output.valid, valid);
            io.carry(m, used, count, advance);
            if flow == Flow::Elastic {
                io.output.ready | !valid
            } else {
                Expr::from(io.output.ready)
            }
        });
    }

    /// One stage with no logic, in which a gearbox can use a beat where it stands.
    pub fn hold(&mut self, label: &str) {
        self.stages(label, "holds a beat for the next part", Flow::Elastic, 1, &[], |_, _, _| ());
    }

    /// Works out new fields from old ones, in as many stages as the clock needs.
    ///
    /// The circuit's ports are named for the fields, as in `in_data` and `out_data`. `meanings` has one for
    /// each output, but for any last ones that are like an input. Fields that it does not read are passed on.
    pub fn compute(
        &mut self,
        label: &str,
        purpose: &str,
        flow: Flow,
        meanings: &[&str],
        circuit: Builder,
    ) {
        let datapath = Datapath::for_period(circuit, self.period);
        let [taken, given] = [Direction::Input, Direction::Output].map(|way| {
            let field = |(port, width): (&'static str, _)| {
                (port.split_once('_').map_or(port, |it| it.1), width)
            };
            Vec::from_iter(datapath.ports(way).into_iter().map(field))
        });
        let used: Vec<_> = taken.iter().map(|&(name, _)| name).collect();
        self.stages(label, purpose, flow, datapath.latency, &used, |m, io, advance| {
            let inputs: Vec<_> =
                taken.iter().map(|&(name, width)| io.input.sized(name, width)).collect();
            let output = |(at, &(name, width))| match meanings.get::<usize>(at) {
                Some(meaning) => io.give(m, name, meaning, width),
                None => io.give_same(m, name),
            };
            let outputs: Vec<_> = given.iter().enumerate().map(output).collect();
            datapath.build(m, advance, &inputs, &outputs);
        });
    }
}
