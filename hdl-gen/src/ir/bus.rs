//! Wires that carry no number: buses of any width, and conditions.

use std::ops::{BitAnd, BitOr, Not};

use super::{Bit, Bits, Builder, NodeId, Op, Value};

/// Wires, the lowest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bus(pub Bits);

/// A condition, written with `&`, `|` and `!`. It becomes gates where it is used.
#[derive(Clone, Debug)]
pub(crate) enum Logic {
    Bit(Bit),
    Not(Box<Logic>),
    /// An AND or an OR.
    Gate(Op, Vec<Logic>),
}

/// What can be put on wires.
pub(crate) trait Wires {
    /// Its wires.
    fn bus(&self, c: &mut Builder) -> Bus;

    /// The same, if there are `width` of them. Only a number is cut or extended to fit.
    fn fitted(&self, c: &mut Builder, width: usize) -> Bus {
        let bus = self.bus(c);
        assert_eq!(bus.width(), width, "the widths differ");
        bus
    }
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

    pub fn inverted(&self) -> Self {
        Self(self.0.iter().map(|&bit| !bit).collect())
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
        condition.fitted(self, 1).bit(0)
    }

    /// `when_set` if `select` is, else `when_clear`.
    pub fn choose(&mut self, select: impl Wires, when_set: &Bus, when_clear: &Bus) -> Bus {
        assert_eq!(when_set.width(), when_clear.width(), "the widths differ");
        let select = self.bit(select);
        Bus(self.mux_bits(select, when_set.0.clone(), when_clear.0.clone()))
    }

    /// `bus` if `enable` is set, else zeros.
    pub fn gated(&mut self, enable: impl Wires, bus: &Bus) -> Bus {
        self.choose(enable, bus, &Bus::constant(0, bus.width()))
    }

    /// An AND, an OR or an XOR, bit by bit.
    pub fn bitwise(&mut self, op: Op, a: &Bus, b: &Bus) -> Bus {
        assert_eq!(a.width(), b.width(), "the widths differ");
        if self.is_plain {
            return Bus(self.node(op, vec![a.0.clone(), b.0.clone()], a.width() as u32));
        }
        Bus(a.0.iter().zip(&b.0).map(|(&a, &b)| self.gate_tree(op.clone(), vec![a, b])).collect())
    }

    /// Whether any wire is set.
    pub fn any_set(&mut self, bus: &Bus) -> Bit {
        match self.is_plain && bus.width() > 1 {
            true => !self.same(bus, &Bus::constant(0, bus.width())),
            false => self.gate_tree(Op::Or, bus.0.clone()),
        }
    }

    /// Whether two buses of a module carry the same.
    pub fn same(&mut self, a: &Bus, b: &Bus) -> Bit {
        assert_eq!(a.width(), b.width(), "the widths differ");
        self.node(Op::Equal, vec![a.0.clone(), b.0.clone()], 1)[0]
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
        self.fitted(c, self.width().max(1) as usize)
    }

    fn fitted(&self, c: &mut Builder, width: usize) -> Bus {
        Bus(c.resized(*self, width as u32))
    }
}

impl Wires for Logic {
    fn bus(&self, c: &mut Builder) -> Bus {
        match self {
            Self::Bit(bit) => (*bit).into(),
            Self::Not(inner) => inner.bus(c).inverted(),
            Self::Gate(op, terms) => {
                let bits = terms.iter().map(|term| c.bit(term)).collect();
                c.gate_tree(op.clone(), bits).into()
            }
        }
    }
}

impl<T: Wires> Wires for &T {
    fn bus(&self, c: &mut Builder) -> Bus {
        (*self).bus(c)
    }

    fn fitted(&self, c: &mut Builder, width: usize) -> Bus {
        (*self).fitted(c, width)
    }
}

impl From<Bit> for Logic {
    fn from(bit: Bit) -> Self {
        Self::Bit(bit)
    }
}

impl Logic {
    fn joined(self, op: Op, other: Self) -> Self {
        match self {
            Self::Gate(own, mut terms) if own == op => {
                terms.push(other);
                Self::Gate(op, terms)
            }
            first => Self::Gate(op, vec![first, other]),
        }
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

impl Not for Logic {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

macro_rules! operators {
    ($($kind:ty: $operator:ident $method:ident $op:ident,)+) => {$(
        impl<T: Into<Logic>> $operator<T> for $kind {
            type Output = Logic;

            fn $method(self, other: T) -> Logic {
                Logic::from(self).joined(Op::$op, other.into())
            }
        }
    )+};
}

operators! {
    Bit: BitAnd bitand And,
    Bit: BitOr bitor Or,
    Logic: BitAnd bitand And,
    Logic: BitOr bitor Or,
}
