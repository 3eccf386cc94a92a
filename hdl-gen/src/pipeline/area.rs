//! The LUTs of a circuit, once synthesis has joined small gates that lie in one stage.

use std::collections::{BTreeSet, HashMap};

use super::Schedule;
use crate::ir::cost::{self, LUT_INPUTS};
use crate::ir::{Netlist, Node, NodeId, Op, Output};

type Wire = (NodeId, u32);

impl Schedule {
    /// A gate costs nothing if only one other reads it, and the two together fit a LUT.
    /// Nor does one that only clears an output's register, since a flip-flop has a pin for that.
    pub fn luts(&self, netlist: &Netlist, has_registers: bool) -> u32 {
        let outputs: BTreeSet<_> = netlist.outputs.iter().flat_map(Output::sources).collect();
        let gates: Vec<_> = netlist.nodes.iter().map(gates).collect();
        let others = netlist.nodes.iter().zip(&gates).filter(|(_, gates)| gates.is_empty());
        let reads = (gates.iter().flatten().flatten().copied())
            .chain(others.flat_map(|(node, _)| node.sources()))
            .chain(outputs.iter().copied());
        let mut readers = HashMap::<Wire, u32>::new();
        reads.for_each(|wire| *readers.entry(wire).or_default() += 1);

        let mut luts: u32 = netlist.nodes.iter().map(cost::luts).sum();
        let mut inputs_of = HashMap::<Wire, BTreeSet<Wire>>::new();
        for (id, gates) in gates.into_iter().enumerate() {
            for (mut inputs, bit) in gates.into_iter().zip(0..) {
                let may_join =
                    |wire: &Wire| readers[wire] == 1 && self.stage_of[wire.0] == self.stage_of[id];
                for wire in inputs.clone().into_iter().filter(may_join) {
                    let Some(before) = inputs_of.get(&wire) else { continue };
                    let mut joined = &inputs | before;
                    joined.remove(&wire);
                    if joined.len() <= LUT_INPUTS {
                        (inputs, luts) = (joined, luts - 1);
                    }
                }
                let clears = netlist.nodes[id].op == Op::Mux && inputs.len() == 2;
                luts -= u32::from(has_registers && clears && outputs.contains(&(id, bit)));
                inputs_of.insert((id, bit), inputs);
            }
        }
        luts
    }
}

/// The inputs of each bit of a node that works bit by bit, or is one LUT. Any other node has none.
fn gates(node: &Node) -> Vec<BTreeSet<Wire>> {
    if matches!(node.op, Op::Table(_)) && node.width == 1 && cost::luts(node) == 1 {
        return vec![node.sources().collect()];
    } else if !matches!(node.op, Op::And | Op::Or | Op::Xor | Op::Mux) {
        return Vec::new();
    }
    // A select is one wire for all the bits.
    let gate = |bit: usize| {
        node.operands.iter().filter_map(|bits| bits.get(bit).unwrap_or(&bits[0]).source()).collect()
    };
    (0..node.width as usize).map(gate).collect()
}
