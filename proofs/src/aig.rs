//! And-inverter graphs. Equal gates are shared, and so are XOR trees with equal sums. Two equal
//! literals are one function.

use std::ops::{BitAnd, Not};

use rustc_hash::FxHashMap;

use crate::parity::Parities;

/// A node, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

/// The bits of a value, lowest first.
pub(crate) type Bits = Vec<Lit>;

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    /// Any value at all, as `x` is in a simulator. No gate ever has it as an operand.
    pub const UNKNOWN: Self = Self(2);

    pub fn of(value: bool) -> Self {
        Self(value.into())
    }

    /// The bits of some bytes, lowest first.
    pub fn of_bytes(bytes: &[u8]) -> Bits {
        bytes.iter().flat_map(|byte| (0..8).map(move |at| Self::of(byte >> at & 1 == 1))).collect()
    }

    pub fn at(node: usize) -> Self {
        Self(u32::try_from(node * 2).expect("memory runs out first"))
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Its value, if it is a constant.
    pub fn constant(self) -> Option<bool> {
        (self.node() == 0).then_some(self == Self::TRUE)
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
pub(crate) struct Aig {
    /// The operands of each gate; `None` for any other node.
    nodes: Vec<Option<[Lit; 2]>>,
    shared: FxHashMap<[Lit; 2], Lit>,
    parities: Parities,
}

impl Default for Aig {
    fn default() -> Self {
        let (shared, parities) = Default::default();
        Self { nodes: vec![None; RESERVED_NODES], shared, parities }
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
                let gate = self.new_gate(operands);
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

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.any(lits.into_iter().map(Not::not))
    }

    pub fn parity(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        lits.into_iter().fold(Lit::FALSE, |sum, lit| self.xor(sum, lit))
    }

    /// Bit `i` is whether more than `i` of them are true, for each `i` up to `most`.
    pub fn tally(&mut self, lits: &[Lit], most: usize) -> Bits {
        lits.iter().fold(vec![Lit::FALSE; most + 1], |more_than, &lit| {
            let raised: Bits = [Lit::TRUE].iter().chain(&more_than).copied().collect();
            self.choose_bits(lit, &raised, &more_than)
        })
    }

    pub fn choose_bits(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Bits {
        then.iter().zip(otherwise).map(|(&a, &b)| self.choose(condition, a, b)).collect()
    }

    /// The entry at the number on `index`; false past the end.
    pub fn look_up(&mut self, table: &[Lit], index: &[Lit]) -> Lit {
        let Some((&top, rest)) = index.split_last().filter(|_| !table.is_empty()) else {
            return table.first().copied().unwrap_or(Lit::FALSE);
        };
        let (low, high) = table.split_at(table.len().min(1 << rest.len()));
        let (low, high) = (self.look_up(low, rest), self.look_up(high, rest));
        self.choose(top, high, low)
    }

    pub fn differ(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let bits: Bits = a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)).collect();
        self.any(bits)
    }

    /// Each gate's node and operands, in order.
    pub fn gates(&self) -> impl DoubleEndedIterator<Item = (usize, [Lit; 2])> {
        self.nodes.iter().enumerate().filter_map(|(node, operands)| Some((node, (*operands)?)))
    }

    /// Those of a gate.
    pub fn operands(&self, node: usize) -> Option<[Lit; 2]> {
        self.nodes[node]
    }

    /// The two literals whose XOR the AND of these is, if it is one.
    pub fn as_xor(&self, [a, b]: [Lit; 2]) -> Option<[Lit; 2]> {
        let ([p, q], neither) = (self.nodes[a.node()]?, self.nodes[b.node()]?);
        (a.is_inverted() && b.is_inverted() && neither == [!p, !q]).then_some([p, q])
    }

    /// The nodes that are no XORs and whose XOR `lit` is, and whether it is the inverse of that.
    pub fn sum(&self, lit: Lit) -> (Bits, bool) {
        let (terms, is_inverted) = self.parities.sum(lit.node());
        (
            terms.iter().map(|&term| Lit::at(term as usize)).collect(),
            is_inverted != lit.is_inverted(),
        )
    }

    /// For each node, whether it is a function of these inputs alone, once XORs have cancelled.
    pub fn functions_of(&self, inputs: &[Lit]) -> Vec<bool> {
        let mut is_one = vec![false; self.nodes.len()];
        inputs.iter().chain([&Lit::FALSE]).for_each(|input| is_one[input.node()] = true);
        for (node, [a, b]) in self.gates() {
            let all_terms = |terms: &[u32]| terms.iter().all(|&term| is_one[term as usize]);
            is_one[node] = is_one[a.node()] && is_one[b.node()]
                || self.parities.terms(node).is_some_and(all_terms);
        }
        is_one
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

    /// The inputs that some root depends on.
    pub fn inputs_of(&self, roots: &[Lit]) -> Bits {
        let needed = self.cone(roots.iter().copied());
        let is_input = |&node: &usize| needed[node] && self.nodes[node].is_none();
        (RESERVED_NODES..needed.len()).filter(is_input).map(Lit::at).collect()
    }

    /// The value of every node, when the inputs at `high_nodes` are 1 and the others are 0.
    pub fn evaluate(&self, high_nodes: impl IntoIterator<Item = usize>) -> Values {
        let mut values = Values::new(self, false);
        high_nodes.into_iter().for_each(|node| values.set(node, true));
        values.settle(self.gates());
        values
    }

    /// Builds the gates of `other` here. `images` has a literal for each of its inputs, and gains
    /// one for each of its gates.
    pub fn copy(&mut self, other: &Self, images: &mut Images) {
        for (node, [a, b]) in other.gates() {
            images.0[node] = self.and(images.of(a), images.of(b));
        }
    }

    /// The roots built again, with the second literal of each pair in the place of the first.
    pub fn substitute<const N: usize>(
        &mut self,
        pairs: &[(Lit, Lit)],
        roots: [Lit; N],
    ) -> [Lit; N] {
        let (needed, mut images) = (self.cone(roots), Images::new(self));
        pairs.iter().for_each(|&(old, new)| images.set(old, new));
        for node in (0..needed.len()).filter(|&node| needed[node]) {
            if images.0[node] == Lit::UNKNOWN {
                images.0[node] = match self.nodes[node] {
                    Some([a, b]) => self.and(images.of(a), images.of(b)),
                    None => Lit::at(node),
                };
            }
        }
        roots.map(|root| images.of(root))
    }

    fn new_gate(&mut self, operands: [Lit; 2]) -> Lit {
        let Some([a, b]) = self.as_xor(operands) else { return self.push(Some(operands)) };
        let mut sum = self.parities.add(a.node(), b.node());
        sum.1 ^= a.is_inverted() != b.is_inverted();
        if let Some((node, inverted)) = self.parities.find(&sum) {
            return Lit::at(node).inverted_if(inverted);
        }
        self.parities.insert(self.nodes.len(), sum);
        self.push(Some(operands))
    }

    fn push(&mut self, operands: Option<[Lit; 2]>) -> Lit {
        self.nodes.push(operands);
        Lit::at(self.nodes.len() - 1)
    }
}

/// A value for every node of a graph: a bit, or the bits of several runs side by side.
pub(crate) struct Values<T = bool>(Vec<T>);

impl<T: Copy + Not<Output = T> + BitAnd<Output = T>> Values<T> {
    pub fn new(graph: &Aig, fill: T) -> Self {
        Self(vec![fill; graph.node_count()])
    }

    pub fn set(&mut self, node: usize, value: T) {
        self.0[node] = value;
    }

    pub fn bit(&self, lit: Lit) -> T {
        if lit.is_inverted() { !self.0[lit.node()] } else { self.0[lit.node()] }
    }

    /// Works out these gates, each of which comes after its operands.
    pub fn settle(&mut self, gates: impl Iterator<Item = (usize, [Lit; 2])>) {
        gates.for_each(|(node, [a, b])| self.0[node] = self.bit(a) & self.bit(b));
    }
}

impl Values {
    /// The number on at most 32 bits.
    pub fn number(&self, bits: &[Lit]) -> u32 {
        bits.iter().rev().fold(0, |number, &bit| number << 1 | u32::from(self.bit(bit)))
    }
}

/// What the nodes of one graph stand for in another.
pub(crate) struct Images(Bits);

impl Images {
    pub fn new(graph: &Aig) -> Self {
        let mut images = vec![Lit::UNKNOWN; graph.node_count()];
        images[Lit::FALSE.node()] = Lit::FALSE;
        Self(images)
    }

    pub fn set(&mut self, lit: Lit, image: Lit) {
        self.0[lit.node()] = image.inverted_if(lit.is_inverted());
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
    fn xor_trees_with_one_sum_are_one_literal() {
        let mut aig = Aig::default();
        let mut terms = aig.inputs(200);
        terms[7] = aig.and(terms[0], terms[7]);
        let forward = aig.parity(terms.iter().copied());
        let backward = aig.parity(terms.iter().rev().map(|&term| !term).chain([Lit::TRUE]));
        assert_eq!(forward, !backward);
        let rest = aig.parity(terms[2..].iter().rev().copied());
        let two = aig.xor(forward, rest);
        assert_eq!(aig.xor(two, terms[1]), terms[0]);
        assert!(aig.functions_of(&terms[..2])[two.node()]);
        assert!(!aig.functions_of(&terms[..1])[two.node()]);
    }

    /// Each literal is held to a truth table that is worked out beside it.
    #[test]
    fn random_gates_keep_their_functions() {
        let mut random = lmecc_model::random::Random::new(1, 0);
        for _ in 0..300 {
            let mut aig = Aig::default();
            let inputs = aig.inputs(4);
            let mut built: Vec<(Lit, u16)> =
                inputs.iter().copied().zip([0xAAAA, 0xCCCC, 0xF0F0, 0xFF00]).collect();
            for _ in 0..40 {
                let ((a, of_a), (b, of_b)) = (*random.pick(&built), *random.pick(&built));
                built.push(match random.below(5) {
                    0 => (!a, !of_a),
                    1 => (aig.and(a, b), of_a & of_b),
                    _ => (aig.xor(a, b), of_a ^ of_b),
                });
            }
            for pattern in 0..16 {
                let high = (0..4).filter(|at| pattern >> at & 1 == 1).map(|at| inputs[at].node());
                let values = aig.evaluate(high);
                assert!(built.iter().all(|&(lit, of)| values.bit(lit) == (of >> pattern & 1 == 1)));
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
