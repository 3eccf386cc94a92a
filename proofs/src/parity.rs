//! Each XOR gate as a sum over GF(2) of nodes that are not XOR gates.
//!
//! Two trees with the same sum are one function, whatever their shapes, and a term that comes twice
//! cancels. A SAT solver takes exponential time to see either.

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// Nodes in rising order, and whether their sum is inverted.
pub(crate) type Sum = (Arc<[u32]>, bool);

#[derive(Default)]
pub(crate) struct Parities {
    of_gate: FxHashMap<usize, Sum>,
    gates: FxHashMap<Arc<[u32]>, (usize, bool)>,
}

impl Parities {
    /// The terms of a node, if it is an XOR gate.
    pub fn terms(&self, node: usize) -> Option<&[u32]> {
        self.of_gate.get(&node).map(|(terms, _)| &**terms)
    }

    /// A node as a sum, which is the node alone unless it is an XOR gate.
    pub fn sum(&self, node: usize) -> Sum {
        self.of_gate.get(&node).cloned().unwrap_or_else(|| ([node as u32].into(), false))
    }

    /// The XOR of two nodes.
    pub fn add(&self, a: usize, b: usize) -> Sum {
        let alone = [[a as u32], [b as u32]];
        let [(mut a, a_inverted), (mut b, b_inverted)] = [0, 1].map(|at| {
            let sum = self.of_gate.get(&[a, b][at]);
            sum.map_or((&alone[at][..], false), |(terms, inverted)| (&**terms, *inverted))
        });
        let mut terms = Vec::with_capacity(a.len() + b.len());
        while let (Some(&first), Some(&second)) = (a.first(), b.first()) {
            match first.cmp(&second) {
                Ordering::Less => terms.push(first),
                Ordering::Greater => terms.push(second),
                Ordering::Equal => {}
            }
            (a, b) = (&a[usize::from(first <= second)..], &b[usize::from(second <= first)..]);
        }
        terms.extend(a.iter().chain(b));
        (terms.into(), a_inverted != b_inverted)
    }

    /// The node that is this sum, and whether it must be inverted. Node 0 is the constant 0.
    pub fn find(&self, (terms, inverted): &Sum) -> Option<(usize, bool)> {
        match **terms {
            [] => Some((0, *inverted)),
            [node] => Some((node as usize, *inverted)),
            _ => self.gates.get(terms).map(|&(node, own)| (node, own != *inverted)),
        }
    }

    pub fn insert(&mut self, node: usize, sum: Sum) {
        self.gates.insert(sum.0.clone(), (node, sum.1));
        self.of_gate.insert(node, sum);
    }
}
