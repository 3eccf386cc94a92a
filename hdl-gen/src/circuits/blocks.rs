//! Keeps the logic of each block of a long word apart, and the same as that of the others.

use std::collections::BTreeMap;

use lmecc_model::codes::blocks::Run;

use crate::ir::{Builder, NO_BLOCK, Value};

/// The blocks that are to be instances. With none, it leaves the circuit as it is.
pub(super) struct Blocks {
    /// For each input cell.
    of_cell: Vec<usize>,
    are_apart: bool,
}

impl Blocks {
    pub fn new(c: &mut Builder, runs: &[Run], inputs: &[Value]) -> Self {
        let mut of_cell = vec![0; runs.last().map_or(inputs.len(), |run| run.checks.end)];
        for (block, run) in runs.iter().enumerate() {
            run.data.clone().chain(run.checks.clone()).for_each(|cell| of_cell[cell] = block);
        }
        of_cell.truncate(inputs.len());
        inputs.iter().zip(&of_cell).for_each(|(&input, &block)| c.put_in_block(input, block));
        Self { of_cell, are_apart: !runs.is_empty() }
    }

    /// Builds something for each cell, by its number.
    pub fn each<T>(&self, c: &mut Builder, build: impl Fn(&mut Builder, usize) -> T) -> Vec<T> {
        let of_cell = |(at, &block): (usize, &usize)| {
            c.block(block);
            build(c, at)
        };
        let built = self.of_cell.iter().enumerate().map(of_cell).collect();
        c.block(NO_BLOCK);
        built
    }

    /// Combines the values of each block, and then the blocks.
    pub fn gather(
        &self,
        c: &mut Builder,
        values: &[Value],
        combine: fn(&mut Builder, &[Value]) -> Value,
    ) -> Value {
        if !self.are_apart {
            return combine(c, values);
        }
        let mut by_block = BTreeMap::<_, Vec<_>>::new();
        values.iter().for_each(|&value| by_block.entry(c.block_of(value)).or_default().push(value));
        let of_block = |(block, values): (usize, Vec<Value>)| {
            c.block(block);
            combine(c, &values)
        };
        let parts: Vec<_> = by_block.into_iter().map(of_block).collect();
        c.block(NO_BLOCK);
        combine(c, &parts)
    }
}
