//! Turns the cells that Yosys gives into the gates of a graph.

use std::collections::{HashMap, HashSet};

use lmecc_model::{Result, refuse};

use crate::aig::{Aig, Bits, Lit};
use crate::yosys::{Bit, Cell};

/// Orders the cells of a netlist into a graph.
#[derive(Default)]
pub(crate) struct Reader<'a> {
    pub gates: Aig,
    pub drivers: HashMap<u32, &'a Cell>,
    values: HashMap<u32, Lit>,
    pub undefined: Bits,
}

impl Reader<'_> {
    pub fn undriven_net(&self, bit: Bit) -> Result<u32> {
        match bit {
            Bit::Net(net)
                if !self.values.contains_key(&net) && !self.drivers.contains_key(&net) =>
            {
                Ok(net)
            }
            _ => refuse!("it has a wire with two drivers"),
        }
    }

    pub fn add_source(&mut self, bit: Bit) -> Result<Lit> {
        let (net, source) = (self.undriven_net(bit)?, self.gates.input());
        self.values.insert(net, source);
        Ok(source)
    }

    /// It keeps its own stack, since a chain of gates may be deeper than that of the program.
    pub fn value(&mut self, bit: Bit) -> Result<Lit> {
        let mut path = Vec::from_iter(self.unbuilt(bit));
        let mut entered: HashSet<u32> = path.iter().copied().collect();
        while let Some(&net) = path.last() {
            let cell = self.drivers[&net];
            let mut operands = ["S", "B", "A"].iter().flat_map(|pin| cell.pin(pin));
            if let Some(operand) = operands.find_map(|&bit| self.unbuilt(bit)) {
                if !entered.insert(operand) {
                    refuse!("it has a combinational loop");
                }
                path.push(operand);
            } else {
                let gate = match cell.pin("Y").iter().position(|&bit| bit == Bit::Net(net)) {
                    Some(at) if cell.kind == "$shiftx" => {
                        self.select(cell, cell.pin("B"), at as i64)
                    }
                    _ => self.build(cell),
                };
                self.values.insert(net, gate);
                path.pop();
            }
        }
        Ok(self.built(bit))
    }

    fn unbuilt(&self, bit: Bit) -> Option<u32> {
        let Bit::Net(net) = bit else { return None };
        (self.drivers.contains_key(&net) && !self.values.contains_key(&net)).then_some(net)
    }

    fn build(&mut self, cell: &Cell) -> Lit {
        let a = self.built(cell.bit("A"));
        if cell.kind == "$_NOT_" {
            return !a;
        }
        let b = self.built(cell.bit("B"));
        match cell.kind.as_str() {
            "$_AND_" => self.gates.and(a, b),
            "$_OR_" => self.gates.or(a, b),
            "$_XOR_" => self.gates.xor(a, b),
            "$_XNOR_" => !self.gates.xor(a, b),
            _ => {
                let select = self.built(cell.bit("S"));
                self.gates.choose(select, b, a)
            }
        }
    }

    /// The bit of a `$shiftx` cell's `A` at `offset` plus the number on `index`, the low part of `B`.
    fn select(&mut self, cell: &Cell, index: &[Bit], offset: i64) -> Lit {
        let (table, span) = (cell.pin("A"), 1_i64 << index.len());
        let is_signed = cell.is_set("B_SIGNED") && index.len() == cell.pin("B").len();
        let misses = !is_signed && (offset >= table.len() as i64 || offset + span <= 0);
        let Some((&top, rest)) = index.split_last().filter(|_| !misses) else {
            let entry = usize::try_from(offset).ok().and_then(|at| table.get(at));
            return self.built(entry.copied().unwrap_or(Bit::UNDEFINED));
        };
        let high = if is_signed { offset - span / 2 } else { offset + span / 2 };
        match self.built(top) {
            Lit::FALSE => self.select(cell, rest, offset),
            Lit::TRUE => self.select(cell, rest, high),
            top => {
                let (high, low) = (self.select(cell, rest, high), self.select(cell, rest, offset));
                self.gates.choose(top, high, low)
            }
        }
    }

    fn built(&mut self, bit: Bit) -> Lit {
        match bit {
            Bit::Constant('0') => Lit::FALSE,
            Bit::Constant('1') => Lit::TRUE,
            Bit::Net(net) if self.values.contains_key(&net) => self.values[&net],
            _ => {
                let anything = self.gates.input();
                self.undefined.push(anything);
                anything
            }
        }
    }
}
