//! And-inverter graphs. Equal gates are shared, so two equal literals are one function.

use std::collections::HashMap;
use std::ops::Not;

/// A node, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Lit(u32);

/// The bits of a value, lowest first.
pub(super) type Bits = Vec<Lit>;

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    /// Any value at all, as `x` is in a simulator. No gate ever has it as an operand.
    pub const UNKNOWN: Self = Self(2);

    pub fn of(value: bool) -> Self {
        Self(value.into())
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        if invert { !self } else { self }
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        if self == Self::UNKNOWN { self } else { Self(self.0 ^ 1) }
    }
}

/// The nodes that stand for the constants and for [`Lit::UNKNOWN`].
const RESERVED_NODES: usize = 2;

/// A graph in which every gate comes after its operands.
pub(super) struct Aig {
    /// The operands of each gate; `None` for any other node.
    nodes: Vec<Option<[Lit; 2]>>,
    shared: HashMap<[Lit; 2], Lit>,
}

impl Default for Aig {
    fn default() -> Self {
        Self { nodes: vec![None; RESERVED_NODES], shared: HashMap::new() }
    }
}

impl Aig {
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn input(&mut self) -> Lit {
        self.push(None)
    }

    pub fn inputs(&mut self, count: usize) -> Bits {
        (0..count).map(|_| self.input()).collect()
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let operands = [a.min(b), a.max(b)];
        match operands {
            [Lit::FALSE, _] => Lit::FALSE,
            [Lit::TRUE, other] => other,
            [Lit::UNKNOWN, _] => Lit::UNKNOWN,
            _ if a == b => a,
            _ if a == !b => Lit::FALSE,
            _ => self.shared.get(&operands).copied().unwrap_or_else(|| {
                let gate = self.push(Some(operands));
                self.shared.insert(operands, gate);
                gate
            }),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.choose(a, !b, b)
    }

    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            (_, Lit::TRUE) => self.or(!condition, then),
            _ => {
                let (high, low) = (self.and(condition, then), self.and(!condition, otherwise));
                self.or(high, low)
            }
        }
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        lits.into_iter().fold(Lit::FALSE, |any, lit| self.or(any, lit))
    }

    pub fn differ(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let bits: Bits = a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)).collect();
        self.any(bits)
    }

    /// Each gate's node and operands, in order.
    pub fn gates(&self) -> impl DoubleEndedIterator<Item = (usize, [Lit; 2])> {
        self.nodes.iter().enumerate().filter_map(|(node, operands)| Some((node, (*operands)?)))
    }

    /// For each node, whether some root depends on it.
    pub fn cone(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        for root in roots {
            assert_ne!(root, Lit::UNKNOWN, "a solver is asked only about defined values");
            needed[root.node()] = true;
        }
        for (node, [a, b]) in self.gates().rev() {
            if needed[node] {
                (needed[a.node()], needed[b.node()]) = (true, true);
            }
        }
        needed
    }

    /// The value of every node, when the inputs at `high_nodes` are 1 and the others are 0.
    pub fn evaluate(&self, high_nodes: impl IntoIterator<Item = usize>) -> Values {
        let mut values = Values(vec![false; self.nodes.len()]);
        for node in high_nodes {
            values.0[node] = true;
        }
        for (node, [a, b]) in self.gates() {
            values.0[node] = values.bit(a) && values.bit(b);
        }
        values
    }

    /// Builds the gates of `other` here. `images` has a literal for each of its inputs, and gains
    /// one for each of its gates.
    pub fn copy(&mut self, other: &Self, images: &mut Images) {
        for (node, [a, b]) in other.gates() {
            images.0[node] = self.and(images.of(a), images.of(b));
        }
    }

    fn push(&mut self, operands: Option<[Lit; 2]>) -> Lit {
        let lit = u32::try_from(self.nodes.len() * 2).expect("memory runs out first");
        self.nodes.push(operands);
        Lit(lit)
    }
}

/// A value for every node of a graph.
pub(super) struct Values(Vec<bool>);

impl Values {
    pub fn bit(&self, lit: Lit) -> bool {
        self.0[lit.node()] != lit.is_inverted()
    }

    /// The number on at most 32 bits.
    pub fn number(&self, bits: &[Lit]) -> u32 {
        bits.iter().rev().fold(0, |number, &bit| number << 1 | u32::from(self.bit(bit)))
    }
}

/// What the nodes of one graph stand for in another.
pub(super) struct Images(Bits);

impl Images {
    pub fn new(graph: &Aig) -> Self {
        let mut images = vec![Lit::UNKNOWN; graph.node_count()];
        images[Lit::FALSE.node()] = Lit::FALSE;
        Self(images)
    }

    pub fn set(&mut self, input: Lit, image: Lit) {
        self.0[input.node()] = image;
    }

    pub fn of(&self, lit: Lit) -> Lit {
        self.0[lit.node()].inverted_if(lit.is_inverted())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_is_right_for_every_mix_of_operands() {
        let mut aig = Aig::default();
        let inputs = aig.inputs(3);
        let operands: Bits =
            inputs.iter().chain(&[Lit::FALSE]).flat_map(|&lit| [lit, !lit]).collect();
        for mix in 0..operands.len().pow(3) {
            let [s, a, b] = [1, 8, 64].map(|place| operands[mix / place % 8]);
            let chosen = aig.choose(s, a, b);
            for pattern in 0..8 {
                let high = (0..3).filter(|at| pattern >> at & 1 == 1).map(|at| inputs[at].node());
                let values = aig.evaluate(high);
                assert_eq!(values.bit(chosen), values.bit(if values.bit(s) { a } else { b }));
            }
        }
    }

    #[test]
    fn two_unknowns_never_cancel() {
        let (mut aig, unknown) = (Aig::default(), Lit::UNKNOWN);
        let input = aig.input();
        assert_eq!(aig.and(unknown, !unknown), unknown);
        assert_eq!(aig.xor(unknown, unknown), unknown);
        assert_eq!(aig.and(input, unknown), unknown);
        assert_eq!(aig.and(unknown, Lit::FALSE), Lit::FALSE);
        assert_eq!(aig.choose(Lit::TRUE, input, unknown), input);
    }
}
