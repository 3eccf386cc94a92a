//! Works a condition out a clock early, so that it can come from a register.

use rustc_hash::FxHashMap;

use super::definition::{Item, Module};
use crate::ir::{Bit, Bits, Bus, NodeId, Op, Wires};

impl Module {
    /// Says that the input `now` will be `next` after the coming edge.
    pub fn foresee(&mut self, now: Bit, next: Bit) {
        self.foreseen.extend(now.source().map(|(node, _)| (node, next.into())));
    }

    /// What `condition` will be after the coming edge, unless reset strikes. It may depend only on
    /// registers, all of whose updates are in place, and on inputs that are foreseen.
    pub fn ahead(&mut self, condition: impl Wires) -> Bit {
        let now = self.bit(condition);
        self.rebuilt(&[now], &mut FxHashMap::default())[0]
    }

    fn rebuilt(&mut self, bits: &[Bit], known: &mut FxHashMap<NodeId, Bus>) -> Bits {
        let mut rebuild = |&bit: &Bit| {
            let Bit::Of { node, index, inverted } = bit else { return bit };
            if !known.contains_key(&node) {
                let next = self.next_of(node, known);
                known.insert(node, next);
            }
            known[&node].bit(index as usize).inverted_if(inverted)
        };
        bits.iter().map(&mut rebuild).collect()
    }

    fn next_of(&mut self, id: NodeId, known: &mut FxHashMap<NodeId, Bus>) -> Bus {
        if let Some(next) = self.foreseen.get(&id) {
            return next.clone();
        }
        let node = self.nodes[id].clone();
        let next = if matches!(node.op, Op::Input { .. }) {
            assert!(self.signals[&id].is_register, "{} is not foreseen", self.signals[&id].name);
            let now = Bus::of(id, node.width);
            let of_it = |(_, item): &(usize, Item)| match item {
                Item::Update { when, target, value } if *target == now => {
                    Some((*when, value.clone()))
                }
                _ => None,
            };
            let updates: Vec<_> = self.items.iter().filter_map(of_it).collect();
            updates.iter().fold(now, |earlier, (when, value)| self.choose(when, value, &earlier))
        } else {
            let mut operands: Vec<_> =
                node.operands.iter().map(|bits| self.rebuilt(bits, known)).collect();
            Bus(if node.op == Op::Wire {
                operands.remove(0)
            } else {
                self.node(node.op, operands, node.width)
            })
        };
        match self.signals.get(&id).map(|signal| format!("{}_next", signal.name)) {
            Some(name) => self.wire(&name, "", next),
            None => next,
        }
    }
}
