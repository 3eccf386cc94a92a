//! Functions given by their values.

use std::rc::Rc;

use super::cost::LUT_INPUTS;
use super::formula::{Formula, Share, Whole};
use super::truth::{Recipe, Truth};
use super::{Bit, Bits, Builder, NodeId, Op, Value, distinct_sources, width_of};

/// Every pattern of a table's key is worked out, so a wider function needs arithmetic.
const WIDEST_KEY: usize = 16;

type Source = (NodeId, u32);

/// A function of some wires. Wire `i` of `key` is bit `i` of an entry's index.
struct Function {
    key: Vec<Source>,
    entries: Vec<Option<i64>>,
}

impl Builder {
    /// Any function of a few narrow values, which sees only numbers within their ranges.
    ///
    /// `None` means that the result does not matter, because the word is flagged. `formula` says the
    /// same as `function` to a reader of the Verilog, with `a`, `b`, `c`, ... for the operands.
    pub fn table<const N: usize>(
        &mut self,
        formula: &str,
        operands: [Value; N],
        function: impl Fn([i64; N]) -> Option<i64>,
    ) -> Value {
        self.table_of(formula, &operands, |numbers| function(std::array::from_fn(|at| numbers[at])))
    }

    /// [`table`](Self::table) for any number of operands.
    pub fn table_of(
        &mut self,
        formula: &str,
        operands: &[Value],
        function: impl Fn(&[i64]) -> Option<i64>,
    ) -> Value {
        let Function { key, entries } = self.absorb_small_tables(self.tabulate(operands, function));
        let results = || entries.iter().flatten().copied();
        let (lo, hi) = (results().min().unwrap_or(0), results().max().unwrap_or(0));
        let width = width_of(lo, hi);
        let patterns =
            entries.iter().map(|entry| entry.map(|number| number as u64 & ((1 << width) - 1)));
        let recipe = self.recipes.for_truth(Truth { width, entries: patterns.collect() });
        let key: Bits =
            key.into_iter().map(|(node, index)| Bit::Of { node, index, inverted: false }).collect();
        let inputs = by_node(&key);
        let formula =
            Formula { text: self.rewritten(formula, operands, &inputs), is_signed: lo < 0 };
        let bits = self.follow(&recipe, &key, &Whole { formula, inputs }, &Share::default());
        self.value(bits, lo, hi)
    }

    /// Whether any function of these values is one LUT deep.
    pub fn fit_one_lut(&self, values: &[Value]) -> bool {
        !self.is_plain
            && distinct_sources(values.iter().flat_map(|&value| self.bits(value))).len()
                <= LUT_INPUTS
    }

    fn tabulate(&self, operands: &[Value], function: impl Fn(&[i64]) -> Option<i64>) -> Function {
        let key = distinct_sources(operands.iter().rev().flat_map(|&operand| self.bits(operand)));
        assert!(key.len() <= WIDEST_KEY, "a table of {} bits is too wide", key.len());
        let readers: Vec<_> =
            operands.iter().map(|&operand| reader(self.bits(operand), &key)).collect();
        let mut numbers = vec![0; operands.len()];
        let entry = |index: usize| {
            for ((number, operand), read) in numbers.iter_mut().zip(operands).zip(&readers) {
                *number = operand.read(read(index));
                if !(operand.lo..=operand.hi).contains(number) {
                    return None;
                }
            }
            function(&numbers)
        };
        let entries = (0..1 << key.len()).map(entry).collect();
        drop(readers);
        Function { key, entries }
    }

