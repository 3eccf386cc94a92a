//! Holds a circuit while it is built: its nodes, its values and their names.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::truth::Recipes;
use super::{Bit, Bits, Label, NO_BLOCK, Netlist, Node, NodeId, Op, Output, Value, cost, width_of};

/// One way to compute some values, for [`Builder::cheapest`].
pub(crate) type Way<'a> = &'a dyn Fn(&mut Builder) -> Vec<Value>;

/// Builds a combinational circuit. The operations are in the files beside this one.
pub(crate) struct Builder {
    pub nodes: Vec<Node>,
    pub labels: Vec<Label>,
    /// It leaves every operation whole, for a person to read and a synthesis tool to map.
    pub(super) is_plain: bool,
    inputs: Vec<&'static str>,
    pub(super) values: Vec<(Value, Bits)>,
    pub(super) outputs: Vec<Output>,
    pub(super) recipes: Recipes,
    /// When each node settles, so that trees take their late operands last.
    arrivals: Vec<u32>,
    /// By the node's hash, which spares a second copy of every node.
    known_nodes: FxHashMap<u64, NodeId>,
    known_ways: FxHashMap<String, usize>,
    label: Label,
}

impl Builder {
    pub fn new() -> Self {
        Self {
            nodes: Vec::new(),
            values: Vec::new(),
            outputs: Vec::new(),
            recipes: Recipes::default(),
            labels: Vec::new(),
            arrivals: Vec::new(),
            known_nodes: FxHashMap::default(),
            known_ways: FxHashMap::default(),
            label: Label { step: "term", meaning: "an intermediate result", ..Label::default() },
            is_plain: false,
            inputs: Vec::new(),
        }
    }

    /// For the logic of a module, which is neither lowered nor named by steps.
    pub fn plain() -> Self {
        Self { is_plain: true, label: Label::default(), ..Self::new() }
    }

