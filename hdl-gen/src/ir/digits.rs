//! Numbers as digits of mixed radices, lowest first: splitting them, and joining them again.

use lmecc_model::radix::capacity;

use super::{Builder, Value};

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
        let values = values(digits);
        let mut weight = 1;
        let mut regrouped = Vec::new();
        for run in radices.chunk_by(|&a, &b| a == 2 && b == 2) {
            let radix: i64 = run.iter().product();
            let value =
                self.table_of(&values, |parts| Some(number_in(parts, digits) / weight % radix));
            regrouped.extend(self.split_digit(value, run));
            weight *= radix;
        }
        regrouped
    }

    /// The digits of `value` in `radices`, both lowest first.
    pub(super) fn split_digit(&mut self, mut value: Value, radices: &[i64]) -> Vec<Digit> {
        let peel = |&radix: &i64| {
            let (quotient, remainder) = self.divide(value, radix);
            value = quotient;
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
            return self.table_of(&values, |parts| Some(number_in(parts, digits)));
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

/// The number that `parts` make in the radices of `digits`, lowest first.
fn number_in(parts: &[i64], digits: &[Digit]) -> i64 {
    parts.iter().zip(digits).rev().fold(0, |high, (part, digit)| high * digit.radix + part)
}
