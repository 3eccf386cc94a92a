//! Arithmetic in GF(2^m). An element is a bus, with `α^i` on wire `i`.

use lmecc_model::field::Field;

use super::cost::LUT_INPUTS;
use super::{Bit, Builder, Bus, Matrix, Op};

impl Builder {
    /// The sum of some elements, or the XOR of any buses of one width.
    pub fn xor(&mut self, terms: &[&Bus]) -> Bus {
        let width = terms[0].width();
        let mut terms: Vec<_> = terms.iter().map(|term| term.0.clone()).collect();
        terms.retain(|bits| bits.iter().any(|&bit| bit != Bit::ZERO));
        let is_constant = |at: usize| terms.iter().all(|bits| bits[at].source().is_none());
        if (2..=LUT_INPUTS).contains(&terms.len()) && !(0..width).any(is_constant) {
            return Bus(self.node(Op::Xor, terms, width as u32));
        }
        let column = |at: usize| terms.iter().map(|bits| bits[at]).collect();
        Bus((0..width).map(|at| self.gate_tree(Op::Xor, column(at))).collect())
    }

    /// A function of `x` that is linear over GF(2), such as a square, or a product with a constant.
    pub fn mapped(&mut self, field: &Field, x: &Bus, function: impl Fn(u16) -> u16) -> Bus {
        self.linear(&Matrix::into_field(field, 1, x.width(), |_, bit| function(1 << bit)), x)
    }

    pub fn squared(&mut self, field: &Field, x: &Bus) -> Bus {
        self.mapped(field, x, |x| field.times(x, x))
    }

    /// Each bit of the product is the parity of some bits of one factor. The other says which.
    pub fn times(&mut self, field: &Field, a: &Bus, b: &Bus) -> Bus {
        let (early, late) = if self.arrival(&a.0) <= self.arrival(&b.0) { (a, b) } else { (b, a) };
        let bit = |row: usize| {
            let picks = |column: usize| {
                let is_term = |at: &usize| field.alpha((at + column) as i64) >> row & 1 == 1;
                let terms = (0..early.width()).filter(is_term).map(|at| early.bit(at)).collect();
                self.partial("_part", |c| c.gate_tree(Op::Xor, terms))
            };
            let picks = (0..late.width()).map(picks).collect();
            self.node(Op::Dot, vec![picks, late.0.clone()], 1)[0]
        };
        Bus((0..field.m() as usize).map(bit).collect())
    }
}
