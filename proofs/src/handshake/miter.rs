//! A core beside its reference, as one machine with one output: "they disagree".

use lmecc_hdl::{Direction, Port};
use serde_json::Value;

use super::expected_result;
use super::reference::{PARKED, Reference, Tick};
use crate::aig::{Aig, Bits, Lit, Values};
use crate::circuit::{Signals, Undriven};
use crate::machine::{Machine, Run};
use crate::report::{Counterexample, Finding, Row};
use crate::session::Attempt;
use crate::word_core::{Controls, WordCore};

/// In the first cycle the core is reset, and its state is a free input.
pub(super) struct Miter<'a> {
    core: &'a WordCore<'a>,
    pub machine: Machine,
    pub disagree: Lit,
    ports: Signals,
    /// For each output: its name, what it should be, and whether it is wrong.
    checks: Vec<(String, Bits, Lit)>,
}

impl<'a> Miter<'a> {
    pub fn new(core: &'a WordCore<'a>) -> Attempt<Self> {
        let (reference, mut aig) = (Reference::of(core), Aig::default());
        let started = aig.input();
        let held = aig.inputs(core.register_count());
        let full = aig.inputs(reference.slot_count());
        let words: Vec<_> = full.iter().map(|_| core.any_word(&mut aig)).collect();
        let free = Controls::free(&mut aig);
        let controls = Controls { reset: aig.or(free.reset, !started), ..free };
        let word = core.any_word(&mut aig);
        let at_power_up = aig.inputs(held.len());
        let state = aig.choose_bits(started, &held, &at_power_up);
        let clocked = core.clock(&mut aig, &state, controls, &word, Undriven::Free)?;
        let mut slots = full.clone();
        slots[PARKED] = if reference.skid { full[PARKED] } else { Lit::FALSE };
        let tick = reference.tick(&mut aig, &slots, controls);

        let mut registers = vec![(started, Lit::TRUE)];
        registers.extend(held.into_iter().zip(clocked.state));
        registers.extend(full.into_iter().zip(tick.full.iter().copied()));
        for (port, offered) in &word {
            let mut incoming = aig.choose_bits(slots[PARKED], &words[PARKED][port], offered);
            registers.extend(words[PARKED][port].iter().copied().zip(incoming.iter().copied()));
            for stage in &words[1..] {
                let next = aig.choose_bits(tick.advance, &incoming, &stage[port]);
                registers.extend(stage[port].iter().copied().zip(next));
                incoming.clone_from(&stage[port]);
            }
        }

        let leaving = if reference.latency == 0 { &word } else { &words[reference.latency] };
        let result = expected_result(core, &mut aig, leaving)?;
        let checks = compare(&mut aig, &clocked.outputs, &tick, result);
        let any_wrong = aig.any(checks.iter().map(|&(_, _, wrong)| wrong));
        let disagree = aig.and(started, any_wrong);

        let mut ports = clocked.outputs;
        ports.extend(word);
        let reset = controls.reset.inverted_if(core.reset().is_low());
        for (name, lit) in [
            (core.reset().port(), reset),
            ("in_valid", controls.in_valid),
            ("out_ready", controls.out_ready),
        ] {
            ports.insert(name.into(), vec![lit]);
        }
        let machine = Machine::new(aig, registers, free.reset);
        Ok(Self { core, machine, disagree, ports, checks })
    }

    /// A word that is not on offer is left out.
    fn row(&self, values: &Values) -> Row {
        let ports = self.core.core.ports.iter().filter(|port| port.name != "clk");
        let entry = |port: &Port| {
            let valid = if port.direction == Direction::Input { "in_valid" } else { "out_valid" };
            let value = match port.carries_a_word() && !values.bit(self.ports[valid][0]) {
                true => Value::Null,
                false => self.core.show(values, port.name, &self.ports[port.name]),
            };
            (port.name.to_owned(), value)
        };
        ports.map(entry).collect()
    }

    /// Of a run that ends in a disagreement.
    pub fn failure(&self, run: &Run) -> Finding {
        let run: Vec<_> = self.machine.replay(run).collect();
        let cycles: Vec<_> = run.iter().map(|values| self.row(values)).collect();
        let values = &run[run.len() - 1];
        let wrong = self.checks.iter().filter(|&&(_, _, wrong)| values.bit(wrong));
        let expected: Row = wrong
            .map(|(port, bits, _)| (port.clone(), self.core.show(values, port, bits)))
            .collect();
        let module = self.core.core.module.clone();
        let ports: Vec<_> = expected.keys().map(String::as_str).collect();
        let promise = format!(
            "{module} keeps step with the reference pipeline; see {} in cycle {}",
            ports.join(" and "),
            cycles.len() - 1
        );
        Finding::Failed(promise, Counterexample::Trace { module, cycles, expected })
    }
}

/// The handshake always counts; the result, only while it is on offer.
fn compare(
    aig: &mut Aig,
    outputs: &Signals,
    tick: &Tick,
    result: Signals,
) -> Vec<(String, Bits, Lit)> {
    let on_offer = aig.and(tick.out_valid, outputs["out_valid"][0]);
    let handshake = [("in_ready", tick.in_ready), ("out_valid", tick.out_valid)]
        .map(|(port, lit)| (port.to_owned(), vec![lit], Lit::TRUE));
    let result = result.into_iter().map(|(port, bits)| (port, bits, on_offer));
    let check = |(port, expected, counts): (String, Bits, Lit)| {
        let differs = aig.differ(&outputs[&port], &expected);
        (port, expected, aig.and(counts, differs))
    };
    handshake.into_iter().chain(result).map(check).collect()
}
