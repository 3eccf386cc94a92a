//! Wires that carry no number: buses of any width.

use std::ops::Not;

use super::{Bit, Bits, Builder, NodeId, Op, Value};

/// Wires, the lowest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bus(pub Bits);

/// What can be put on wires.
pub(crate) trait Wires {
    /// Its wires.
    fn bus(&self, c: &mut Builder) -> Bus;
}

impl Bus {
    /// All the bits of a node.
    pub fn of(node: NodeId, width: u32) -> Self {
        Self((0..width).map(|index| Bit::Of { node, index, inverted: false }).collect())
    }

    pub fn constant(number: u64, width: usize) -> Self {
        Self((0..width).map(|at| Bit::Const(at < 64 && number >> at & 1 == 1)).collect())
    }

    pub fn filled(bit: Bit, width: usize) -> Self {
        Self(vec![bit; width])
    }

    /// Side by side, the first on top.
    pub fn join<'a>(
        parts: impl IntoIterator<Item = &'a Self, IntoIter: DoubleEndedIterator>,
    ) -> Self {
        Self(parts.into_iter().rev().flat_map(|part| &part.0).copied().collect())
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }

    pub fn bit(&self, at: usize) -> Bit {
        self.0[at]
    }

    pub fn slice(&self, from: usize, width: usize) -> Self {
        Self(self.0[from..from + width].to_vec())
    }

    pub fn top(&self, width: usize) -> Self {
        self.slice(self.width() - width, width)
    }

    pub fn low(&self, width: usize) -> Self {
        self.slice(0, width)
    }

    /// Fields of `width` bits, the top one first.
    pub fn fields(&self, width: usize) -> Vec<Self> {
        self.0.rchunks(width).map(|bits| Self(bits.to_vec())).collect()
    }

    /// With its fields of `width` bits in the opposite order.
    pub fn reversed(&self, width: usize) -> Self {
        Self::join(self.fields(width).iter().rev())
    }

    /// With each wire replaced.
    pub fn map(&self, to: impl Fn(Bit) -> Bit) -> Self {
        Self(self.0.iter().copied().map(to).collect())
    }

    pub fn inverted(&self) -> Self {
        self.map(Not::not)
    }

    /// It over and over from the top, on `width` wires.
    pub fn repeated(&self, width: usize) -> Self {
        Self(self.0.repeat(width.div_ceil(self.width()))).top(width)
    }

    /// With zeros above it, up to `width` bits.
    pub fn widened(&self, width: usize) -> Self {
        Self::join([&Self::constant(0, width - self.width()), self])
    }

    /// With zeros below it, up to `width` bits.
    pub fn padded(&self, width: usize) -> Self {
        Self::join([self, &Self::constant(0, width - self.width())])
    }
}

impl From<Bit> for Bus {
    fn from(bit: Bit) -> Self {
        Self(vec![bit])
    }
}

impl Builder {
    /// The number on at most 62 wires.
    pub fn number(&mut self, wires: impl Wires) -> Value {
        let Bus(bits) = wires.bus(self);
        let top = (1 << bits.len()) - 1;
        self.value(bits, 0, top)
    }

    /// Claims that some wires carry a number in `lo..=hi`.
    pub fn ranged(&mut self, wires: &Bus, lo: i64, hi: i64) -> Value {
        self.value(wires.0.clone(), lo, hi)
    }

    /// The one wire of a condition.
    pub fn bit(&mut self, condition: impl Wires) -> Bit {
        let wires = condition.bus(self);
        assert_eq!(wires.width(), 1, "a condition is one wire");
        wires.bit(0)
    }

    /// `when_set` if `select` is, else `when_clear`.
    pub fn choose(&mut self, select: impl Wires, when_set: &Bus, when_clear: &Bus) -> Bus {
        assert_eq!(when_set.width(), when_clear.width(), "the widths differ");
        let select = self.bit(select);
        Bus(self.mux_bits(select, when_set.0.clone(), when_clear.0.clone()))
    }

    /// An AND, an OR or an XOR of buses of one width, bit by bit.
    pub fn bitwise(&mut self, op: Op, terms: &[Bus]) -> Bus {
        let width = terms[0].width();
        if op == Op::Xor && width > 1 {
            return self.xor(&Vec::from_iter(terms));
        } else if self.is_plain && width > 1 {
            let operands = terms.iter().map(|term| term.0.clone()).collect();
            return Bus(self.node(op, operands, width as u32));
        }
        let column = |at: usize| terms.iter().map(|term| term.bit(at)).collect();
        Bus((0..width).map(|at| self.gate_tree(op.clone(), column(at))).collect())
    }

    /// Whether any wire is set.
    pub fn any_set(&mut self, bus: &Bus) -> Bit {
        self.gate_tree(Op::Or, bus.0.clone())
    }

    /// Drives a port with a bus, in fields that fit a machine word.
    pub fn output_bus(&mut self, port: &'static str, bus: &Bus) {
        let fields = bus.0.iter().rev().map(|&bit| vec![bit]).collect();
        self.outputs.push(super::Output { port, fields });
    }

    /// The wires of an input of `width` bits.
    pub fn input_bus(&mut self, name: &'static str, width: usize) -> Bus {
        let bits = self.input(name, width, 1);
        Bus(bits.iter().rev().map(|&bit| self.flag_bit(bit)).collect())
    }

    /// Values of `width` bits each, side by side, the first on top.
    pub fn joined(&mut self, fields: &[Value], width: usize) -> Bus {
        Bus(fields.iter().rev().flat_map(|&field| self.resized(field, width as u32)).collect())
    }
}

impl Wires for Bus {
    fn bus(&self, _: &mut Builder) -> Bus {
        self.clone()
    }
}

impl Wires for Bit {
    fn bus(&self, _: &mut Builder) -> Bus {
        (*self).into()
    }
}

impl Wires for Value {
    fn bus(&self, c: &mut Builder) -> Bus {
        Bus(c.resized(*self, self.width().max(1)))
    }
}

impl<T: Wires> Wires for &T {
    fn bus(&self, c: &mut Builder) -> Bus {
        (*self).bus(c)
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}
