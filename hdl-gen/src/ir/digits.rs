//! Numbers as digits of mixed radices, lowest first: splitting them, and joining them again.

use lmecc_model::radix::capacity;

use super::formula::letter;
use super::{Builder, Bus, Value};

/// Long numbers are multiplied in limbs of this many bits, so that a product fits a [`Value`].
const LIMB_BITS: u32 = 28;

#[derive(Clone, Copy)]
pub(super) struct Digit {
    pub value: Value,
    pub radix: i64,
}

impl Builder {
    /// The number in `digits` in other radices, with one table for each digit or run of bits.
    pub(super) fn regroup_by_table(&mut self, digits: &[Digit], radices: &[i64]) -> Vec<Digit> {
        let digits = &self.with_bits_joined(digits);
        let values = values(digits);
        let mut weight = 1;
        let mut regrouped = Vec::new();
        for run in radices.chunk_by(|&a, &b| a == 2 && b == 2) {
            let radix: i64 = run.iter().product();
            let quotient = if weight == 1 { String::new() } else { format!(" / {weight}") };
            let is_top = weight * radix == radices.iter().product::<i64>();
            let remainder = if is_top { String::new() } else { format!(" mod {radix}") };
            let formula = format!("({}){quotient}{remainder}", formula_of(digits));
            let value = self.table_of(&formula, &values, |parts| {
                Some(number_in(parts, digits) / weight % radix)
            });
            regrouped.extend(self.split_digit(value, run));
            weight *= radix;
        }
        regrouped
    }

    /// Neighbouring bits as one digit, which makes a table's formula shorter.
    fn with_bits_joined(&mut self, digits: &[Digit]) -> Vec<Digit> {
        let is_bit = |digit: &Digit| digit.radix == 2 && digit.value.known().is_none();
        let join = |run: &[Digit]| match run {
            [only] => *only,
            _ => {
                let bits = Bus(run.iter().map(|bit| self.flag_bit(bit.value)).collect());
                Digit { value: self.number(bits), radix: 1 << run.len() }
            }
        };
        digits.chunk_by(|low, high| is_bit(low) && is_bit(high)).map(join).collect()
    }

    /// The digits of `value` in `radices`, both lowest first.
    pub(super) fn split_digit(&mut self, mut value: Value, radices: &[i64]) -> Vec<Digit> {
        let peel = |&radix: &i64| {
            let (quotient, remainder) = self.divide(value, radix);
            value = quotient;
            self.note_radix(remainder, radix);
            Digit { value: remainder, radix }
        };
        radices.iter().map(peel).collect()
    }

    /// The number that some digits hold, by halves, so that the multipliers stay narrow.
    pub(super) fn join_digits(&mut self, digits: &[Digit]) -> Value {
        let values = values(digits);
        if let [only] = values[..] {
            return only;
        }
        if self.fit_one_lut(&values) {
            return self
                .table_of(&formula_of(digits), &values, |parts| Some(number_in(parts, digits)));
        }
        let (low, high) = digits.split_at(digits.len() / 2);
        let (low_number, scaled) = self.partial("_part", |c| {
            let high_number = c.join_digits(high);
            (
                c.join_digits(low),
                c.scale(high_number, low.iter().map(|digit| digit.radix).product()),
            )
        });
        self.add(scaled, low_number)
    }

    /// The bits of the number, lowest first, by multiplication.
    pub(super) fn multiply_out(&mut self, digits: &[Digit]) -> Vec<Digit> {
        self.step("binary", "the number of the change of base, multiplied out in binary");
        let widest = digits.iter().map(|digit| digit.radix).max().unwrap_or(2).max(2);
        let per_limb = (1i64 << LIMB_BITS).ilog(widest).max(1) as usize;
        let mut limbs: Vec<Value> = Vec::new();
        for group in digits.chunks(per_limb).rev() {
            let radix: i64 = group.iter().map(|digit| digit.radix).product();
            let mut carry = self.join_digits(group);
            for limb in &mut limbs {
                let scaled = self.partial("_part", |c| c.scale(*limb, radix));
                let sum = self.add(scaled, carry);
                (*limb, carry) = (self.field(sum, 0, LIMB_BITS), self.shift_down(sum, LIMB_BITS));
            }
            if carry.hi > 0 {
                limbs.push(carry);
            }
        }
        let mut bits = Vec::new();
        for limb in limbs {
            bits.extend(self.split_digit(limb, &[2; LIMB_BITS as usize]));
        }
        let radices: Vec<_> = digits.iter().map(|digit| digit.radix as u32).collect();
        bits.truncate((capacity(&radices) - 1u32).bits() as usize);
        bits
    }
}

pub(super) fn values(digits: &[Digit]) -> Vec<Value> {
    digits.iter().map(|digit| digit.value).collect()
}

/// The number that some digits make, for a table of them.
fn formula_of(digits: &[Digit]) -> String {
    let mut weight = 1;
    let term = |(at, digit): (usize, &Digit)| {
        let factor = if weight == 1 { String::new() } else { format!("{weight}*") };
        weight *= digit.radix;
        (digit.value.hi > 0).then(|| format!("{factor}{}", letter(at)))
    };
    let terms: Vec<_> = digits.iter().enumerate().filter_map(term).collect();
    terms.into_iter().rev().collect::<Vec<_>>().join(" + ")
}

/// The number that `parts` make in the radices of `digits`, lowest first.
fn number_in(parts: &[i64], digits: &[Digit]) -> i64 {
    parts.iter().zip(digits).rev().fold(0, |high, (part, digit)| high * digit.radix + part)
}
