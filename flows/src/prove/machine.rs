//! Gates and registers as one machine, which can be run or handed to a model checker.

use std::hash::BuildHasher;

use lmecc_model::random::Random;
use rustc_hash::FxBuildHasher;

use super::aig::{Aig, Bits, Lit, Values};
use super::session::{Attempt, Session};

/// The value of every node just before each rising edge, from the first on.
pub(super) type Run = Vec<Values>;

/// Its registers start at 0, and every other input of the graph is free in each cycle.
pub(super) struct Machine {
    pub aig: Aig,
    /// Each register's value now, and after the edge.
    registers: Vec<(Lit, Lit)>,
    /// The input that random runs seldom raise.
    pub reset: Lit,
}

/// The part of a machine that one literal depends on, in this cycle or through registers.
pub(super) struct Cone<'a> {
    pub machine: &'a Machine,
    pub goal: Lit,
    /// In the order of a model checker's trace.
    pub inputs: Bits,
    pub registers: Vec<(Lit, Lit)>,
    /// Each after its operands.
    pub gates: Vec<(usize, [Lit; 2])>,
}

/// Whether a machine can meet a goal.
pub(super) enum Answer {
    Never,
    /// No run of so many cycles does, and no more is known.
    NotWithin(usize),
    /// It was run on lmecc's own gates.
    Reached(Run),
}

impl Machine {
    pub fn new(aig: Aig, registers: Vec<(Lit, Lit)>, reset: Lit) -> Self {
        Self { aig, registers, reset }
    }

    /// Its nodes come in the order of a walk from the goal, so that cones of one shape are mostly equal
    /// as files.
    pub fn cone(&self, goal: Lit) -> Cone<'_> {
        let (mut next, shapes) = (vec![None; self.aig.node_count()], self.shapes());
        self.registers.iter().for_each(|&(now, after)| next[now.node()] = Some(after));
        let mut cone =
            Cone { machine: self, goal, inputs: vec![], registers: vec![], gates: vec![] };
        let (mut is_placed, mut roots) = (vec![false; next.len()], vec![goal, self.reset]);
        is_placed[Lit::FALSE.node()] = true;
        while let Some(root) = roots.pop() {
            let mut path = vec![root.node()];
            while let Some(node) = path.pop() {
                let operands = self.aig.operands(node);
                let open = operands.into_iter().flatten().filter(|lit| !is_placed[lit.node()]);
                if let Some(first) = open.min_by_key(|lit| (shapes[lit.node()], lit.is_inverted()))
                {
                    path.extend([node, first.node()]);
                } else if !std::mem::replace(&mut is_placed[node], true) {
                    match (operands, next[node]) {
                        (Some(operands), _) => cone.gates.push((node, operands)),
                        (None, Some(after)) => cone.registers.push((Lit::at(node), after)),
                        (None, None) => cone.inputs.push(Lit::at(node)),
                    }
                    roots.extend(next[node]);
                }
            }
        }
        cone
    }

    /// For each node, a hash of the gates behind it for a few cycles back, whatever their numbers.
    fn shapes(&self) -> Vec<u64> {
        let mut shapes = vec![0; self.aig.node_count()];
        let of = |shapes: &[u64], lit: Lit| {
            FxBuildHasher.hash_one((shapes[lit.node()], lit.is_inverted(), 1))
        };
        for _ in 0..4 {
            let after: Vec<_> = self.registers.iter().map(|&(_, next)| of(&shapes, next)).collect();
            self.registers
                .iter()
                .zip(after)
                .for_each(|(&(now, _), shape)| shapes[now.node()] = shape);
            for (node, [a, b]) in self.aig.gates() {
                shapes[node] = of(&shapes, a).wrapping_add(of(&shapes, b));
            }
        }
        shapes
    }
}

