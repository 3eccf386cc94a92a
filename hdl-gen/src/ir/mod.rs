//! Combinational circuits, made of small nodes and values that carry their range.
//!
//! The [`Builder`] lowers as it goes: constants fold, equal nodes merge, and sums, comparisons and
//! large tables become nodes of a LUT or two. Wiring is no node at all. A [`Value`] is a list of
//! bits, so slices, shifts and inversions cost nothing, and the pipeliner sees just the bits in use.

mod arithmetic;
mod builder;
mod bus;
mod change_base;
pub(crate) mod cost;
mod digits;
mod division;
mod factored;
mod field;
mod formula;
#[cfg(test)]
pub(crate) mod interpret;
mod linear;
mod logic;
pub(crate) mod names;
mod sharing;
mod table;
mod truth;
mod wiring;

use std::rc::Rc;

pub(crate) use builder::Builder;
pub(crate) use bus::{Bus, Wires};
pub(crate) use formula::{Formula, letter};
pub(crate) use linear::Matrix;
pub(crate) use truth::Lookup;

/// A node's place in [`Netlist::nodes`]. Operands always come before their users.
pub(crate) type NodeId = usize;

/// The block of what serves a whole word.
pub(crate) const NO_BLOCK: usize = u16::MAX as usize;

/// One wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Bit {
    Const(bool),
    Of { node: NodeId, index: u32, inverted: bool },
}

/// Wires, the least significant first.
pub(crate) type Bits = Vec<Bit>;

/// A number in `lo..=hi`, in two's complement if it can be negative.
///
/// The range holds for every word that raises no flag. For a flagged word the wires carry some
/// other pattern, and the flag keeps it from the outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Value {
    id: usize,
    pub lo: i64,
    pub hi: i64,
}

/// What a node does with its operands. Arithmetic is modulo the node's width.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// The field of an input that starts at this bit. In a module, it is a whole port, register or net.
    Input {
        port: u32,
        offset: u32,
    },
    /// Its operand, under a name.
    Wire,
    /// Each bit is the parity of some bits of its operand. Only maps too large to share gates are one node.
    Linear(Rc<Matrix>),
    /// The parity of the bits that are set in both operands.
    Dot,
    /// The operands side by side, the first on top, are the key.
    Table(Rc<Lookup>),
    /// Two operands of the node's width, and perhaps a carry.
    Add,
    /// Two operands of the node's width, and a flag that leaves the first as it is.
    AddUnless,
    Subtract,
    /// Unsigned.
    Less,
    Equal,
    /// A select, the value for 1, and the value for 0.
    Mux,
    /// These three work bit by bit on two to four operands, or on any number in a module.
    And,
    Or,
    Xor,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub op: Op,
    pub operands: Vec<Bits>,
    pub width: u32,
}

/// What a node is called in the Verilog: the step that made it, and a suffix for a partial result.
#[derive(Clone, Debug, Default)]
pub(crate) struct Label {
    /// Empty for a node that is written out where it is used.
    pub step: &'static str,
    pub meaning: &'static str,
    pub suffix: &'static str,
    /// The block of the word that it belongs to.
    pub block: u16,
    /// For each of its bits at which a digit starts: that bit, and the digit's radix.
    pub digits: Option<Rc<[(u32, u32)]>>,
    /// What a table computes.
    pub formula: Option<Rc<Formula>>,
}

/// An output port, as fields of one width with the first on top.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub port: &'static str,
    pub fields: Vec<Bits>,
}

/// A finished circuit, in which every node is an input or reaches an output.
#[derive(Clone, Debug)]
pub(crate) struct Netlist {
    pub nodes: Vec<Node>,
    pub labels: Vec<Label>,
    /// The names of the inputs, which [`Op::Input`] numbers.
    pub inputs: Vec<&'static str>,
    pub outputs: Vec<Output>,
}

impl Bit {
    pub const ZERO: Self = Self::Const(false);
    pub const ONE: Self = Self::Const(true);

    pub fn inverted_if(self, invert: bool) -> Self {
        match self {
            Self::Const(level) => Self::Const(level ^ invert),
            Self::Of { node, index, inverted } => {
                Self::Of { node, index, inverted: inverted ^ invert }
            }
        }
    }

    /// The node and the bit of it that drive this wire.
    pub fn source(self) -> Option<(NodeId, u32)> {
        match self {
            Self::Const(_) => None,
            Self::Of { node, index, .. } => Some((node, index)),
        }
    }
}

impl Value {
    pub fn width(self) -> u32 {
        width_of(self.lo, self.hi)
    }

    /// The number, if the range leaves only one.
    pub fn known(self) -> Option<i64> {
        (self.lo == self.hi).then_some(self.lo)
    }

    /// The number that a pattern on its wires stands for.
    fn read(self, pattern: u64) -> i64 {
        let negative = self.lo < 0 && pattern >> (self.width() - 1) == 1;
        pattern as i64 - if negative { 1 << self.width() } else { 0 }
    }
}

impl Op {
    /// What stands between its operands, the same in Verilog and in C.
    ///
    /// # Panics
    /// For what has no such operator.
    pub fn infix(&self) -> &'static str {
        match self {
            Self::Add => " + ",
            Self::Subtract => " - ",
            Self::Less => " < ",
            Self::Equal => " == ",
            Self::And => " & ",
            Self::Or => " | ",
            Self::Xor => " ^ ",
            Self::Input { .. }
            | Self::Wire
            | Self::AddUnless
            | Self::Linear(_)
            | Self::Dot
            | Self::Table(_)
            | Self::Mux => {
                panic!("{self:?} is no operator")
            }
        }
    }
}

impl Node {
    /// A port, a register or a net of a module.
    pub fn free(width: usize) -> Self {
        Self { op: Op::Input { port: 0, offset: 0 }, operands: Vec::new(), width: width as u32 }
    }

    /// The wires of a table's key.
    pub fn key(&self) -> Bits {
        self.operands.iter().rev().flatten().copied().collect()
    }

    /// Every wire that it reads, other than constants.
    pub fn sources(&self) -> impl Iterator<Item = (NodeId, u32)> {
        self.operands.iter().flatten().filter_map(|bit| bit.source())
    }
}

impl Output {
    pub fn sources(&self) -> impl Iterator<Item = (NodeId, u32)> {
        self.fields.iter().flatten().filter_map(|bit| bit.source())
    }
}

/// The wires that a number in `lo..=hi` needs.
pub(crate) fn width_of(lo: i64, hi: i64) -> u32 {
    let magnitude = |number: i64| i64::BITS - number.max(0).leading_zeros();
    if lo < 0 { magnitude(hi).max(magnitude(!lo)) + 1 } else { magnitude(hi) }
}

/// The distinct sources of some wires: nodes in the order met, and each node's bits from the lowest.
fn distinct_sources<'a>(bits: impl IntoIterator<Item = &'a Bit>) -> Vec<(NodeId, u32)> {
    let mut sources: Vec<(NodeId, u32)> = Vec::with_capacity(8);
    for source @ (node, _) in bits.into_iter().filter_map(|bit| bit.source()) {
        let first = sources.iter().take_while(|known| known.0 != node).count();
        let at = first
            + sources[first..]
                .iter()
                .take_while(|&&known| known.0 == node && known < source)
                .count();
        if sources.get(at) != Some(&source) {
            sources.insert(at, source);
        }
    }
    sources
}
