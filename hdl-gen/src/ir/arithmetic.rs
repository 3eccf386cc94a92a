//! Sums, differences, multiples and order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Bit, Bits, Builder, Op, Value, width_of};

/// A longer carry chain is cut, so that a register can go between the pieces.
const LONGEST_CHAIN: usize = 14;

impl Builder {
    pub fn add(&mut self, a: Value, b: Value) -> Value {
        self.add_within(a, b, u32::MAX)
    }

    pub fn subtract(&mut self, a: Value, b: Value) -> Value {
        if let Some(b) = b.known() {
            return self.offset(a, -b);
        }
        if self.fit_one_lut(&[a, b]) {
            return self.table("a - b", [a, b], |[a, b]| Some(a - b));
        }
        let (lo, hi) = (a.lo - b.hi, a.hi - b.lo);
        let width = width_of(lo, hi);
        let (a, b) = (self.resized(a, width), self.resized(b, width));
        let bits = if a.len() <= self.longest_chain() {
            self.node(Op::Subtract, vec![a, b], width)
        } else {
            self.add_bits(
                a,
                b.into_iter().map(|bit| bit.inverted_if(true)).collect(),
                Bit::Const(true),
            )
        };
        self.value(bits, lo, hi)
    }

    /// `value` plus a constant.
    pub fn offset(&mut self, value: Value, amount: i64) -> Value {
        let amount = self.constant(amount);
        self.add(value, amount)
    }

    /// `value` times a constant, from as few shifted copies as signed digits allow.
    pub fn scale(&mut self, value: Value, factor: i64) -> Value {
        if factor.count_ones() != 1 && self.fit_one_lut(&[value]) {
            return self.table(&format!("{factor}*a"), [value], |[value]| Some(value * factor));
        }
        let (mut added, mut taken) = (Vec::new(), Vec::new());
        for (place, positive) in signed_digits(factor) {
            let copy = self.shift_up(value, place);
            if positive { &mut added } else { &mut taken }.push(copy);
        }
        let product = if taken.is_empty() {
            self.sum(&added)
        } else {
            let (added, taken) = self.partial("_part", |c| (c.sum(&added), c.sum(&taken)));
            self.subtract(added, taken)
        };
        let ends = [value.lo * factor, value.hi * factor];
        self.assume(product, ends[0].min(ends[1]), ends[0].max(ends[1]))
    }

    pub fn sum(&mut self, terms: &[Value]) -> Value {
        self.tree(terms, Self::add)
    }

    /// How many flags are set. Three add up in two LUTs.
    pub fn count(&mut self, flags: &[Value]) -> Value {
        let formulas = ["a", "a + b", "a + b + c"];
        let add = |c: &mut Self, flags: &[Value]| {
            c.table_of(formulas[flags.len() - 1], flags, |set| Some(set.iter().sum()))
        };
        let threes: Vec<_> =
            self.partial("_part", |c| flags.chunks(3).map(|flags| add(c, flags)).collect());
        self.sum(&threes)
    }

    /// Whether `a < b`.
    pub fn less(&mut self, a: Value, b: Value) -> Value {
        if a.hi < b.lo || a.lo >= b.hi {
            return self.constant(i64::from(a.hi < b.lo));
        }
        if self.fit_one_lut(&[a, b]) {
            return self.table("a < b", [a, b], |[a, b]| Some(i64::from(a < b)));
        }
        let width = a.width().max(b.width());
        let bit = if a.lo < 0 || b.lo < 0 || width as usize > self.longest_chain() {
            let difference = self.partial("_part", |c| c.subtract(a, b));
            self.resized(difference, difference.width() + 1)[difference.width() as usize]
        } else {
            self.node(Op::Less, vec![self.resized(a, width), self.resized(b, width)], 1)[0]
        };
        self.value(vec![bit], 0, 1)
    }

    /// `(a + b) mod 2^width`, which needs no adder for the bits above.
    pub fn add_wrapping(&mut self, a: Value, b: Value, width: u32) -> Value {
        self.add_within(a, b, width)
    }

    /// The same, but `a` if the flag `holds` is set.
    pub fn add_unless(&mut self, holds: Value, a: Value, b: Value, width: u32) -> Value {
        let operands =
            vec![self.resized(a, width), self.resized(b, width), vec![self.flag_bit(holds)]];
        // A LUT or two do better than a chain for a sum that is narrow, or has a constant in it.
        let is_plain_sum = holds.known().is_none() && operands[1][0].source().is_some();
        if !is_plain_sum || !(3..=LONGEST_CHAIN).contains(&(width as usize)) {
            let goes_ahead = self.not(holds);
            let b = self.partial("_step", |c| c.only_if(goes_ahead, b));
            return self.add_wrapping(a, b, width);
        }
        let bits = self.node(Op::AddUnless, operands, width);
        self.value(bits, 0, (1 << width) - 1)
    }

