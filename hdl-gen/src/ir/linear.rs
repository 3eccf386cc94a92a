//! Linear maps over GF(2), as XOR gates that the rows share.

use std::rc::Rc;

use lmecc_model::field::Field;
use num_bigint::BigUint;

use super::cost::LUT_INPUTS;
use super::{Bit, Builder, Bus, Op};

/// The search for shared gates looks at about this many machine words.
const EFFORT: usize = 1 << 29;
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
        let words = |column: &BigUint| column.iter_u64_digits().chain(std::iter::repeat(0)).take(rows.div_ceil(64)).collect();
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
    /// `matrix` times the wires of `input`.
    pub fn linear(&mut self, matrix: &Matrix, input: &Bus) -> Bus {
        assert_eq!(matrix.columns.len(), input.width(), "a column for each wire");
        if matrix.columns.iter().map(|column| weight(column)).sum::<u32>() > MOST_SHARED_TERMS {
            return Bus(self.node(
                Op::Linear(Rc::new(matrix.clone())),
                vec![input.0.clone()],
                matrix.rows as u32,
            ));
        }
        let (mut bits, mut columns) = (input.0.clone(), matrix.columns.clone());
        columns
            .iter_mut()
            .zip(&bits)
            .filter(|(_, bit)| **bit == Bit::ZERO)
            .for_each(|(column, _)| column.fill(0));
        self.lowered(|c| {
            for terms in share_gates(&mut columns) {
                let gate = c.partial("_part", |c| {
                    c.gate_tree(Op::Xor, terms.iter().map(|&at| bits[at]).collect())
                });
                bits.push(gate);
            }
            let shared = Matrix { rows: matrix.rows, columns };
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

fn weight(column: &[u64]) -> u32 {
    column.iter().map(|word| word.count_ones()).sum()
}

/// Finds gates that several rows can use, greedily. Each becomes a new column, in the place of its terms.
///
/// Only the inputs are terms of a gate, so that sharing makes no row more than a gate deeper.
fn share_gates(columns: &mut Vec<Vec<u64>>) -> Vec<Vec<usize>> {
    let (inputs, words) = (columns.len(), columns.first().map_or(0, Vec::len));
    let mut weights: Vec<_> = columns.iter().map(|column| weight(column)).collect();
    let work = LUT_INPUTS * inputs * words * (1 + weights.iter().sum::<u32>() as usize / 16);
    let starts = (EFFORT / work.max(1)).clamp(1, 32);
    let (mut gates, mut spent) = (Vec::new(), vec![false; inputs]);
    loop {
        let mut heaviest: Vec<_> =
            (0..inputs).filter(|&at| !spent[at] && weights[at] > 1).collect();
        heaviest.sort_by_key(|&at| std::cmp::Reverse(weights[at]));
        let mut best: Option<(u32, Vec<usize>, Vec<u64>)> = None;
        for &first in heaviest.iter().take(starts) {
            let found = best_gate(&columns[..inputs], first);
            spent[first] = found.is_none();
            best = found.into_iter().chain(best).max_by_key(|(saving, ..)| *saving);
        }
        match best {
            Some((_, terms, rows)) => {
                for &term in &terms {
                    columns[term].iter_mut().zip(&rows).for_each(|(word, shared)| *word &= !shared);
                    weights[term] -= weight(&rows);
                }
                gates.push(terms);
                columns.push(rows);
            }
            None if heaviest.is_empty() => return gates,
            None => {}
        }
    }
}

/// The best gate that grows from one column: the gate inputs that it saves, its terms, and its rows.
fn best_gate(columns: &[Vec<u64>], first: usize) -> Option<(u32, Vec<usize>, Vec<u64>)> {
    let (mut terms, mut rows) = (vec![first], columns[first].clone());
    let mut best: Option<(u32, _, _)> = None;
    while terms.len() < LUT_INPUTS {
        let common = |at: usize| {
            columns[at].iter().zip(&rows).map(|(a, b)| (a & b).count_ones()).sum::<u32>()
        };
        let others = (0..columns.len()).filter(|at| !terms.contains(at));
        let Some((users, next)) = others.map(|at| (common(at), at)).max() else { break };
        rows.iter_mut().zip(&columns[next]).for_each(|(row, other)| *row &= other);
        terms.push(next);
        // A LUT takes three terms off a row, and the gate is one LUT.
        let saving = (users * (terms.len() as u32 - 1)).saturating_sub(LUT_INPUTS as u32 - 1);
        if saving > best.as_ref().map_or(0, |(most, ..)| *most) {
            best = Some((saving, terms.clone(), rows.clone()));
        }
    }
    best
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
