//! Refuses a signal with no driver or with two, a combinational loop, and two signals of one name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::module::{Item, Kind, Module};
use super::statement::Access;
use crate::interface::Direction;
use crate::ir::{Bit, NodeId};

/// How far the search for loops has come with a node.
#[derive(Clone, Copy)]
enum Visit {
    None,
    Open,
    /// With the inputs that reach it.
    Done(u128),
}

impl Module {
    pub(super) fn check_drivers(&self) {
        // For each bit of each node, its item. A deep pipeline has millions of bits.
        let mut drivers =
            Vec::from_iter(self.nodes.iter().map(|node| vec![None; node.width as usize]));
        for (at, (_, item)) in (0u32..).zip(&self.items) {
            item.visit(&mut |access, bits| {
                let driven = bits.iter().filter(|_| access == Access::Drives);
                for (id, bit) in driven.filter_map(|bit| bit.source()) {
                    let signal = &self.signals[&id];
                    let is_clocked = matches!(item, Item::Clocked(_) | Item::Memory(..));
                    let before = drivers[id][bit as usize].replace(at);
                    if before.is_some_and(|other| other != at || !is_clocked)
                        || signal.direction == Some(Direction::Input)
                        || is_clocked != (signal.kind == Kind::Register)
                    {
                        self.refuse(id, "has two drivers");
                    }
                }
            });
        }
        for id in (0..self.nodes.len()).filter(|&id| self.nodes[id].operands.is_empty()) {
            let signal = &self.signals[&id];
            let needs_one = signal.direction != Some(Direction::Input)
                && !matches!(signal.kind, Kind::Constant(_));
            if let Some(bit) = drivers[id].iter().position(|driver| needs_one && driver.is_none()) {
                self.refuse(id, &format!("has no driver for its bit {bit}"));
            }
        }
    }

    pub(super) fn check_names(&self) {
        let mut seen = FxHashSet::default();
        if let Some((&id, _)) = self.signals.iter().find(|(_, it)| !seen.insert(&it.name)) {
            self.refuse(id, "is the name of two signals");
        }
    }

    /// Refuses a loop. Gives, for each port, the inputs that reach it within a clock.
    pub(super) fn check_paths(&self) -> Vec<u128> {
        let nodes = |bits: &[Bit]| {
            let mut nodes = Vec::from_iter(bits.iter().filter_map(|bit| Some(bit.source()?.0)));
            nodes.dedup();
            nodes
        };
        let mut feeds = FxHashMap::<NodeId, Vec<NodeId>>::default();
        let mut feed = |target: &[Bit], value: &[Bit]| {
            nodes(target)
                .into_iter()
                .for_each(|net| feeds.entry(net).or_default().extend(nodes(value)));
        };
        for (_, item) in &self.items {
            match item {
                Item::Drive { target, value } => feed(&target.0, &value.0),
                Item::Instance { module, pins, .. } => {
                    for out in (0..pins.len()).filter(|&at| module.is_output(module.ports[at])) {
                        let reaches = |&at: &usize| {
                            module.paths[out] >> (at % 128) & 1 == 1
                                && !module.is_output(module.ports[at])
                        };
                        (0..pins.len())
                            .filter(reaches)
                            .for_each(|at| feed(&pins[out].0, &pins[at].0));
                    }
                }
                _ => {}
            }
        }
        let mut visits = vec![Visit::None; self.nodes.len()];
        for (at, &id) in self.ports.iter().enumerate().filter(|&(_, &id)| !self.is_output(id)) {
            visits[id] = Visit::Done(1 << (at % 128));
        }
        let reached: Vec<_> =
            (0..visits.len()).map(|id| self.reach(id, &feeds, &mut visits)).collect();
        self.ports.iter().map(|&id| reached[id]).collect()
    }

    fn reach(
        &self,
        id: NodeId,
        feeds: &FxHashMap<NodeId, Vec<NodeId>>,
        visits: &mut [Visit],
    ) -> u128 {
        match visits[id] {
            Visit::Done(inputs) => return inputs,
            // Every loop has a net in it, so the search goes on until it meets that.
            Visit::Open if self.nodes[id].operands.is_empty() => {
                self.refuse(id, "is in a combinational loop")
            }
            _ => visits[id] = Visit::Open,
        }
        let sources = self.nodes[id].sources().map(|(source, _)| source);
        let sources = sources.chain(feeds.get(&id).into_iter().flatten().copied());
        let inputs = sources.fold(0, |inputs, source| inputs | self.reach(source, feeds, visits));
        visits[id] = Visit::Done(inputs);
        inputs
    }
}