    /// Reads past a table in the key whenever one LUT can still do the work of both.
    fn absorb_small_tables(&self, mut outer: Function) -> Function {
        'again: while outer.key.len() <= 2 * LUT_INPUTS {
            let mut tables: Vec<_> = outer.key.iter().map(|&(node, _)| node).collect();
            tables.retain(|&node| matches!(self.nodes[node].op, Op::Table(_)));
            tables.dedup();
            let each_alone = tables.iter().map(std::slice::from_ref);
            for inner in
                [&tables[..]].into_iter().chain(each_alone).filter(|inner| !inner.is_empty())
            {
                if let Some(merged) = self.absorb(&outer, inner) {
                    outer = merged;
                    continue 'again;
                }
            }
            break;
        }
        outer
    }

    fn absorb(&self, outer: &Function, inner: &[NodeId]) -> Option<Function> {
        let expand = |&(node, index): &Source| match inner.contains(&node) {
            true => self.nodes[node].key(),
            false => vec![Bit::Of { node, index, inverted: false }],
        };
        let key = distinct_sources(&outer.key.iter().flat_map(expand).collect::<Bits>());
        if key.len() > LUT_INPUTS {
            return None;
        }
        let wire = |index: usize, source @ &(node, bit): &Source| {
            let pattern = reader(&expand(source), &key)(index);
            match &self.nodes[node].op {
                Op::Table(lookup) if inner.contains(&node) => lookup.matters[pattern as usize]
                    .then(|| lookup.entries[pattern as usize] >> bit & 1),
                _ => Some(pattern),
            }
        };
        let entry = |index: usize| {
            let outer_index = outer
                .key
                .iter()
                .rev()
                .try_fold(0, |high, source| Some(high << 1 | wire(index, source)?));
            outer.entries[outer_index? as usize]
        };
        let entries = (0..1 << key.len()).map(entry).collect();
        Some(Function { key, entries })
    }

    fn follow(&mut self, recipe: &Recipe, key: &[Bit], whole: &Whole, share: &Share) -> Bits {
        let chosen = |wires: &[usize]| -> Bits { wires.iter().map(|&wire| key[wire]).collect() };
        match recipe {
            Recipe::Wiring(wires) => wires
                .iter()
                .map(|&(wire, invert)| wire.map_or(Bit::ZERO, |wire| key[wire]).inverted_if(invert))
                .collect(),
            Recipe::Lookup { wires, lookup, width } => {
                let (operands, first_new) = (by_node(&chosen(wires)), self.nodes.len());
                let formula = whole.part(&operands, share);
                let bits = self.node(Op::Table(Rc::clone(lookup)), operands, *width);
                self.labels[first_new..]
                    .iter_mut()
                    .zip([formula])
                    .for_each(|(label, formula)| label.formula = Some(formula.into()));
                bits
            }
            Recipe::Classes { bound, free, classify, rest } => {
                let (bound, sorting) = (chosen(bound), Share { classifies: true, ..share.clone() });
                let class = self.partial("_class", |c| c.follow(classify, &bound, whole, &sorting));
                let mut share = share.clone();
                share.classes.push((class.clone(), bound));
                self.follow(rest, &[chosen(free), class].concat(), whole, &share)
            }
            Recipe::Halves { low, high } => {
                let (&select, rest) = key.split_last().expect("only a wide table is halved");
                let [low, high] = [(low, false), (high, true)].map(|(half, level)| {
                    let mut share = share.clone();
                    share.given.push((select, level));
                    self.partial("_part", |c| c.follow(half, rest, whole, &share))
                });
                self.mux_bits(select, high, low)
            }
        }
    }
}

/// The inputs of a table: the wires of each node together, the first on top.
fn by_node(key: &[Bit]) -> Vec<Bits> {
    let node = |bit: &Bit| bit.source().map(|(node, _)| node);
    key.chunk_by(|a, b| node(a) == node(b)).rev().map(<[Bit]>::to_vec).collect()
}

/// Gives the pattern on `bits` for each pattern on the wires of `key`.
fn reader(bits: &[Bit], key: &[Source]) -> impl Fn(usize) -> u64 + use<> {
    let tap = |&bit: &Bit| match bit {
        Bit::Const(level) => (0, level),
        Bit::Of { node, index, inverted } => {
            (1 << key.iter().take_while(|&&source| source != (node, index)).count(), inverted)
        }
    };
    let taps: Vec<(usize, bool)> = bits.iter().rev().map(tap).collect();
    move |index| {
        taps.iter()
            .fold(0, |high, &(mask, invert)| high << 1 | u64::from((index & mask != 0) ^ invert))
    }
}
