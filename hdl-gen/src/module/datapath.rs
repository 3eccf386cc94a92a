//! A circuit that is cut into stages, as the registers and logic of a module.

use std::collections::BTreeMap;

use super::definition::{Module, Signal};
use crate::ir::names::{numbered, stem};
use crate::ir::{Bit, Bits, Builder, Bus, Label, Netlist, Node, NodeId, Op};
use crate::pipeline::{Schedule, Timing};

/// A circuit, and the stage of each of its nodes.
pub(crate) struct Datapath {
    pub netlist: Netlist,
    pub latency: u32,
    pub(super) stage_of: Vec<u32>,
    /// Wires that leave before the last register, each with the stage that it is taken from.
    pub(super) taps: Vec<(Bit, u32)>,
}

impl Datapath {
    pub fn new(netlist: Netlist, timing: &Timing, latency: u32) -> Self {
        let Schedule { stage_of } = Schedule::new(&netlist, timing, latency);
        Self { netlist, latency, stage_of, taps: Vec::new() }
    }

    /// In as few stages as keep a period, or come as near as any number can.
    pub fn for_period(circuit: Builder, period: u32) -> Self {
        let netlist = circuit.finish();
        let timing = Timing::new(&netlist, false);
        Self::new(netlist, &timing, timing.stages_within(period.max(timing.shortest_period())))
    }

    /// The name and the bits of each output.
    pub fn outputs(&self) -> impl Iterator<Item = (&'static str, usize)> {
        self.netlist
            .outputs
            .iter()
            .map(|output| (output.port, output.fields.iter().map(Vec::len).sum()))
    }

    /// The name and the bits of each input.
    pub fn inputs(&self) -> Vec<(&'static str, usize)> {
        let mut inputs: Vec<_> = self.netlist.inputs.iter().map(|&name| (name, 0)).collect();
        for node in &self.netlist.nodes {
            if let Op::Input { port, .. } = node.op {
                inputs[port as usize].1 += node.width as usize;
            }
        }
        inputs
    }

    /// Builds it in a module. Every stage moves when `advance` is set, and the last drives the ports
    /// that the circuit's outputs name.
    pub fn build(&self, m: &mut Module, advance: Bit, input: impl Fn(&Module, &str) -> Bus) {
        let inputs: Vec<_> = self.netlist.inputs.iter().map(|name| input(m, name)).collect();
        self.build_between(m, advance, &inputs, &[]);
    }

    /// The same, given the wires of each input, and a net for each tap.
    pub(super) fn build_between(&self, m: &mut Module, advance: Bit, inputs: &[Bus], taps: &[Bit]) {
        let Netlist { nodes, labels, outputs, .. } = &self.netlist;
        let (last, last_read) = (self.latency.max(1), self.last_reads());
        let mut names = numbered(labels.iter().map(stem).collect());
        let mut born = vec![Vec::new(); last as usize + 1];
        (0..nodes.len()).for_each(|id| born[self.stage_of[id] as usize].push(id));

        // Where the bits of each node are in the present stage, and the nodes that are still needed.
        let (mut wires, mut alive) = (vec![Bits::new(); nodes.len()], Vec::new());
        let moved = |wires: &[Bits], bits: &[Bit]| -> Bits {
            let now = |&bit: &Bit| match bit {
                Bit::Of { node, index, inverted } => {
                    wires[node][index as usize].inverted_if(inverted)
                }
                constant => constant,
            };
            bits.iter().map(now).collect()
        };
        for stage in 1..=last {
            m.section(if self.latency == 0 {
                "Logic".into()
            } else {
                format!("Stage {stage} of {last}")
            });
            for &id in &born[stage as usize] {
                let Node { op, operands, width } = &nodes[id];
                wires[id] = match *op {
                    Op::Input { port, offset } => {
                        inputs[port as usize].slice(offset as usize, *width as usize).0
                    }
                    _ => {
                        let operands = operands.iter().map(|bits| moved(&wires, bits)).collect();
                        let copy = m.push(
                            Node { op: op.clone(), operands, width: *width },
                            labels[id].clone(),
                        );
                        m.signals.insert(
                            copy,
                            Signal {
                                may_inline: labels[id].suffix == "_class",
                                ..Signal::new(&names[id], "")
                            },
                        );
                        Bus::of(copy, *width).0
                    }
                };
            }
            for (&(bit, _), &net) in self.taps.iter().zip(taps).filter(|((_, at), _)| *at == stage)
            {
                m.drive(net, Bus(moved(&wires, &[bit])));
            }
            alive.extend(&born[stage as usize]);
            alive.retain(|&id: &NodeId| last_read[id].iter().any(|&read| read > stage));
            alive.sort_unstable();

            // A new result gets a register of its own. All of one step that only wait share a vector.
            let mut waiting: BTreeMap<String, Vec<(NodeId, usize)>> = BTreeMap::new();
            for &id in &alive {
                let needed = || (0..last_read[id].len()).filter(|&bit| last_read[id][bit] > stage);
                if self.stage_of[id] < stage || nodes[id].operands.is_empty() {
                    waiting
                        .entry(stem(&labels[id]))
                        .or_default()
                        .extend(needed().rev().map(|bit| (id, bit)));
                    continue;
                }
                let (low, high) = (needed().min().unwrap_or(0), needed().max().unwrap_or(0));
                let name = format!("{}_s{stage}", std::mem::take(&mut names[id]));
                let register = m.declare(
                    Signal { low: low as u32, ..Signal::new(&name, "") },
                    high + 1 - low,
                    Label::default(),
                );
                m.set(advance, &register, Bus(wires[id][low..=high].to_vec()));
                wires[id][low..=high].copy_from_slice(&register.0);
            }
            for (step, bits) in waiting {
                let Label { step: name, meaning, .. } = labels[bits[0].0];
                let label = Label { step: name, meaning, ..Label::default() };
                let register =
                    m.declare(Signal::new(&format!("{step}_s{stage}"), ""), bits.len(), label);
                m.set(
                    advance,
                    &register,
                    Bus(bits.iter().rev().map(|&(id, bit)| wires[id][bit]).collect()),
                );
                bits.iter()
                    .rev()
                    .zip(register.0)
                    .for_each(|(&(id, bit), held)| wires[id][bit] = held);
            }
        }
        for output in outputs {
            let value =
                Bus(output.fields.iter().rev().flat_map(|field| moved(&wires, field)).collect());
            match self.latency {
                0 => m.give(output.port, value),
                _ => m.set(advance, m.port(output.port), value),
            }
        }
    }

    /// For each bit of each node, the last stage that reads it.
    fn last_reads(&self) -> Vec<Vec<u32>> {
        let Netlist { nodes, outputs, .. } = &self.netlist;
        let mut last_read: Vec<_> = nodes.iter().map(|node| vec![0; node.width as usize]).collect();
        let by_nodes = nodes
            .iter()
            .zip(&self.stage_of)
            .flat_map(|(node, &stage)| node.sources().map(move |source| (source, stage)));
        let by_outputs =
            outputs.iter().flat_map(|output| output.sources()).map(|source| (source, self.latency));
        let by_taps = self.taps.iter().filter_map(|&(bit, stage)| Some((bit.source()?, stage)));
        for ((node, bit), stage) in by_nodes.chain(by_outputs).chain(by_taps) {
            last_read[node][bit as usize] = stage.max(last_read[node][bit as usize]);
        }
        last_read
    }
}
