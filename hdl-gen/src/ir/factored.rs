//! Linear maps whose structure is known, and that are cheaper for it.

use std::collections::BTreeMap;

use lmecc_model::network::Span;
use num_bigint::BigUint;

use super::{Builder, Bus, Matrix};

impl Builder {
    /// `matrix` times `input`, where no input is a term of two runs of so many rows.
    pub fn linear_by_rows(&mut self, matrix: &Matrix, input: &Bus, run: usize) -> Bus {
        let sums = (0..matrix.rows()).step_by(run).flat_map(|first| {
            let is_term = |&column: &usize| (first..first + run).any(|row| matrix.has(row, column));
            let own = Vec::from_iter((0..input.width()).filter(is_term));
            let block = Matrix::new(run, own.len(), |row, at| matrix.has(first + row, own[at]));
            self.linear(&block, &Bus(own.iter().map(|&column| input.bit(column)).collect())).0
        });
        Bus(sums.collect())
    }

    /// The same, where no row has terms of two classes of inputs, and a class may act through fewer sums.
    pub fn linear_by_classes(&mut self, matrix: &Matrix, input: &Bus, class: impl Fn(usize) -> usize) -> Bus {
        let mut output = Bus::constant(0, matrix.rows());
        for own in classes(input, class) {
            let is_used = |&row: &usize| own.iter().any(|&column| matrix.has(row, column));
            let rows = Vec::from_iter((0..matrix.rows()).filter(is_used));
            let (columns, sums) = self.through_few(matrix, input, &rows, &own);
            let results = self.linear(&Matrix::of(rows.len(), &columns), &sums);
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
            let results = self.linear(&Matrix::of(rows.len(), &columns), &sums);
            rows.iter().zip(results.0).for_each(|(&row, bit)| output.0[row] = bit);
        }
        output
    }

    /// Of some columns in some rows: those that are independent, and for each the inputs that act through it.
    fn through_few(&mut self, matrix: &Matrix, input: &Bus, rows: &[usize], own: &[usize]) -> (Vec<BigUint>, Bus) {
        let vectors = Vec::from_iter(own.iter().map(|&column| {
            let bits = Vec::from_iter(rows.iter().map(|&row| u8::from(matrix.has(row, column))));
            BigUint::from_radix_le(&bits, 2).unwrap_or_default()
        }));
        let mut span = Span::default();
        let basis = Vec::from_iter(vectors.iter().filter(|&it| span.add(it.clone())).cloned());
        let coordinates = Vec::from_iter(vectors.iter().filter_map(|it| span.coordinates(it)));
        let terms = Bus(own.iter().map(|&column| input.bit(column)).collect());
        let sums = self.linear(&Matrix::of(basis.len(), &coordinates), &terms);
        (basis, sums)
    }
}

/// The bits of `input` in each class.
fn classes(input: &Bus, class: impl Fn(usize) -> usize) -> Vec<Vec<usize>> {
    let mut classes = BTreeMap::<usize, Vec<usize>>::new();
    (0..input.width()).for_each(|column| classes.entry(class(column)).or_default().push(column));
    classes.into_values().collect()
}
