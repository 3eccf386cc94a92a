//! Whole numbers on gates, each no wider than its range needs.
//!
//! A reference module works in 32-bit integers. Built at that width, each `/` and `%` would be
//! thousands of gates.

use num_bigint::BigInt;

use crate::aig::{Aig, Bits, Lit};

/// A number in two's complement, whose last bit is its sign, and which lies in `lo..=hi`.
#[derive(Clone, Debug)]
pub(super) struct Number {
    bits: Bits,
    pub lo: BigInt,
    pub hi: BigInt,
}

/// The bits that hold a range, with a sign.
fn width_of(lo: &BigInt, hi: &BigInt) -> usize {
    let magnitude = |end: &BigInt| if *end < BigInt::ZERO { (!end).bits() } else { end.bits() };
    1 + magnitude(lo).max(magnitude(hi)) as usize
}

impl Number {
    pub fn new(wires: &[Lit], is_signed: bool) -> Self {
        let mut bits = wires.to_vec();
        if !is_signed || bits.is_empty() {
            bits.push(Lit::FALSE);
        }
        while matches!(bits[..], [.., below, top] if below == top) {
            bits.pop();
        }
        let (&sign, rest) = bits.split_last().expect("there is a sign");
        let end = |unknown: bool| {
            let is_set = |bit: Lit, unknown: bool| {
                if unknown { bit != Lit::FALSE } else { bit == Lit::TRUE }
            };
            let top = -BigInt::from(is_set(sign, !unknown));
            rest.iter().rev().fold(top, |high, &bit| high * 2 + u8::from(is_set(bit, unknown)))
        };
        Self { lo: end(false), hi: end(true), bits }
    }

    /// The same number, which is known to lie in this range too.
    pub fn within(self, lo: BigInt, hi: BigInt) -> Self {
        let (lo, hi) = (self.lo.clone().max(lo), self.hi.clone().min(hi));
        let mut bits = self.wires(width_of(&lo, &hi));
        if lo == hi {
            bits = (0..bits.len() as u64).map(|at| Lit::of(lo.bit(at))).collect();
        } else if lo >= BigInt::ZERO {
            *bits.last_mut().expect("there is a sign") = Lit::FALSE;
        }
        Self { bits, lo, hi }
    }

    /// Its low bits, with as many copies of the sign as fill them.
    pub fn wires(&self, width: usize) -> Bits {
        (0..width).map(|at| self.bits[at.min(self.bits.len() - 1)]).collect()
    }

    pub fn sign(&self) -> Lit {
        self.bits[self.bits.len() - 1]
    }

    pub fn width(&self) -> usize {
        self.bits.len()
    }

    fn of_range(wires: &[Lit], lo: BigInt, hi: BigInt) -> Self {
        Self::new(wires, true).within(lo, hi)
    }
}

fn add_wires(aig: &mut Aig, a: &[Lit], b: &[Lit], mut carry: Lit) -> Bits {
    let column = |(&a, &b): (&Lit, &Lit)| {
        let differ = aig.xor(a, b);
        let sum = aig.xor(differ, carry);
        let (both, passed) = (aig.and(a, b), aig.and(differ, carry));
        carry = aig.or(both, passed);
        sum
    };
    a.iter().zip(b).map(column).collect()
}

pub(super) fn add(aig: &mut Aig, a: &Number, b: &Number) -> Number {
    let (lo, hi) = (&a.lo + &b.lo, &a.hi + &b.hi);
    let width = width_of(&lo, &hi);
    Number::of_range(&add_wires(aig, &a.wires(width), &b.wires(width), Lit::FALSE), lo, hi)
}

pub(super) fn subtract(aig: &mut Aig, a: &Number, b: &Number) -> Number {
    let (lo, hi) = (&a.lo - &b.hi, &a.hi - &b.lo);
    let width = width_of(&lo, &hi);
    let inverse: Bits = b.wires(width).into_iter().map(|bit| !bit).collect();
    Number::of_range(&add_wires(aig, &a.wires(width), &inverse, Lit::TRUE), lo, hi)
}

pub(super) fn multiply(aig: &mut Aig, a: &Number, b: &Number) -> Number {
    let mut corners = [&a.lo * &b.lo, &a.lo * &b.hi, &a.hi * &b.lo, &a.hi * &b.hi];
    corners.sort();
    let [lo, _, _, hi] = corners;
    let width = width_of(&lo, &hi);
    let (a, b) = if a.lo == a.hi { (b, a) } else { (a, b) };
    let (a, mut sum) = (a.wires(width), vec![Lit::FALSE; width]);
    for (place, bit) in b.wires(width).into_iter().enumerate().filter(|&(_, bit)| bit != Lit::FALSE)
    {
        let row: Bits = a[..width - place].iter().map(|&a| aig.and(a, bit)).collect();
        let high = add_wires(aig, &sum[place..], &row, Lit::FALSE);
        sum[place..].copy_from_slice(&high);
    }
    Number::of_range(&sum, lo, hi)
}

pub(super) fn choose(aig: &mut Aig, condition: Lit, then: &Number, otherwise: &Number) -> Number {
    match condition {
        Lit::TRUE => return then.clone(),
        Lit::FALSE => return otherwise.clone(),
        _ => {}
    }
    let width = then.width().max(otherwise.width());
    let pairs = then.wires(width).into_iter().zip(otherwise.wires(width));
    let bits: Bits = pairs.map(|(a, b)| aig.choose(condition, a, b)).collect();
    Number::of_range(
        &bits,
        (&then.lo).min(&otherwise.lo).clone(),
        (&then.hi).max(&otherwise.hi).clone(),
    )
}

fn negated_if(aig: &mut Aig, condition: Lit, number: &Number) -> Number {
    if condition == Lit::FALSE {
        return number.clone();
    }
    let negative = subtract(aig, &Number::new(&[], false), number);
    choose(aig, condition, &negative, number)
}

/// The quotient, rounded towards zero, and the remainder. Both mean nothing if the divisor is zero.
pub(super) fn divide(aig: &mut Aig, dividend: &Number, divisor: &Number) -> [Number; 2] {
    let [top, bottom] = [dividend, divisor].map(|number| {
        let magnitude = negated_if(aig, number.sign(), number);
        let most = magnitude.hi.clone();
        magnitude.within(BigInt::ZERO, most)
    });
    let (mut quotient, mut rest) = (top.bits.clone(), Number::new(&[], false));
    let largest_rest = (&bottom.hi - 1_u8).max(BigInt::ZERO);
    for bit in quotient.iter_mut().rev() {
        let bits = [&[*bit][..], &rest.bits].concat();
        let brought = Number::of_range(&bits, &rest.lo * 2, &rest.hi * 2 + 1);
        let less = subtract(aig, &brought, &bottom);
        *bit = !less.sign();
        rest = choose(aig, *bit, &less, &brought).within(BigInt::ZERO, largest_rest.clone());
    }
    let most = &top.hi / bottom.lo.max(1.into());
    let quotient = Number::new(&quotient, false).within(BigInt::ZERO, most);
    let is_negative = aig.xor(dividend.sign(), divisor.sign());
    [negated_if(aig, is_negative, &quotient), negated_if(aig, dividend.sign(), &rest)]
}
