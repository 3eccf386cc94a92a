//! Finds the roots of an error locator among the places of a word.
//!
//! Over all places, one term of the locator runs through a fixed sequence, from a start that its
//! coefficient gives. So the low byte of the locator's value, everywhere at once, is the XOR of a few
//! slices. Only where that byte is zero, about one place in 256, is the whole value worked out.

use std::sync::OnceLock;

use num_integer::Integer;

use crate::field::Field;

#[derive(Debug)]
pub(crate) struct Sieve {
    field: &'static Field,
    /// By the term's degree, from 1.
    sequences: Vec<OnceLock<Sequences>>,
}

/// The low byte of `α^(start + degree * place)`, for each `start` that no other reaches.
#[derive(Debug)]
struct Sequences {
    period: usize,
    /// Of the degree, as a step along one sequence.
    inverse: usize,
    bytes: Vec<u8>,
}

impl Sieve {
    pub fn new(field: &'static Field, most_errors: usize) -> Self {
        Self { field, sequences: (0..most_errors).map(|_| OnceLock::new()).collect() }
    }

    /// The powers `p` below `length` at which `α^-p` is a root. The lowest coefficient comes first.
    pub fn roots(&self, locator: &[u16], length: usize) -> Vec<usize> {
        let field = self.field;
        // Read backwards, it has the roots `α^p`.
        let terms = || locator.iter().rev().copied().enumerate();
        let mut low_bytes = vec![locator[locator.len() - 1] as u8; length];
        for (degree, coefficient) in terms().skip(1).filter(|&(_, coefficient)| coefficient != 0) {
            self.add_term(degree, field.log(coefficient), &mut low_bytes);
        }
        let value = |power: usize| {
            let mut exponent = 0;
            terms().fold(0, |sum, (_, coefficient)| {
                let term = field.shifted(coefficient, exponent);
                exponent += power;
                exponent -= if exponent >= field.order() { field.order() } else { 0 };
                sum ^ term
            })
        };
        memchr::memchr_iter(0, &low_bytes).filter(|&power| value(power) == 0).collect()
    }

    fn add_term(&self, degree: usize, logarithm: usize, mut sums: &mut [u8]) {
        let Sequences { period, inverse, bytes } =
            self.sequences[degree - 1].get_or_init(|| self.sequences_of(degree));
        let (steps, start) = logarithm.div_rem(&(bytes.len() / period));
        let sequence = &bytes[start * period..][..*period];
        let mut rest = &sequence[steps * inverse % period..];
        while !sums.is_empty() {
            let (now, later) = sums.split_at_mut(rest.len().min(sums.len()));
            now.iter_mut().zip(rest).for_each(|(sum, byte)| *sum ^= byte);
            (sums, rest) = (later, sequence);
        }
    }

    fn sequences_of(&self, degree: usize) -> Sequences {
        let order = self.field.order();
        let common = (degree as i64).extended_gcd(&(order as i64));
        let period = order / common.gcd as usize;
        let byte =
            |at: usize| self.field.alpha((at / period + degree * (at % period)) as i64) as u8;
        Sequences {
            period,
            inverse: common.x.rem_euclid(period as i64) as usize,
            bytes: (0..order).map(byte).collect(),
        }
    }
}
