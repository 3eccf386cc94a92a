//! Linear maps over GF(2), as XOR gates that the rows share.

use std::rc::Rc;

use lmecc_model::field::Field;
use num_bigint::BigUint;

use super::sharing::{share_gates, weight};
use super::{Bit, Builder, Bus, Op};

/// A map with more ones than this shares nothing: it would take too long, and fit no FPGA.
const MOST_SHARED_TERMS: u32 = 400_000;

/// By column: the rows that the input bit is a term of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Matrix {
    rows: usize,
    columns: Vec<Vec<u64>>,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize, is_set: impl Fn(usize, usize) -> bool) -> Self {
        let word = |column: usize, first: usize| {
            (first..rows.min(first + 64))
                .fold(0, |word, row| word | u64::from(is_set(row, column)) << (row - first))
        };
        let column = |column| (0..rows).step_by(64).map(|first| word(column, first)).collect();
        Self { rows, columns: (0..columns).map(column).collect() }
    }

    /// Gives so many elements of a field, the first lowest. `term(element, input)` is what a bit of the input adds.
    pub fn into_field(
        field: &Field,
        elements: usize,
        inputs: usize,
        term: impl Fn(usize, usize) -> u16,
    ) -> Self {
        let m = field.m() as usize;
        let column = |input| {
            let mut words = vec![0; (elements * m).div_ceil(64) + 1];
            for element in 0..elements {
                let bits = u128::from(term(element, input)) << (element * m % 64);
                words[element * m / 64] |= bits as u64;
                words[element * m / 64 + 1] |= (bits >> 64) as u64;
            }
            words.pop();
            words
        };
        Self { rows: elements * m, columns: (0..inputs).map(column).collect() }
    }

    /// From the rows that each column has.
    pub fn of(rows: usize, columns: &[BigUint]) -> Self {
        let words = |column: &BigUint| {
            column.iter_u64_digits().chain(std::iter::repeat(0)).take(rows.div_ceil(64)).collect()
        };
        Self { rows, columns: columns.iter().map(words).collect() }
    }

    pub fn has(&self, row: usize, column: usize) -> bool {
        self.columns[column][row / 64] >> (row % 64) & 1 == 1
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// For each input bit, whether this row has it.
    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator {
        self.columns.iter().map(move |column| column[row / 64] >> (row % 64) & 1 == 1)
    }

    /// The terms of each row.
    pub fn weights(&self) -> impl Iterator<Item = u32> {
        (0..self.rows).map(|row| self.row(row).map(u32::from).sum())
    }
}

impl Builder {
    /// `matrix` times the wires of `input`. Sharing makes no row more than a gate deeper.
    pub fn linear(&mut self, matrix: &Matrix, input: &Bus) -> Bus {
        self.linear_sharing(matrix, input, 1)
    }

    /// The same in about a tenth fewer LUTs, where a row may be two gates deeper.
    pub fn compact_linear(&mut self, matrix: &Matrix, input: &Bus) -> Bus {
        self.linear_sharing(matrix, input, 2)
    }

    fn linear_sharing(&mut self, matrix: &Matrix, input: &Bus, levels: u32) -> Bus {
        assert_eq!(matrix.columns.len(), input.width(), "a column for each wire");
        if matrix.columns.iter().map(|column| weight(column)).sum::<u32>() > MOST_SHARED_TERMS {
            return Bus(self.node(
                Op::Linear(Rc::new(matrix.clone())),
                vec![input.0.clone()],
                matrix.rows as u32,
            ));
        }
        let (mut bits, mut shared) = (input.0.clone(), matrix.clone());
        let unused = shared.columns.iter_mut().zip(&bits).filter(|(_, bit)| **bit == Bit::ZERO);
        unused.for_each(|(column, _)| column.fill(0));
        self.lowered(|c| {
            let weights = shared.weights().collect();
            for terms in share_gates(&mut shared.columns, weights, levels) {
                let gate = c.partial("_part", |c| {
                    c.gate_tree(Op::Xor, terms.iter().map(|&at| bits[at]).collect())
                });
                bits.push(gate);
            }
            let terms = |row| {
                shared
                    .row(row)
                    .zip(&bits)
                    .filter(|(is_term, _)| *is_term)
                    .map(|(_, &bit)| bit)
                    .collect()
            };
            Bus((0..matrix.rows).map(|row| c.gate_tree(Op::Xor, terms(row))).collect())
        })
    }
}

#[cfg(test)]
mod tests {
    use lmecc_model::random::Random;

    use super::super::cost;
    use super::*;

    #[test]
    fn shared_gates_give_the_product_in_fewer_luts() {
        let mut random = Random::new(1, 0);
        for (rows, columns) in [(1, 1), (3, 40), (70, 5), (32, 32), (130, 60)] {
            let masks: Vec<_> = (0..rows).map(|_| random.bits() >> (64 - columns)).collect();
            let matrix = Matrix::new(rows, columns, |row, column| masks[row] >> column & 1 == 1);
            let mut c = Builder::new();
            let input = c.input_bus("x", columns);
            let product = c.linear(&matrix, &input);
            c.output_bus("y", &product);
            for x in (0..20).map(|_| random.bits()) {
                let bits: Vec<_> = (0..columns).rev().map(|at| x >> at & 1).collect();
                let expected: Vec<_> =
                    masks.iter().rev().map(|mask| u64::from((mask & x).count_ones() % 2)).collect();
                assert_eq!(c.interpret(&bits, true)["y"], expected);
            }
            let alone: u32 =
                matrix.weights().map(|terms| terms.saturating_sub(1).div_ceil(3)).sum();
            let shared: u32 = c.finish().nodes.iter().map(cost::luts).sum();
            assert!(rows < 32 || 5 * shared < 4 * alone, "{rows} x {columns}: {shared} of {alone}");
        }
    }
}
