//! Operators on wires and numbers. An expression becomes gates where it is used.
//!
//! Wires must have just the width of their place. A number must fit it, and is extended. A sum is as wide
//! as its range, but wraps in a place that is wide enough for its terms, as a counter does.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Sub};

use crate::ir::{Bit, Builder, Bus, Op, Value, Wires, width_of};

/// Every wire set, at any width.
pub(crate) const ONES: i64 = -1;

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Wires(Bus),
    Number(Value),
    Constant(i64),
    Not(Box<Expr>),
    /// An AND, an OR or an XOR, bit by bit.
    Gate(Op, Vec<Expr>),
    /// A sum or a difference.
    Sum(Op, Box<[Expr; 2]>),
    Compare(Op, Box<[Expr; 2]>),
    /// A select, the value for 1, and the value for 0.
    Choice(Box<[Expr; 3]>),
    Low(Box<Expr>, usize),
}

/// What may be done to an operand of another width than its place.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    Nothing,
    Extend,
    Cut,
}

/// The operations that Rust has no operator for.
#[expect(clippy::wrong_self_convention, reason = "an expression owns its operands")]
pub(crate) trait Operand: Into<Expr> {
    fn is(self, other: impl Into<Expr>) -> Expr {
        Expr::Compare(Op::Equal, Box::new([self.into(), other.into()]))
    }

    fn is_below(self, other: impl Into<Expr>) -> Expr {
        Expr::Compare(Op::Less, Box::new([self.into(), other.into()]))
    }

    fn any_set(self) -> Expr {
        !self.is(0)
    }

    /// `when_set` if this condition holds, else `when_clear`.
    fn choose(self, when_set: impl Into<Expr>, when_clear: impl Into<Expr>) -> Expr {
        Expr::Choice(Box::new([self.into(), when_set.into(), when_clear.into()]))
    }

    /// Zero unless `condition` holds.
    fn only_if(self, condition: impl Into<Expr>) -> Expr {
        condition.into().choose(self, 0)
    }

    /// Modulo `2^width`.
    fn wrapped(self, width: usize) -> Expr {
        Expr::Low(Box::new(self.into()), width)
    }
}

impl<T: Into<Expr>> Operand for T {}

/// The OR of some terms; zero if there are none.
pub(crate) fn any_of(terms: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
    terms.into_iter().map(Into::into).reduce(BitOr::bitor).unwrap_or(Expr::Constant(0))
}

impl Expr {
    pub fn width(&self) -> usize {
        match self {
            Self::Wires(bus) => bus.width(),
            Self::Not(inner) => inner.width(),
            Self::Gate(_, terms) => terms.iter().map(Self::width).fold(1, usize::max),
            Self::Compare(..) => 1,
            Self::Low(_, width) => *width,
            Self::Choice(parts) if !self.is_number() => parts[1].width().max(parts[2].width()),
            _ => width_of(self.range().0, self.range().1).max(1) as usize,
        }
    }

    /// Its gates on `width` wires, or else why it does not fit them.
    pub fn lower(&self, c: &mut Builder, width: usize) -> Result<Bus, String> {
        self.fitted_by(c, width, Fit::Nothing)
    }

    fn is_number(&self) -> bool {
        match self {
            Self::Choice(parts) => parts[1].is_number() && parts[2].is_number(),
            _ => matches!(self, Self::Number(_) | Self::Constant(_) | Self::Sum(..)),
        }
    }

    fn range(&self) -> (i64, i64) {
        match self {
            Self::Number(value) => (value.lo, value.hi),
            Self::Constant(number) => (*number, *number),
            Self::Sum(op, terms) => match (op, terms[0].range(), terms[1].range()) {
                (Op::Add, a, b) => (a.0 + b.0, a.1 + b.1),
                (_, a, b) => (a.0 - b.1, a.1 - b.0),
            },
            Self::Choice(parts) if self.is_number() => {
                let (a, b) = (parts[1].range(), parts[2].range());
                (a.0.min(b.0), a.1.max(b.1))
            }
            _ => (0, (1 << self.width()) - 1),
        }
    }

