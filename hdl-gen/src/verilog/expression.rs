//! The names of a module's nodes, and its logic as expressions.

use rustc_hash::FxHashMap;

use super::shield::{self, Shield};
use crate::interface::Direction;
use crate::ir::names::{Tables, numbered, stem};
use crate::ir::{Bit, Node, NodeId, Op};
use crate::rtl::{Access, Module};

/// Spells the wires of one module, and keeps track of those that are read.
pub(super) struct Speller<'a> {
    module: &'a Module,
    /// Whether a node is declared. If it is needed and is not, it is written out where it is used.
    pub is_declared: Vec<bool>,
    pub tables: Tables<'a>,
    pub shield: Shield,
    /// For declared nodes that have no name of their own.
    made_up: FxHashMap<NodeId, String>,
    /// Where each node's bits begin in `is_read`.
    starts: Vec<usize>,
    is_read: Vec<bool>,
}

/// Runs of wires that one piece of text can give, the lowest first.
fn runs(bits: &[Bit]) -> impl DoubleEndedIterator<Item = &[Bit]> {
    bits.chunk_by(|low, high| match *low {
        Bit::Const(_) => high.source().is_none(),
        Bit::Of { node, index, inverted } => *high == Bit::Of { node, index: index + 1, inverted },
    })
}

impl<'a> Speller<'a> {
    pub fn new(module: &'a Module) -> Self {
        let nodes = &module.nodes;
        // Verilog cannot select bits of an expression, so a use in part counts as many.
        let mut uses = vec![0u8; nodes.len()];
        let count = |uses: &mut [u8], bits: &[Bit]| {
            for run in runs(bits) {
                if let Some((node, _)) = run[0].source() {
                    uses[node] =
                        uses[node].saturating_add(if run.len() == nodes[node].width as usize {
                            1
                        } else {
                            u8::MAX
                        });
                }
            }
        };
        for (_, item) in &module.items {
            item.visit(&mut |access, bits| {
                if access == Access::Reads {
                    count(&mut uses, bits);
                }
            });
        }
        for id in (0..nodes.len()).rev() {
            if uses[id] > 0 {
                nodes[id].operands.iter().for_each(|bits| count(&mut uses, bits));
            }
        }
        let mut is_declared: Vec<bool> = Vec::with_capacity(nodes.len());
        for (id, node) in nodes.iter().enumerate() {
            let signal = module.signals.get(&id);
            let is_named = signal.map_or(!module.labels[id].step.is_empty(), |signal| {
                !signal.may_inline || uses[id] > 1
            });
            let is_short = node.width == 1 && node.sources().all(|(source, _)| is_declared[source]);
            let repeats = uses[id] == u8::MAX || uses[id] > 1 && !is_short;
            is_declared.push(node.operands.is_empty() || uses[id] > 0 && (is_named || repeats));
        }

        let nameless =
            || (0..nodes.len()).filter(|id| is_declared[*id] && !module.signals.contains_key(id));
        let made_up = nameless()
            .zip(numbered(nameless().map(|id| stem(&module.labels[id])).collect()))
            .collect();
        let needed = || (0..nodes.len()).filter(|&id| uses[id] > 0);
        let (tables, shield) =
            (Tables::new(nodes, &module.labels, needed()), Shield::new(module, needed()));
        let mut bits = 0;
        let starts = nodes.iter().map(|node| (bits, bits += node.width as usize).0).collect();
        Self { module, is_declared, tables, shield, made_up, starts, is_read: vec![false; bits] }
    }

    pub fn name(&self, id: NodeId) -> &str {
        self.module.signals.get(&id).map_or_else(|| &self.made_up[&id], |signal| &signal.name)
    }

    /// For a port or a net that is shielded: the name under which it is read.
    pub fn alias(&self, id: NodeId) -> Option<String> {
        (self.module.nodes[id].operands.is_empty() && self.shield.covers(id))
            .then(|| format!("{}_as_is", self.name(id)))
    }

    /// What a node computes, or what its alias is.
    pub fn expression(&mut self, id: NodeId) -> String {
        let text = self.operation(id);
        if self.shield.covers(id) { shield::call(self.module.nodes[id].width, &text) } else { text }
    }

    fn operation(&mut self, id: NodeId) -> String {
        let node @ Node { op, operands, width } = &self.module.nodes[id];
        let mut spelled = |bits: &[Bit]| self.operand(bits, true);
        match op {
            Op::Input { .. } => self.name(id).into(),
            Op::Wire => self.whole(&operands[0]),
            Op::Linear(_) => {
                format!("{}_of({})", self.name(id).to_owned(), self.whole(&operands[0]))
            }
            Op::Dot => format!("^({} & {})", spelled(&operands[0]), spelled(&operands[1])),
            Op::Table(lookup) => match lookup.as_comparison() {
                Some((operator, key)) => {
                    format!("{} {operator} {}'d{key}", spelled(&node.key()), node.key().len())
                }
                None => {
                    let arguments: Vec<_> = operands.iter().map(|bits| self.whole(bits)).collect();
                    format!("{}({})", self.tables.name_for(id), arguments.join(", "))
                }
            },
            Op::Mux => format!(
                "{} ? {} : {}",
                spelled(&operands[0]),
                spelled(&operands[1]),
                spelled(&operands[2])
            ),
            Op::AddUnless => {
                let [first, second, holds] = [0, 1, 2].map(|at| spelled(&operands[at]));
                format!("{holds} ? {first} : {first} + {second}")
            }
            Op::Add if operands.len() == 2 && *width > 1 && is_negative(&operands[1]) => {
                format!("{} - {}", spelled(&operands[0]), literal(&negated(&operands[1])))
            }
            Op::Xor if shield::is_tree(node) => {
                let term = |bits: &Vec<Bit>| match bits[0] {
                    Bit::Of { inverted: true, .. } => shield::call(1, &self.whole(bits)),
                    _ => self.operand(bits, true),
                };
                operands.iter().map(term).collect::<Vec<_>>().join(op.infix())
            }
            _ => {
                let mut operands = operands.clone();
                if let (Op::Add, Some(carry)) = (op, operands.get_mut(2)) {
                    carry.resize(*width as usize, Bit::ZERO);
                }
                operands.iter().map(|bits| spelled(bits)).collect::<Vec<_>>().join(op.infix())
            }
        }
    }

