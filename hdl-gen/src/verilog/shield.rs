//! Keeps every NOT out of the trees of one-bit XORs, where Verilator before 5.010 miscompiles it.
//!
//! When Verilator merges such a tree into parities, it counts the NOTs and inverts the result. A
//! term that it cannot merge, and that comes after an odd number of NOTs, it inverts as well
//! (verilator/verilator#4059). Before that it has inlined wires and modules and moved NOTs to the
//! front, so no order of the terms is safe, and a port may bring a NOT from the user's own logic.
//! But it never looks into a function. So a term that may be a NOT goes through one that does nothing.

use std::collections::BTreeSet;

use crate::ir::{Bit, Node, NodeId, Op};
use crate::rtl::{Kind, Module};
use crate::text::range;

/// What goes through a function in one module. So does each term that is itself inverted.
pub(super) struct Shield {
    nodes: BTreeSet<NodeId>,
    widths: BTreeSet<u32>,
}

impl Shield {
    pub fn new(module: &Module, needed: impl Iterator<Item = NodeId>) -> Self {
        let (mut nodes, mut widths) = (BTreeSet::new(), BTreeSet::new());
        let trees = needed.map(|id| &module.nodes[id]).filter(|node| is_tree(node));
        for &term in trees.flat_map(|node| node.operands.iter().flatten()) {
            match term {
                Bit::Of { inverted: true, .. } => _ = widths.insert(1),
                Bit::Of { node, .. } if may_be_not(module, term) => {
                    nodes.insert(node);
                    widths.insert(module.nodes[node].width);
                }
                _ => {}
            }
        }
        Self { nodes, widths }
    }

    pub fn covers(&self, id: NodeId) -> bool {
        self.nodes.contains(&id)
    }

    /// Their declarations.
    pub fn functions(&self) -> String {
        let function = |&width: &u32| {
            let (range, name) = (range(width), format!("as_is_{width}"));
            format!("  function {range}{name}(input {range}bits); {name} = bits; endfunction\n")
        };
        let functions: String = self.widths.iter().map(function).collect();
        match functions.is_empty() {
            true => functions,
            false => format!(
                "\n  // No logic. Verilator before 5.010 miscompiles an XOR in which it sees a NOT, and this hides any.\n{functions}"
            ),
        }
    }
}

pub(super) fn call(width: u32, argument: &str) -> String {
    format!("as_is_{width}({argument})")
}

/// Whether a node is an XOR of single bits.
pub(super) fn is_tree(node: &Node) -> bool {
    node.op == Op::Xor && node.width == 1
}

/// Whether a wire could become a NOT, or a 1 that makes one, once all is inlined and folded.
fn may_be_not(module: &Module, bit: Bit) -> bool {
    let Bit::Of { node: id, index, inverted: false } = bit else { return bit != Bit::ZERO };
    let node = &module.nodes[id];
    let is_foreign = |id: NodeId| {
        module.nodes[id].operands.is_empty()
            && module.signals.get(&id).is_none_or(|signal| signal.kind != Kind::Register)
    };
    // A multiplexer's select serves every bit.
    let mut column = node.operands.iter().map(|bits| *bits.get(index as usize).unwrap_or(&bits[0]));
    // A gate with a single input is a wire or a NOT, and what comes from elsewhere may be constant.
    let may_shrink = |sources: &mut dyn Iterator<Item = (NodeId, u32)>| {
        let mut own = sources.filter(|&(id, _)| !is_foreign(id));
        own.next().is_none_or(|first| own.all(|other| other == first))
    };
    match &node.op {
        Op::Input { .. } => is_foreign(id),
        Op::Xor if is_tree(node) => column.any(|term| term == Bit::ONE),
        Op::Wire | Op::Xor => column.any(|term| may_be_not(module, term)),
        Op::And | Op::Or | Op::Mux => may_shrink(&mut column.filter_map(Bit::source)),
        Op::Table(lookup) if lookup.as_comparison().is_none() => false,
        Op::Linear(_) => false,
        _ => node.width == 1 && may_shrink(&mut node.sources()),
    }
}
