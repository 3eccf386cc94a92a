//! Gates and registers as one machine, which can be run or handed to a model checker.

use std::hash::BuildHasher;

use lmecc_model::random::Random;
use rustc_hash::FxBuildHasher;

use crate::aig::{Aig, Bits, Lit, Values};
use crate::session::{Attempt, Session};

/// Those of all batches of random runs together.
const RANDOM_CYCLES: usize = 8192;

/// The inputs that are high in each cycle, from the first on.
pub(crate) type Run = Vec<Vec<usize>>;

/// Its registers start at 0, and every other input of the graph is free in each cycle.
pub(crate) struct Machine {
    pub aig: Aig,
    /// Each register's value now, and after the edge.
    registers: Vec<(Lit, Lit)>,
    /// The input that random runs seldom raise.
    pub reset: Lit,
}

/// The part of a machine that one literal depends on, in this cycle or through registers.
pub(crate) struct Cone<'a> {
    pub machine: &'a Machine,
    pub goal: Lit,
    /// In the order of a model checker's trace.
    pub inputs: Bits,
    pub registers: Vec<(Lit, Lit)>,
    /// Each after its operands.
    pub gates: Vec<(usize, [Lit; 2])>,
}

/// Whether a machine can meet a goal.
pub(crate) enum Answer {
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

    /// The value of every node just before each rising edge of a run.
    pub fn replay(&self, run: &Run) -> impl Iterator<Item = Values> {
        run.iter().scan(Vec::new(), |set_registers, high| {
            let values = self.aig.evaluate(high.iter().chain(&*set_registers).copied());
            let set = self.registers.iter().filter(|&&(_, next)| values.bit(next));
            *set_registers = set.map(|(now, _)| now.node()).collect();
            Some(values)
        })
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
        let high_in = |cycle| {
            let high = self.inputs.iter().enumerate().filter(|&(input, _)| is_high(cycle, input));
            high.map(|(_, input)| input.node()).collect()
        };
        let mut run: Run = (0..cycles).map(high_in).collect();
        let last = self.machine.replay(&run).position(|values| values.bit(self.goal))?;
        run.truncate(last + 1);
        Some(run)
    }

    /// The shortest of some random runs that meet the goal. Most faults show here at once, while a
    /// model checker must first prove every shorter run right, through all of the arithmetic.
    pub fn random_run(&self, session: &Session, cycles: usize) -> Attempt<Option<Run>> {
        let mut shortest: Option<Run> = None;
        for batch in 0..(RANDOM_CYCLES / cycles.max(1)).clamp(1, 32) {
            let cycles = shortest.as_ref().map_or(cycles, |run| run.len() - 1);
            shortest =
                self.random_batch(session, Random::new(batch as u64, 0), cycles)?.or(shortest);
        }
        Ok(shortest)
    }

    /// 64 runs at once. In each, an input may lean to one level, so that long gaps and stalls happen.
    fn random_batch(
        &self,
        session: &Session,
        mut random: Random,
        cycles: usize,
    ) -> Attempt<Option<Run>> {
        let habits: Vec<[u64; 3]> =
            self.inputs.iter().map(|_| [(); 3].map(|()| random.bits())).collect();
        let mut lanes = Values::new(&self.machine.aig, 0_u64);
        let (mut state, mut history) = (vec![0; self.registers.len()], Vec::<Vec<u64>>::new());
        for cycle in 0..cycles {
            session.time_left()?;
            for (&input, &[leans, way, is_mild]) in self.inputs.iter().zip(&habits) {
                let even = random.bits();
                let seldom = even & random.bits() & random.bits();
                let rarely = seldom & random.bits() & random.bits();
                let levels = match input == self.machine.reset {
                    true => leans & is_mild & rarely,
                    false => leans & (way ^ (is_mild & seldom | rarely)) | !leans & even,
                };
                lanes.set(input.node(), levels);
            }
            history.push(self.inputs.iter().map(|&input| lanes.bit(input)).collect());
            self.registers.iter().zip(&state).for_each(|(it, &now)| lanes.set(it.0.node(), now));
            lanes.settle(self.gates.iter().copied());
            if let lane @ 0..64 = lanes.bit(self.goal).trailing_zeros() {
                return Ok(
                    self.run(cycle + 1, |cycle, input| history[cycle][input] >> lane & 1 == 1)
                );
            }
            state = self.registers.iter().map(|&(_, next)| lanes.bit(next)).collect();
        }
        Ok(None)
    }
}