impl Cone<'_> {
    /// It in the binary AIGER format.
    pub fn aiger(&self) -> Vec<u8> {
        let sources = self.inputs.iter().chain(self.registers.iter().map(|(now, _)| now));
        let in_order = sources.map(|lit| lit.node()).chain(self.gates.iter().map(|gate| gate.0));
        let mut numbers = vec![0; self.machine.aig.node_count()];
        for (variable, node) in (1..).zip(in_order) {
            numbers[node] = 2 * variable;
        }
        let number = |lit: Lit| numbers[lit.node()] + usize::from(lit.is_inverted());

        let [inputs, latches, ands] = [self.inputs.len(), self.registers.len(), self.gates.len()];
        let mut text = format!("aig {} {inputs} {latches} 1 {ands}\n", inputs + latches + ands);
        for lit in self.registers.iter().map(|&(_, next)| next).chain([self.goal]) {
            text += &format!("{}\n", number(lit));
        }
        let mut bytes = text.into_bytes();
        for &(node, [a, b]) in &self.gates {
            let (high, low) = (number(a).max(number(b)), number(a).min(number(b)));
            for mut delta in [numbers[node] - high, high - low] {
                while delta >= 0x80 {
                    bytes.push(delta as u8 | 0x80);
                    delta >>= 7;
                }
                bytes.push(delta as u8);
            }
        }
        bytes
    }

    /// The run in which `is_high(cycle, input)` drives the inputs, if it meets the goal within `cycles`.
    pub fn run(&self, cycles: usize, is_high: impl Fn(usize, usize) -> bool) -> Option<Run> {
        let (mut set_registers, mut run) = (Vec::new(), Run::new());
        for cycle in 0..cycles {
            let high = self.inputs.iter().enumerate().filter(|&(input, _)| is_high(cycle, input));
            let high = high.map(|(_, input)| input.node()).chain(set_registers);
            let values = self.machine.aig.evaluate(high);
            let set = self.machine.registers.iter().filter(|&&(_, next)| values.bit(next));
            set_registers = set.map(|(now, _)| now.node()).collect();
            let is_met = values.bit(self.goal);
            run.push(values);
            if is_met {
                return Some(run);
            }
        }
        None
    }

    /// The shortest of some random runs that meet the goal. Most faults show here at once, while a
    /// model checker must first prove every shorter run right, through all of the arithmetic.
    pub fn random_run(&self, session: &Session, mut cycles: usize) -> Attempt<Option<Run>> {
        const BATCHES: u64 = 8;
        let (mut lanes, mut shortest) = (vec![0_u64; self.machine.aig.node_count()], None);
        let of = |lanes: &[u64], lit: Lit| {
            if lit.is_inverted() { !lanes[lit.node()] } else { lanes[lit.node()] }
        };
        for batch in 0..BATCHES {
            let mut state = vec![0; self.registers.len()];
            for cycle in 0..cycles {
                session.time_left()?;
                for (at, input) in self.inputs.iter().enumerate() {
                    lanes[input.node()] = self.random_input(batch, cycle, at);
                }
                self.registers.iter().zip(&state).for_each(|(it, &now)| lanes[it.0.node()] = now);
                for &(node, [a, b]) in &self.gates {
                    lanes[node] = of(&lanes, a) & of(&lanes, b);
                }
                if let lane @ 0..64 = of(&lanes, self.goal).trailing_zeros() {
                    let is_high = |cycle, at| self.random_input(batch, cycle, at) >> lane & 1 == 1;
                    (shortest, cycles) = (self.run(cycle + 1, is_high), cycle);
                    break;
                }
                state = self.registers.iter().map(|&(_, next)| of(&lanes, next)).collect();
            }
        }
        Ok(shortest)
    }

    /// In each of 64 runs an input is mostly low, mostly high or even, so that long stalls happen.
    fn random_input(&self, batch: u64, cycle: usize, input: usize) -> u64 {
        let mut of_run = Random::new(batch, input as u64);
        let (leans, way) = (of_run.bits(), of_run.bits());
        let mut random = Random::new(of_run.bits(), cycle as u64);
        let mut seldom = |halvings| (0..halvings).fold(!0, |lanes, _| lanes & random.bits());
        if self.inputs[input] == self.machine.reset {
            return leans & seldom(5);
        }
        leans & (way ^ seldom(3)) | !leans & seldom(1)
    }
}
