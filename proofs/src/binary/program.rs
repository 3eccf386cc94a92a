//! One literal as a list of gates, which tries a thousand values of its inputs at a time.

use crate::aig::{Aig, Images, Lit};

pub(super) const WORDS: usize = 16;
pub(super) const LANES: usize = 64 * WORDS;

/// One node's value in each lane.
pub(super) type Lanes = [u64; WORDS];

pub(super) struct Program {
    steps: Vec<Step>,
    slots: usize,
    inputs: usize,
    result: (usize, bool),
}

struct Step {
    gate: Gate,
    to: u32,
    a: u32,
    b: u32,
}

#[derive(Clone, Copy)]
enum Gate {
    And,
    AndNot,
    Nor,
    Xor,
    Xnor,
}

impl Program {
    /// Any other input of the graph is 0.
    pub fn new(graph: &Aig, root: Lit, inputs: &[Lit]) -> Self {
        let (mut aig, mut images) = (Aig::default(), Images::new(graph));
        (1..graph.node_count()).for_each(|node| images.set(Lit::at(node), Lit::FALSE));
        let own_inputs = aig.inputs(inputs.len());
        inputs.iter().zip(&own_inputs).for_each(|(&input, &own)| images.set(input, own));
        aig.copy(graph, &mut images);
        let root = images.of(root);

        // Backwards, a slot is taken at a node's last use and is free again before its gate.
        let mut slots = vec![None; aig.node_count()];
        for (slot, input) in own_inputs.iter().chain([&Lit::FALSE]).enumerate() {
            slots[input.node()] = Some(slot);
        }
        let (mut count, mut free, mut steps) = (inputs.len() + 1, Vec::new(), Vec::new());
        let mut take = |slot: &mut Option<usize>, free: &mut Vec<usize>| {
            *slot.get_or_insert_with(|| free.pop().unwrap_or_else(|| (count, count += 1).0))
        };
        let result = (take(&mut slots[root.node()], &mut free), root.is_inverted());
        for (node, operands) in aig.gates().rev() {
            let Some(to) = slots[node] else { continue };
            let as_xor = aig.as_xor(operands);
            let [mut a, mut b] = as_xor.unwrap_or(operands);
            if a.is_inverted() {
                (a, b) = (b, a);
            }
            let gate = match (as_xor, a.is_inverted(), b.is_inverted()) {
                (Some(_), false, true) => Gate::Xnor,
                (Some(_), ..) => Gate::Xor,
                (None, true, _) => Gate::Nor,
                (None, false, true) => Gate::AndNot,
                (None, false, false) => Gate::And,
            };
            free.push(to);
            let [a, b] = [a, b].map(|lit| take(&mut slots[lit.node()], &mut free) as u32);
            steps.push(Step { gate, to: to as u32, a, b });
        }
        steps.reverse();
        Self { steps, slots: count, inputs: inputs.len(), result }
    }

    /// Room to run it in. The inputs come first.
    pub fn memory(&self) -> Vec<Lanes> {
        vec![[0; WORDS]; self.slots]
    }

    pub fn inputs<'a>(&self, memory: &'a mut [Lanes]) -> &'a mut [Lanes] {
        &mut memory[..self.inputs]
    }

    /// The lanes in which the literal is true.
    pub fn run(&self, memory: &mut [Lanes]) -> Lanes {
        for step in &self.steps {
            let (a, b) = (&memory[step.a as usize], &memory[step.b as usize]);
            memory[step.to as usize] = match step.gate {
                Gate::And => each(a, b, |a, b| a & b),
                Gate::AndNot => each(a, b, |a, b| a & !b),
                Gate::Nor => each(a, b, |a, b| !(a | b)),
                Gate::Xor => each(a, b, |a, b| a ^ b),
                Gate::Xnor => each(a, b, |a, b| !(a ^ b)),
            };
        }
        let (slot, inverted) = self.result;
        memory[slot].map(|lanes| if inverted { !lanes } else { lanes })
    }
}

#[inline(always)]
fn each(a: &Lanes, b: &Lanes, gate: impl Fn(u64, u64) -> u64) -> Lanes {
    let mut result = [0; WORDS];
    for at in 0..WORDS {
        result[at] = gate(a[at], b[at]);
    }
    result
}
