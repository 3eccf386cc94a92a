//! Many values of a graph's inputs, 64 to a machine word. They find most faults, show which nodes
//! may be equal, and prove nothing.

use lmecc_model::guarantee::Damage;
use lmecc_model::random::Random;
use lmecc_model::{Code, Level};
use rustc_hash::FxHashMap;

use crate::aig::{Aig, Bits, Lit, Values};

/// The sample words that come before a proof.
pub(crate) const WORDS: usize = 4096;

/// Stored words, back to back, as cells with the first one first.
#[derive(Clone)]
pub(crate) struct Stored {
    pub written: Vec<Bits>,
    /// Inputs of the graph.
    pub read: Vec<Bits>,
}

impl Stored {
    /// One word, from the ports on which it is written and read.
    pub fn of_ports(code: &Code, ports: [&[Lit]; 2]) -> Self {
        let [written, read] =
            ports.map(|wires| wires.rchunks(code.cell_bits() as usize).map(Vec::from).collect());
        Self { written, read }
    }
}

#[derive(Clone)]
pub(crate) struct Samples {
    batches: usize,
    /// By node. Any other input is random.
    given: FxHashMap<usize, Vec<u64>>,
}

/// For each node, a hash of the samples in which it is true.
pub(crate) struct Signatures {
    of_nodes: Vec<u128>,
    of_true: u128,
}

impl Signatures {
    pub fn of(&self, lit: Lit) -> u128 {
        let own = self.of_nodes[lit.node()];
        if lit.is_inverted() { self.of_true.wrapping_sub(own) } else { own }
    }
}

impl Samples {
    /// Words that are read as levels, with errors of every kind: about half within the guarantee.
    pub fn of_errors(aig: &Aig, code: &Code, stored: &Stored) -> Self {
        // Enough for each wire of a word to be the wrong one several times.
        let batches = 64 + code.n() * code.cell_bits() as usize;
        Self { batches, given: FxHashMap::default() }.with_errors(aig, code, stored)
    }

    /// The same for a word that was written from the inputs `data`, which are mostly in range.
    pub fn of_data(aig: &Aig, code: &Code, data: &[Lit], stored: &Stored) -> Self {
        let (batches, mut random) = (WORDS / 64, Random::new(2, 0));
        let mut samples = Self { batches, given: FxHashMap::default() };
        for cell in data.chunks(code.data_bits() as usize) {
            let mut wires = vec![vec![0; batches]; cell.len()];
            for sample in 0..WORDS {
                let is_any = sample % 16 == 0;
                let level = random.level(if is_any { 1 << cell.len() } else { code.data_levels() });
                for (at, wire) in wires.iter_mut().enumerate() {
                    wire[sample / 64] |= u64::from(level >> at & 1) << (sample % 64);
                }
            }
            samples.given.extend(cell.iter().map(|wire| wire.node()).zip(wires));
        }
        samples.with_errors(aig, code, stored)
    }

    fn with_errors(mut self, aig: &Aig, code: &Code, stored: &Stored) -> Self {
        let batches = self.batches;
        let wires = self.values(aig, &stored.written.concat());
        let (damage, mut random, top) = (Damage::new(code), Random::new(0, 0), code.q() - 1);
        let mut read_wires = vec![vec![0; batches]; wires.len()];
        let bits = code.cell_bits() as usize;
        for (batch, lane) in (0..batches * 64).map(|sample| (sample / 64, sample % 64)) {
            let level = |cell: &[Vec<u64>]| {
                let number =
                    cell.iter().rev().fold(0, |high, wire| 2 * high + (wire[batch] >> lane & 1));
                number.min(top.into()) as Level
            };
            let written: Vec<_> = wires.chunks(bits).map(level).collect();
            let mut read = written.clone();
            damage.any(&mut random, &written, &mut read);
            for (at, wire) in read_wires.iter_mut().enumerate() {
                let level = read[at / bits].min(top as Level);
                wire[batch] |= u64::from(level >> (at % bits) & 1) << lane;
            }
        }
        self.given.extend(stored.read.iter().flatten().map(|wire| wire.node()).zip(read_wires));
        self
    }

    /// Gives each of some new inputs the values of a literal.
    pub fn define(&mut self, aig: &Aig, inputs: &[Lit], lits: &[Lit]) {
        let values = self.values(aig, lits);
        self.given.extend(inputs.iter().map(|input| input.node()).zip(values));
    }

    /// A sample in which `goal` is true.
    pub fn satisfying(&self, aig: &Aig, goal: Lit) -> Option<Values> {
        let hits = &self.values(aig, &[goal])[0];
        let (batch, lanes) = hits.iter().enumerate().find(|&(_, &lanes)| lanes != 0)?;
        let is_high = |&node: &usize| self.input(node, batch) >> lanes.trailing_zeros() & 1 == 1;
        Some(aig.evaluate((1..aig.node_count()).filter(is_high)))
    }

    /// Those of all that `roots` depend on, over the samples in which `mask` is true.
    pub fn signatures(&self, aig: &Aig, roots: &[Lit], mask: Lit) -> Signatures {
        let mut found = Signatures { of_nodes: vec![0; aig.node_count()], of_true: 0 };
        let mut random = Random::new(1, 0);
        self.simulate(aig, &[roots, &[mask]].concat(), |nodes, batch| {
            let (weight, mask) = (u128::from(random.bits()), batch.bit(mask));
            let add =
                |sum: &mut u128, lanes: u64| *sum = sum.wrapping_add(weight * u128::from(lanes));
            add(&mut found.of_true, mask);
            nodes
                .iter()
                .for_each(|&node| add(&mut found.of_nodes[node], batch.bit(Lit::at(node)) & mask));
        });
        found
    }

    fn values(&self, aig: &Aig, lits: &[Lit]) -> Vec<Vec<u64>> {
        let mut values = vec![Vec::new(); lits.len()];
        self.simulate(aig, lits, |_, batch| {
            values.iter_mut().zip(lits).for_each(|(values, &lit)| values.push(batch.bit(lit)));
        });
        values
    }

    fn simulate(&self, aig: &Aig, roots: &[Lit], mut look: impl FnMut(&[usize], &Values<u64>)) {
        let needed = aig.cone(roots.iter().copied());
        let nodes: Vec<_> = (1..needed.len()).filter(|&node| needed[node]).collect();
        let inputs = aig.inputs_of(roots);
        let gates: Vec<_> = aig.gates().filter(|&(node, _)| needed[node]).collect();
        let mut values = Values::new(aig, 0);
        for batch in 0..self.batches {
            inputs
                .iter()
                .for_each(|input| values.set(input.node(), self.input(input.node(), batch)));
            values.settle(gates.iter().copied());
            look(&nodes, &values);
        }
    }

    fn input(&self, node: usize, batch: usize) -> u64 {
        let random = || Random::new(node as u64, batch as u64).bits();
        self.given.get(&node).map_or_else(random, |values| values[batch])
    }
}
