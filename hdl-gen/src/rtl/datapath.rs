//! A circuit that is cut into stages, as the registers and logic of a module.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::module::{Module, Signal};
use crate::interface::Direction;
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

    /// The name and the bits of each input, or of each output.
    pub fn ports(&self, way: Direction) -> Vec<(&'static str, usize)> {
        let Netlist { nodes, inputs, outputs, .. } = &self.netlist;
        if way == Direction::Output {
            return outputs
                .iter()
                .map(|it| (it.port, it.fields.iter().map(Vec::len).sum()))
                .collect();
        }
        let mut inputs: Vec<_> = inputs.iter().map(|&name| (name, 0)).collect();
        for node in nodes {
            if let Op::Input { port, .. } = node.op {
                inputs[port as usize].1 += node.width as usize;
            }
        }
        inputs
    }

    /// As a module of its own, made of an empty one. If it `can_stall`, it has the input `advance`.
    pub fn into_module(
        self,
        mut m: Module,
        can_stall: bool,
        meaning: impl Fn(&str) -> String,
    ) -> Rc<Module> {
        let advance = self.advance(&mut m, can_stall);
        let [inputs, outputs] = [Direction::Input, Direction::Output].map(|way| {
            let port = |(name, width)| m.add_port(way, name, &meaning(name), width);
            Vec::from_iter(self.ports(way).into_iter().map(port))
        });
        self.build(&mut m, advance, &inputs, &outputs);
        m.finish()
    }

    pub(super) fn advance(&self, m: &mut Module, can_stall: bool) -> Bit {
        match can_stall && self.latency > 0 {
            true => m.add_port(Direction::Input, "advance", "every stage moves on", 1).bit(0),
            false => Bit::ONE,
        }
    }

    /// Builds it between the wires of its inputs and the signals that its outputs drive, and then a net
    /// for each tap. Every stage moves when `advance` is set.
    pub fn build(&self, m: &mut Module, advance: Bit, inputs: &[Bus], targets: &[Bus]) {
        let Netlist { nodes, labels, outputs, .. } = &self.netlist;
        let (targets, taps) = targets.split_at(outputs.len());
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
                        let may_inline = labels[id].suffix == "_class";
                        let signal = Signal { may_inline, ..Signal::new(&names[id], "") };
                        let copy = Node { op: op.clone(), operands, width: *width };
                        m.named_node(copy, signal, labels[id].clone()).0
                    }
                };
            }
            for (&(bit, _), net) in self.taps.iter().zip(taps).filter(|((_, at), _)| *at == stage) {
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
                m.set_if(advance, &register, Bus(wires[id][low..=high].to_vec()));
                wires[id][low..=high].copy_from_slice(&register.0);
            }
            for (step, bits) in waiting {
                let Label { step: name, meaning, .. } = labels[bits[0].0];
                let label = Label { step: name, meaning, ..Label::default() };
                let register =
                    m.declare(Signal::new(&format!("{step}_s{stage}"), ""), bits.len(), label);
                m.set_if(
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
        for (output, target) in outputs.iter().zip(targets) {
            let value =
                Bus(output.fields.iter().rev().flat_map(|field| moved(&wires, field)).collect());
            match self.latency {
                0 => m.drive(target, value),
                _ => m.set_if(advance, target, value),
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