    /// Some wires, where they stand alone.
    pub fn whole(&mut self, bits: &[Bit]) -> String {
        self.operand(bits, false)
    }

    /// The same for text that most tools never see, and whose wires so do not count as read.
    pub fn unseen<T>(&mut self, spell: impl FnOnce(&mut Self) -> T) -> T {
        let is_read = self.is_read.clone();
        let spelled = spell(self);
        self.is_read = is_read;
        spelled
    }

    /// Wires that are driven, and so do not count as read.
    pub fn target(&self, bits: &[Bit]) -> String {
        let slice = |run: &[Bit]| {
            let (node, low) = run[0].source()?;
            Some(format!("{}{}", self.name(node), self.select(node, low, run.len())))
        };
        concatenated(runs(bits).rev().filter_map(slice).collect())
    }

    /// The bits that nothing has read.
    pub fn unused(&self) -> Vec<String> {
        let mut slices = Vec::new();
        for (id, node) in
            self.module.nodes.iter().enumerate().filter(|&(id, _)| self.is_declared[id])
        {
            let direction = self.module.signals.get(&id).and_then(|signal| signal.direction);
            if direction != Some(Direction::Output) || self.shield.covers(id) {
                let unread: Vec<_> = (0..node.width)
                    .filter(|&bit| !self.is_read[self.starts[id] + bit as usize])
                    .collect();
                slices.extend(
                    unread
                        .chunk_by(|a, b| a + 1 == *b)
                        .map(|run| self.slice(id, run[0], run.len())),
                );
            }
        }
        slices
    }

    fn operand(&mut self, bits: &[Bit], is_nested: bool) -> String {
        let all: Vec<_> = runs(bits).rev().collect();
        let mut parts = Vec::new();
        for copies in all.chunk_by(|a, b| a == b) {
            let text = match copies[0][0] {
                Bit::Const(_) => literal(copies[0]),
                Bit::Of { node, index, inverted } if self.is_declared[node] => {
                    self.is_read[self.starts[node] + index as usize..][..copies[0].len()]
                        .fill(true);
                    format!(
                        "{}{}",
                        if inverted { "~" } else { "" },
                        self.slice(node, index, copies[0].len())
                    )
                }
                Bit::Of { node, inverted: true, .. } if self.module.nodes[node].op == Op::Equal => {
                    let [a, b] =
                        [0, 1].map(|at| self.operand(&self.module.nodes[node].operands[at], true));
                    if is_nested { format!("({a} != {b})") } else { format!("{a} != {b}") }
                }
                Bit::Of { node, inverted: true, .. } => format!("~({})", self.expression(node)),
                Bit::Of { node, .. } if is_nested || all.len() > 1 => {
                    format!("({})", self.expression(node))
                }
                Bit::Of { node, .. } => self.expression(node),
            };
            match copies.len() {
                count @ 3.. => parts.push(format!("{{{count}{{{text}}}}}")),
                count => parts.extend(vec![text; count]),
            }
        }
        concatenated(parts)
    }

    /// Some bits of a declared node, where they are read.
    fn slice(&self, node: NodeId, from: u32, width: usize) -> String {
        self.alias(node).unwrap_or_else(|| self.name(node).into()) + &self.select(node, from, width)
    }

    fn select(&self, node: NodeId, from: u32, width: usize) -> String {
        let low = from + self.module.signals.get(&node).map_or(0, |signal| signal.low);
        match width as u32 {
            all if all == self.module.nodes[node].width => String::new(),
            1 => format!("[{low}]"),
            width => format!("[{}:{low}]", low + width - 1),
        }
    }
}

fn concatenated(parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.concat() } else { format!("{{{}}}", parts.join(", ")) }
}

fn is_negative(bits: &[Bit]) -> bool {
    bits.len() < 64
        && bits.last() == Some(&Bit::ONE)
        && bits.iter().all(|bit| bit.source().is_none())
}

fn negated(bits: &[Bit]) -> Vec<Bit> {
    crate::ir::Bus::constant(number(bits).wrapping_neg(), bits.len()).0
}

fn number(bits: &[Bit]) -> u64 {
    bits.iter().rev().fold(0, |high, &bit| high << 1 | u64::from(bit == Bit::ONE))
}

/// A constant of any width.
pub(super) fn literal(bits: &[Bit]) -> String {
    let width = bits.len();
    match width {
        1 => format!("1'b{}", number(bits)),
        _ if !bits.contains(&Bit::ONE) => format!("{width}'d0"),
        8.. if !bits.contains(&Bit::ZERO) => format!("{{{width}{{1'b1}}}}"),
        ..=16 => format!("{width}'d{}", number(bits)),
        _ => {
            let digits =
                bits.chunks(4).rev().filter_map(|four| char::from_digit(number(four) as u32, 16));
            format!("{width}'h{}", digits.collect::<String>())
        }
    }
}