    /// Combines terms two at a time, the earliest and narrowest first. No terms give 0.
    pub fn tree(
        &mut self,
        terms: &[Value],
        combine: impl Fn(&mut Self, Value, Value) -> Value,
    ) -> Value {
        let entry =
            |c: &Self, term: Value| Reverse((c.arrival(c.bits(term)), term.width(), term.id));
        let mut waiting: BinaryHeap<_> = terms.iter().map(|&term| entry(self, term)).collect();
        while let Some(Reverse((.., first))) = waiting.pop() {
            let first = self.values[first].0;
            let Some(Reverse((.., second))) = waiting.pop() else { return first };
            let second = self.values[second].0;
            let both = |c: &mut Self| combine(c, first, second);
            let combined =
                if waiting.is_empty() { both(self) } else { self.partial("_part", both) };
            waiting.push(entry(self, combined));
        }
        self.constant(0)
    }

    /// The sum, taken mod `2^most_bits` unless that is `u32::MAX`.
    fn add_within(&mut self, a: Value, b: Value, most_bits: u32) -> Value {
        let (mut lo, mut hi, mut mask) = (a.lo + b.lo, a.hi + b.hi, -1);
        if most_bits != u32::MAX && (lo < 0 || width_of(lo, hi) > most_bits) {
            mask = (1 << most_bits) - 1;
            (lo, hi) = (0, mask);
        }
        let [a_bits, b_bits] = [a, b].map(|term| self.resized(term, width_of(lo, hi)));
        let overlap = a_bits.iter().zip(&b_bits).any(|(&a, &b)| a != Bit::ZERO && b != Bit::ZERO);
        if overlap && self.fit_one_lut(&[a, b]) {
            let formula =
                if mask < 0 { "a + b".into() } else { format!("(a + b) mod {}", mask + 1) };
            return self.table(&formula, [a, b], |[a, b]| Some((a + b) & mask));
        }
        let bits = self.add_bits(a_bits, b_bits, Bit::ZERO);
        self.value(bits, lo, hi)
    }

    fn longest_chain(&self) -> usize {
        if self.is_plain { usize::MAX } else { LONGEST_CHAIN }
    }

    fn add_bits(&mut self, mut a: Bits, mut b: Bits, carry: Bit) -> Bits {
        // Below the first column with two bits in it, a sum is only wiring.
        let alone =
            |(a, b): &(&Bit, &Bit)| carry == Bit::ZERO && (**a == Bit::ZERO || **b == Bit::ZERO);
        let wired = a.iter().zip(&b).take_while(|pair| !self.is_plain && alone(pair)).count();
        let either = |(a, b): (Bit, Bit)| if a == Bit::ZERO { b } else { a };
        let mut sum: Bits = a.drain(..wired).zip(b.drain(..wired)).map(either).collect();

        let adder = |c: &mut Self, a: Bits, b: Bits| {
            let width = a.len() as u32;
            let carry = (carry != Bit::ZERO).then(|| vec![carry]);
            c.node(Op::Add, [a, b].into_iter().chain(carry).collect(), width)
        };
        if a.len() > self.longest_chain() {
            let piece = a.len().div_ceil(a.len().div_ceil(LONGEST_CHAIN - 1));
            let low = |bits: &mut Bits| bits.drain(..piece).chain([Bit::ZERO]).collect();
            let (low_a, low_b) = (low(&mut a), low(&mut b));
            let low_sum = self.partial("_part", |c| adder(c, low_a, low_b));
            sum.extend(&low_sum[..piece]);
            sum.extend(self.add_bits(a, b, low_sum[piece]));
        } else if !a.is_empty() {
            sum.extend(adder(self, a, b));
        }
        sum
    }
}

/// `factor` as powers of two, each with its place and whether it is added. Plain binary is kept
/// unless signed digits save an adder, since a subtraction costs more.
fn signed_digits(factor: i64) -> Vec<(u32, bool)> {
    let mut digits = Vec::new();
    let mut rest = factor;
    while rest != 0 {
        let place = rest.trailing_zeros();
        let positive = rest >> place & 3 == 1;
        rest += if positive { -1 << place } else { 1 << place };
        digits.push((place, positive));
    }
    if factor > 0 && factor.count_ones() as usize <= digits.len() {
        return (0..63)
            .filter(|place| factor >> place & 1 == 1)
            .map(|place| (place, true))
            .collect();
    }
    digits
}
