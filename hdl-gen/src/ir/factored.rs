//! Linear maps whose structure is known, and that are cheaper for it.

use std::collections::BTreeMap;

use lmecc_model::network::Span;
use num_bigint::BigUint;

use super::cost::LUT_INPUTS;
use super::{Bit, Builder, Bus, Matrix, Op};

impl Builder {
    /// `matrix` times `input`, where no input is a term of two runs of so many rows, but for the top
    /// `common` ones. Those come in groups, with a gate for each sum within a group that some row needs.
    pub fn linear_by_rows(
        &mut self,
        matrix: &Matrix,
        input: &Bus,
        run: usize,
        common: usize,
    ) -> Bus {
        let own = input.width() - common;
        let luts = |size: &usize| common.div_ceil(*size) * ((3 << size) + matrix.rows());
        let size = (1..2 * LUT_INPUTS).min_by_key(luts).unwrap_or(1);
        let groups = Vec::from_iter(own..input.width());
        let groups =
            Vec::from_iter(groups.chunks(common.div_ceil(common.div_ceil(size).max(1)).max(1)));
        let mut output = Bus::default();
        for first in (0..matrix.rows()).step_by(run) {
            let is_term = |&column: &usize| (first..first + run).any(|row| matrix.has(row, column));
            let mut wires =
                Vec::from_iter((0..own).filter(is_term).map(|column| input.bit(column)));
            let columns = Vec::from_iter((0..own).filter(is_term));
            let mut terms = vec![Vec::new(); run];
            for (row, terms) in (first..).zip(&mut terms) {
                terms.extend((0..columns.len()).filter(|&at| matrix.has(row, columns[at])));
                for group in &groups {
                    let bits = group.iter().filter(|&&column| matrix.has(row, column));
                    let sum = self.group_sum(bits.map(|&column| input.bit(column)).collect());
                    let known = wires.iter().position(|&wire| wire == sum);
                    terms.push(known.unwrap_or(wires.len()));
                    wires.extend(known.is_none().then_some(sum));
                }
            }
            let block = Matrix::new(run, wires.len(), |row, at| terms[row].contains(&at));
            output.0.extend(self.compact_linear(&block, &Bus(wires)).0);
        }
        output
    }

    /// One gate, on top of one that a smaller sum has too.
    fn group_sum(&mut self, mut bits: Vec<Bit>) -> Bit {
        if bits.len() > LUT_INPUTS {
            let rest = bits.split_off(LUT_INPUTS);
            bits = [vec![self.group_sum(bits)], rest].concat();
        }
        self.partial("_common", |c| c.gate_tree(Op::Xor, bits))
    }

    /// `matrix` times `input`, where no row has terms of two classes of inputs, and a class may act through fewer sums.
    pub fn linear_by_classes(
        &mut self,
        matrix: &Matrix,
        input: &Bus,
        class: impl Fn(usize) -> usize,
    ) -> Bus {
        let mut output = Bus::constant(0, matrix.rows());
        for own in classes(input, class) {
            let is_used = |&row: &usize| own.iter().any(|&column| matrix.has(row, column));
            let rows = Vec::from_iter((0..matrix.rows()).filter(is_used));
            let (columns, sums) = self.through_few(matrix, input, &rows, &own);
            let results = self.compact_linear(&Matrix::of(rows.len(), &columns), &sums);
            rows.iter().zip(results.0).for_each(|(&row, bit)| output.0[row] = bit);
        }
        output
    }

    /// The same, where each class of inputs acts through a few sums on every `slices`th row.
    pub fn linear_by_slices(
        &mut self,
        matrix: &Matrix,
        input: &Bus,
        slices: usize,
        class: impl Fn(usize) -> usize,
    ) -> Bus {
        let (mut output, classes) = (Bus::constant(0, matrix.rows()), classes(input, class));
        for slice in 0..slices {
            let rows = Vec::from_iter((slice..matrix.rows()).step_by(slices));
            let (mut columns, mut sums) = (Vec::new(), Bus::default());
            for own in &classes {
                let (more_columns, more_sums) = self.through_few(matrix, input, &rows, own);
                columns.extend(more_columns);
                sums.0.extend(more_sums.0);
            }
            let results = self.compact_linear(&Matrix::of(rows.len(), &columns), &sums);
            rows.iter().zip(results.0).for_each(|(&row, bit)| output.0[row] = bit);
        }
        output
    }

    /// The same, where many inputs act alike on a run of so many rows. Those are added up first, so that each
    /// has one short wire for a run, and not one for each of its rows.
    pub fn linear_by_equals(&mut self, matrix: &Matrix, input: &Bus, run: usize) -> Bus {
        let (mut wires, mut columns) = (input.clone(), vec![BigUint::ZERO; input.width()]);
        for first in (0..matrix.rows()).step_by(run) {
            let rows = Vec::from_iter(first..first + run);
            let equals = classes(input, |column| in_rows(matrix, column, &rows));
            let is_worth_it = 3 * equals.len() <= input.width();
            for own in equals {
                let column = in_rows(matrix, own[0], &rows) << first;
                if is_worth_it {
                    let terms = own.iter().map(|&at| input.bit(at)).collect();
                    wires.0.push(self.partial("_alike", |c| c.gate_tree(Op::Xor, terms)));
                    columns.push(column);
                } else {
                    own.iter().for_each(|&at| columns[at] |= &column);
                }
            }
        }
        self.compact_linear(&Matrix::of(matrix.rows(), &columns), &wires)
    }

    /// Of some columns in some rows: those that are independent, and for each the inputs that act through it.
    fn through_few(
        &mut self,
        matrix: &Matrix,
        input: &Bus,
        rows: &[usize],
        own: &[usize],
    ) -> (Vec<BigUint>, Bus) {
        let vectors = Vec::from_iter(own.iter().map(|&column| in_rows(matrix, column, rows)));
        let mut span = Span::default();
        let basis = Vec::from_iter(vectors.iter().filter(|&it| span.add(it.clone())).cloned());
        let coordinates = Vec::from_iter(vectors.iter().filter_map(|it| span.coordinates(it)));
        let terms = Bus(own.iter().map(|&column| input.bit(column)).collect());
        let sums = self.compact_linear(&Matrix::of(basis.len(), &coordinates), &terms);
        (basis, sums)
    }
}

fn in_rows(matrix: &Matrix, column: usize, rows: &[usize]) -> BigUint {
    let bits = Vec::from_iter(rows.iter().map(|&row| u8::from(matrix.has(row, column))));
    BigUint::from_radix_le(&bits, 2).unwrap_or_default()
}

/// The bits of `input` in each class.
fn classes<C: Ord>(input: &Bus, class: impl Fn(usize) -> C) -> Vec<Vec<usize>> {
    let mut classes = BTreeMap::<C, Vec<usize>>::new();
    (0..input.width()).for_each(|column| classes.entry(class(column)).or_default().push(column));
    classes.into_values().collect()
}