    /// Builds a part of a module as a circuit would be built.
    pub fn lowered<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let (was_plain, label) = (std::mem::replace(&mut self.is_plain, false), self.label.clone());
        let built = build(self);
        (self.is_plain, self.label) = (was_plain, label);
        built
    }

    /// Says which block of the word the nodes from here on belong to.
    pub fn block(&mut self, number: usize) {
        self.label.block = number as u16;
    }

    /// The block of the node that drives `value`.
    pub fn block_of(&self, value: Value) -> usize {
        let source = self.bits(value).iter().find_map(|bit| bit.source());
        source.map_or(NO_BLOCK, |(node, _)| self.labels[node].block.into())
    }

    /// Says which block an input belongs to.
    pub fn put_in_block(&mut self, input: Value, number: usize) {
        if let Some((node, _)) = self.bits(input)[0].source() {
            self.labels[node].block = number as u16;
        }
    }

    /// Notes in the Verilog that `digit` is one of this radix.
    pub fn note_radix(&mut self, digit: Value, radix: i64) {
        let Some((node, index)) = self.bits(digit).iter().find_map(|bit| bit.source()) else {
            return;
        };
        let known = self.labels[node].digits.as_deref().unwrap_or_default();
        if known.iter().all(|&(other, _)| other != index) {
            let mut digits = [known, &[(index, radix as u32)]].concat();
            digits.sort_unstable();
            self.labels[node].digits = Some(digits.into());
        }
    }

    /// Names the nodes from here on `name_0`, `name_1`, ..., and explains the name in the Verilog.
    pub fn step(&mut self, name: &'static str, meaning: &'static str) -> &mut Self {
        self.label = Label { step: name, meaning, block: self.label.block, ..Label::default() };
        self
    }

    /// Names the nodes of `build` as partial results, so that the step's own are numbered by cell.
    pub fn partial<T>(&mut self, suffix: &'static str, build: impl FnOnce(&mut Self) -> T) -> T {
        let label = self.label.clone();
        self.label.suffix = suffix;
        let built = build(self);
        self.label = label;
        built
    }

    /// The fields of `in_data`, the top one first. Each may carry any pattern.
    pub fn inputs(&mut self, count: usize, width: u32) -> Vec<Value> {
        self.input("in_data", count, width)
    }

    /// The same for any input.
    pub fn input(&mut self, name: &'static str, count: usize, width: u32) -> Vec<Value> {
        let port = self.inputs.len() as u32;
        self.inputs.push(name);
        let field = |at: usize| {
            let bits = self.node(Op::Input { port, offset: at as u32 * width }, Vec::new(), width);
            self.value(bits, 0, (1 << width) - 1)
        };
        (0..count).rev().map(field).collect()
    }

    /// Drives a port with `fields` of `width` bits each, the first on top.
    pub fn output(&mut self, port: &'static str, fields: &[Value], width: u32) {
        let fields = fields.iter().map(|&field| self.resized(field, width)).collect();
        self.outputs.push(Output { port, fields });
    }

    pub fn constant(&mut self, number: i64) -> Value {
        self.value(Vec::new(), number, number)
    }

    /// Builds each way, and keeps the one that costs the least in area and depth.
    ///
    /// `problem` must say all that the choice depends on: the next time, only the winner is built.
    pub fn cheapest(&mut self, problem: String, ways: &[Way]) -> Vec<Value> {
        if let Some(&winner) = self.known_ways.get(&problem).or((ways.len() == 1).then_some(&0)) {
            return ways[winner](self);
        }
        let (first_new, label) = (self.nodes.len(), self.label.clone());
        // Each trial is taken back, so that the first time gives the very nodes that a later one does.
        let values = self.values.len();
        let trial = |&way: &usize| {
            let results = ways[way](self);
            let price = self.price(&results, first_new);
            self.nodes.truncate(first_new);
            self.labels.truncate(first_new);
            self.values.truncate(values);
            self.arrivals.truncate(first_new);
            self.label = label.clone();
            price
        };
        let winner = (0..ways.len()).min_by_key(trial).expect("there is a way");
        self.known_ways.insert(problem, winner);
        ways[winner](self)
    }

    /// Drops the nodes that reach no output.
    pub fn finish(self) -> Netlist {
        drop((self.values, self.known_nodes));
        let Self { nodes, labels, inputs, mut outputs, .. } = self;
        let mut live: Vec<bool> =
            nodes.iter().map(|node| matches!(node.op, Op::Input { .. })).collect();
        outputs.iter().flat_map(Output::sources).for_each(|(source, _)| live[source] = true);
        for (id, node) in nodes.iter().enumerate().rev() {
            if live[id] {
                node.sources().for_each(|(source, _)| live[source] = true);
            }
        }
        let mut new_ids = vec![0; nodes.len()];
        let renumber = |fields: &mut Vec<Bits>, new_ids: &[NodeId]| {
            for bit in fields.iter_mut().flatten() {
                if let Bit::Of { node, .. } = bit {
                    *node = new_ids[*node];
                }
            }
        };
        let (mut kept_nodes, mut kept_labels) = (Vec::new(), Vec::new());
        for (id, mut node) in nodes.into_iter().enumerate().filter(|&(id, _)| live[id]) {
            new_ids[id] = kept_nodes.len();
            renumber(&mut node.operands, &new_ids);
            kept_nodes.push(node);
            kept_labels.push(labels[id].clone());
        }
        outputs.iter_mut().for_each(|output| renumber(&mut output.fields, &new_ids));
        Netlist { nodes: kept_nodes, labels: kept_labels, inputs, outputs }
    }

    /// Adds a node, unless an equal one exists, and gives its result.
    pub fn node(&mut self, op: Op, operands: Vec<Bits>, width: u32) -> Bits {
        let node = Node { op, operands, width };
        let hash = FxBuildHasher.hash_one(&node);
        let id = match self.known_nodes.get(&hash) {
            Some(&id) if self.nodes.get(id) == Some(&node) => id,
            _ => {
                self.known_nodes.insert(hash, self.nodes.len());
                self.push(node, self.label.clone())
            }
        };
        (0..width).map(|index| Bit::Of { node: id, index, inverted: false }).collect()
    }

    /// Adds a node as it is.
    pub fn push(&mut self, mut node: Node, label: Label) -> NodeId {
        let latest = node.sources().map(|(source, _)| self.arrivals[source]).max();
        self.arrivals.push(latest.unwrap_or(0) + cost::delay(&node));
        node.operands.shrink_to_fit();
        node.operands.iter_mut().for_each(Vec::shrink_to_fit);
        self.labels.push(label);
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Claims that the low wires of `bits` carry a number in `lo..=hi`.
    pub(super) fn value(&mut self, mut bits: Bits, mut lo: i64, mut hi: i64) -> Value {
        assert!(lo <= hi && width_of(lo, hi) <= 62, "no value has the range {lo}..={hi}");
        bits.resize(width_of(lo, hi) as usize, Bit::ZERO);
        if lo < hi && bits.iter().all(|bit| bit.source().is_none()) {
            let pattern =
                bits.iter().rev().fold(0, |sum, &bit| sum << 1 | u64::from(bit != Bit::ZERO));
            lo = Value { id: 0, lo, hi }.read(pattern).clamp(lo, hi);
            hi = lo;
        }
        if lo == hi {
            bits = (0..width_of(lo, hi)).map(|index| Bit::Const(lo >> index & 1 == 1)).collect();
        }
        let value = Value { id: self.values.len(), lo, hi };
        self.values.push((value, bits));
        value
    }

    pub(super) fn bits(&self, value: Value) -> &[Bit] {
        &self.values[value.id].1
    }

    /// The wires of `value`, cut or extended to `width`.
    pub(super) fn resized(&self, value: Value, width: u32) -> Bits {
        let mut bits = self.bits(value).to_vec();
        let filler = if value.lo < 0 { bits[bits.len() - 1] } else { Bit::ZERO };
        bits.resize(width as usize, filler);
        bits
    }

    pub(super) fn arrival(&self, bits: &[Bit]) -> u32 {
        bits.iter()
            .filter_map(|bit| bit.source())
            .map(|(node, _)| self.arrivals[node])
            .max()
            .unwrap_or(0)
    }

    /// The price of the nodes from `first_new` on that `results` depend on.
    fn price(&self, results: &[Value], first_new: NodeId) -> u64 {
        let result_bits: Bits =
            results.iter().flat_map(|&result| self.bits(result)).copied().collect();
        let mut pending: Vec<_> = result_bits.iter().filter_map(|bit| bit.source()).collect();
        let (mut seen, mut luts) = (FxHashSet::default(), 0);
        while let Some((id, _)) = pending.pop() {
            if id >= first_new && seen.insert(id) {
                luts += u64::from(cost::luts(&self.nodes[id]));
                pending.extend(self.nodes[id].sources());
            }
        }
        cost::price(luts, self.arrival(&result_bits), result_bits.len())
    }
}