    fn fitted_by(&self, c: &mut Builder, width: usize, fit: Fit) -> Result<Bus, String> {
        let (own, term_fit) = (self.width(), if fit == Fit::Cut { fit } else { Fit::Extend });
        let fits = own <= width || fit == Fit::Cut;
        Ok(match self {
            _ if self.is_number() && self.range().0 == self.range().1 && fits => Bus((0..width)
                .map(|at| Bit::Const(self.range().0 >> at.min(63) & 1 == 1))
                .collect()),
            Self::Number(value) if fits => c.joined(&[*value], width),
            Self::Sum(_, terms) if terms[1].range() == (0, 0) => {
                terms[0].fitted_by(c, width, term_fit)?
            }
            Self::Sum(op, terms) => {
                let [a, b] = [0, 1].map(|at| terms[at].fitted_by(c, width, term_fit));
                Bus(c.node(op.clone(), vec![a?.0, b?.0], width as u32))
            }
            Self::Choice(parts) => {
                let select = parts[0].lower(c, 1)?;
                let [set, clear] = [1, 2].map(|at| parts[at].fitted_by(c, width, fit));
                c.choose(select, &set?, &clear?)
            }
            _ if own != width && (fit == Fit::Nothing || !fits) => {
                return Err(format!("{own} bits are given where {width} are needed"));
            }
            _ if own != width => self.lower(c, own)?.widened(width.max(own)).low(width),
            Self::Wires(bus) => bus.clone(),
            Self::Not(inner) => inner.lower(c, width)?.inverted(),
            Self::Low(inner, _) => inner.fitted_by(c, width, Fit::Cut)?,
            Self::Gate(op, terms) => {
                let terms: Result<Vec<_>, _> = terms.iter().map(|it| it.lower(c, width)).collect();
                c.bitwise(op.clone(), &terms?)
            }
            Self::Compare(op, sides) => compared(c, op, sides)?.into(),
            Self::Number(_) | Self::Constant(_) => unreachable!("they fit, or were refused"),
        })
    }
}

fn compared(c: &mut Builder, op: &Op, [a, b]: &[Expr; 2]) -> Result<Bit, String> {
    if *op == Op::Equal {
        // No wires are all zeros, and all ones too.
        if a.width() == 0 {
            return Ok(Bit::ONE);
        }
        let width = a.width().max(b.width());
        let (a, b) = (a.lower(c, width)?, b.lower(c, width)?);
        return Ok(match width {
            1 => !c.gate_tree(Op::Xor, vec![a.bit(0), b.bit(0)]),
            _ => c.node(Op::Equal, vec![a.0, b.0], 1)[0],
        });
    }
    if a.range().0 < 0 && b.range() == (0, 0) {
        return Ok(a.lower(c, a.width())?.top(1).bit(0));
    }
    let [a, b] = [a, b].map(|side| {
        let wires = side.lower(c, side.width())?;
        Ok::<_, String>(c.ranged(&wires, side.range().0, side.range().1))
    });
    let is_below = c.less(a?, b?);
    Ok(c.bit(is_below))
}

impl Wires for Expr {
    fn bus(&self, c: &mut Builder) -> Bus {
        self.lower(c, self.width()).unwrap_or_else(|cause| panic!("{cause}"))
    }
}

impl Not for Expr {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

impl Expr {
    fn joined(self, op: Op, other: Self) -> Self {
        match self {
            _ if matches!(op, Op::Add | Op::Subtract) => Self::Sum(op, Box::new([self, other])),
            Self::Gate(own, mut terms) if own == op => {
                terms.push(other);
                Self::Gate(op, terms)
            }
            first => Self::Gate(op, vec![first, other]),
        }
    }
}

macro_rules! operators {
    ($($kind:ty),+) => {$(
        operators!($kind: BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor, Add add Add, Sub sub Subtract);
    )+};
    ($kind:ty: $($operator:ident $method:ident $op:ident),+) => {$(
        impl<T: Into<Expr>> $operator<T> for $kind {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                Expr::from(self).joined(Op::$op, other.into())
            }
        }
    )+};
}

operators!(Expr, Bit, Bus, &Bus, Value);

macro_rules! operands {
    ($($name:ident: $kind:ty => $expr:expr,)+) => {$(
        impl From<$kind> for Expr {
            fn from($name: $kind) -> Self {
                $expr
            }
        }
    )+};
}

operands! {
    bit: Bit => Self::Wires(bit.into()),
    level: bool => Bit::Const(level).into(),
    bus: Bus => Self::Wires(bus),
    bus: &Bus => Self::Wires(bus.clone()),
    value: Value => Self::Number(value),
    number: i64 => Self::Constant(number),
    number: i32 => Self::Constant(number.into()),
    number: usize => Self::Constant(number as i64),
}
