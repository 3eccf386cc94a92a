//! A core beside its reference, as one machine with one output: "they disagree".

use lmecc_hdl::{Direction, Port};
use serde_json::Value;

use super::expected_result;
use super::reference::{PARKED, Reference, Tick};
use crate::prove::aig::{Aig, Bits, Lit, Values};
use crate::prove::circuit::{Signals, Undriven};
use crate::prove::report::{Counterexample, Finding, Row};
use crate::prove::session::Attempt;
use crate::prove::word_core::{Controls, WordCore};

/// The input that resets the core after the first cycle.
pub(super) const RESET_INPUT: usize = 0;

/// Its registers start at 0. In the first cycle the core is reset, and its state is a free input.
pub(super) struct Miter<'a> {
    core: &'a WordCore<'a>,
    aig: Aig,
    /// Each register's value now, and after the edge.
    registers: Vec<(Lit, Lit)>,
    /// The nodes of its inputs, in the order of a model checker's trace.
    inputs: Vec<usize>,
    disagree: Lit,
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
        let first_input = aig.node_count();

        let mut controls = Controls::free(&mut aig);
        controls.reset = aig.or(controls.reset, !started);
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

        let mut is_input = vec![true; aig.node_count()];
        aig.gates().for_each(|(node, _)| is_input[node] = false);
        let inputs = (first_input..aig.node_count()).filter(|&node| is_input[node]).collect();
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
        Ok(Self { core, aig, registers, inputs, disagree, ports, checks })
    }

    /// It in the binary AIGER format.
    pub fn aiger(&self) -> Vec<u8> {
        let roots = self.registers.iter().map(|&(_, next)| next).chain([self.disagree]);
        let needed = self.aig.cone(roots);
        let gates: Vec<_> = self.aig.gates().filter(|&(node, _)| needed[node]).collect();
        let in_order = (self.inputs.iter().copied())
            .chain(self.registers.iter().map(|(now, _)| now.node()))
            .chain(gates.iter().map(|&(node, _)| node));
        let mut numbers = vec![0; self.aig.node_count()];
        for (variable, node) in (1..).zip(in_order) {
            numbers[node] = 2 * variable;
        }
        let number = |lit: Lit| numbers[lit.node()] + usize::from(lit.is_inverted());

        let [inputs, latches, ands] = [self.inputs.len(), self.registers.len(), gates.len()];
        let mut text = format!("aig {} {inputs} {latches} 1 {ands}\n", inputs + latches + ands);
        for lit in self.registers.iter().map(|&(_, next)| next).chain([self.disagree]) {
            text += &format!("{}\n", number(lit));
        }
        let mut bytes = text.into_bytes();
        for (node, [a, b]) in gates {
            let (high, low) = (number(a).max(number(b)), number(a).min(number(b)));
            for mut delta in [numbers[node] - high, high - low] {
                while delta >= 0x80 {
                    bytes.push(delta as u8 | 0x80);
                    delta >>= 7;
                }
                bytes.push(delta as u8);
            }
        }
        bytes
    }

    /// Runs it for `cycles`, where `is_high(cycle, input)` drives the inputs. If it comes to a
    /// disagreement, this gives the cycles that it took, and the run.
    pub fn run(
        &self,
        cycles: usize,
        mut is_high: impl FnMut(usize, usize) -> bool,
    ) -> Option<(usize, Finding)> {
        let (mut set_registers, mut rows) = (Vec::new(), Vec::new());
        for cycle in 0..cycles {
            let high = self.inputs.iter().enumerate().filter(|&(input, _)| is_high(cycle, input));
            let values = self.aig.evaluate(high.map(|(_, &node)| node).chain(set_registers));
            rows.push(self.row(&values));
            if values.bit(self.disagree) {
                return Some((rows.len(), self.failure(&values, rows)));
            }
            let set = self.registers.iter().filter(|&&(_, next)| values.bit(next));
            set_registers = set.map(|(now, _)| now.node()).collect();
        }
        None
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

    fn failure(&self, values: &Values, cycles: Vec<Row>) -> Finding {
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
