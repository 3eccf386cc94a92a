//! The densest code that corrects every cell at once: a number, stored on check levels alone.

use std::ops::Range;

use super::blocks::{self, LONGEST_DEFAULT_BLOCK, Run, digits_in_blocks};
use super::cell_code::CellCode;
use super::digit_rates::flagged_and_silent;
use super::limits::Limits;
use super::proposal::{Brief, Proposal};
use super::{Description, Family, Scheme, Shape};
use crate::channel::Channel;
use crate::guarantee::Guarantee;
use crate::options::MAX_DATA_CELLS;
use crate::radix::capacity;
use crate::{CodeOptions, Level, Result};

pub(crate) const FAMILY: Family = Family {
    name: "non-systematic",
    takes: &["levels", "data-cells", "down", "up", "symmetric", "reach", "wrap", "block", "guard"],
    build: |options| Ok(Box::new(NonSystematic::new(options)?)),
    propose,
};

/// Each word grows to fill its cells. Short blocks get a row of their own, for their small circuit.
fn propose(brief: &Brief) -> Vec<Proposal> {
    let filled = |options: &CodeOptions, bits: u32, in_blocks: bool| {
        let mut options = CodeOptions { data_cells: Some(bits), ..options.clone() };
        let mut code = NonSystematic::new(&options).ok()?;
        if in_blocks && !code.blocks[0].to_checks.is_wiring() {
            let block =
                blocks::best_block(bits as usize, code.cells.check_radix(), LONGEST_DEFAULT_BLOCK);
            options.block = (block < bits as usize).then_some(block as u32);
            code = NonSystematic::new(&options).ok()?;
        }
        Some(CodeOptions { data_cells: Some(code.most_bits() as u32), ..options })
    };
    let mut proposals = Vec::new();
    for (variant, all) in brief.for_every_cell() {
        let names = [Some(variant), (variant != "guard").then_some("blocks")];
        for (name, in_blocks) in names.into_iter().flatten().zip([false, true]) {
            let sized = |bits| all.iter().filter_map(|one| filled(one, bits, in_blocks)).collect();
            proposals.extend(brief.for_each_word(name, sized));
        }
    }
    proposals
}

/// The parameters of a non-systematic code.
#[derive(Clone, Debug)]
pub struct NonSystematic {
    /// The levels that a cell uses.
    pub cells: CellCode,
    /// At least one. Each has its data bits, and as `checks` its digits, counted from `k`.
    pub blocks: Vec<Run>,
}

impl NonSystematic {
    fn new(options: &CodeOptions) -> Result<Self> {
        let cells = CellCode::new(Limits::new(options, options.wraps())?)?;
        let blocks = blocks::runs_of_bits(options.k()?, options.run_length()?, cells.check_radix());
        Ok(Self { cells, blocks })
    }

    /// The cells of a block's digits.
    pub fn cells_of(&self, block: &Run) -> Range<usize> {
        let k = self.blocks[0].checks.start;
        block.checks.start - k..block.checks.end - k
    }

    /// The most data bits that its cells hold, if only the last block grows.
    fn most_bits(&self) -> usize {
        let last = &self.blocks[self.blocks.len() - 1];
        let full = if self.blocks.len() > 1 { self.blocks[0].data.len() } else { usize::MAX };
        last.data.start + self.bits_in(last.checks.len()).min(full)
    }

    /// The most data bits that a block of `n` cells holds.
    pub fn bits_in(&self, n: usize) -> usize {
        capacity(&[self.cells.check_radix()]).pow(n as u32).bits() as usize - 1
    }
}

impl Scheme for NonSystematic {
    fn shape(&self) -> Shape {
        let last = &self.blocks[self.blocks.len() - 1];
        let (k, n) = (last.data.end, self.cells_of(last).end);
        Shape { q: self.cells.limits().q, k, n, data_levels: 2 }
    }

    fn data_positions(&self) -> Option<Vec<usize>> {
        None
    }

    fn stored_levels(&self) -> Option<Vec<Level>> {
        Some((0..self.cells.check_radix()).map(|digit| self.cells.check_level(digit)).collect())
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        let store = |cell: &mut Level, digit| *cell = self.cells.check_level(digit);
        for block in &self.blocks {
            let bits = data[block.data.clone()].iter().map(|&bit| bit.into());
            block.to_checks.convert(bits, codeword[self.cells_of(block)].iter_mut(), store);
        }
    }

    fn correct(&self, _: &[Level], codeword: &mut [Level], data: &mut [Level]) -> bool {
        self.blocks.iter().all(|block| {
            let (mut explained, cells) = (true, codeword[self.cells_of(block)].iter_mut());
            let digits = cells.map(|cell| self.cells.restore_check(cell, &mut explained));
            let bits = data[block.data.clone()].iter_mut();
            block.to_data.convert(digits, bits, |cell, bit| *cell = bit as Level) && explained
        })
    }

    fn guarantee(&self) -> Guarantee {
        self.cells.limits().guarantee()
    }

    fn identity(&self) -> String {
        let block =
            (self.blocks.len() > 1).then(|| format!(" block={}", self.blocks[0].data.len()));
        format!(
            "{} k={}{}",
            self.cells.limits().identity(),
            self.shape().k,
            block.unwrap_or_default()
        )
    }

    fn free_block(&self) -> Option<usize> {
        blocks::free_block(&self.blocks, |bits| {
            digits_in_blocks(bits, bits, self.cells.check_radix())
        })
    }

    fn exact_rates(&self, channel: &Channel) -> Option<[f64; 2]> {
        let [mut flagged, mut silent] = [0.0; 2];
        for equal in self.blocks.chunk_by(|a, b| a.data.len() == b.data.len()) {
            let [flags, slips] = flagged_and_silent(&equal[0].to_checks, &self.cells, channel);
            for _ in equal {
                silent = silent * (1.0 - flags) + f64::max(1.0 - flagged - silent, 0.0) * slips;
                flagged += (1.0 - flagged) * flags;
            }
        }
        Some([flagged, silent])
    }

    fn describe(&self) -> Description {
        let k = self.shape().k;
        let most = self.most_bits().min(MAX_DATA_CELLS as usize);
        let hint = (most > k).then(|| format!("-k {most} needs no more cells than this."));
        Description {
            facts: vec![
                ("stored_levels", self.stored_levels().into()),
                ("blocks", self.blocks.len().into()),
            ],
            capacity: Some(self.cells.capacity()),
            hints: hint.into_iter().chain(self.free_block().map(blocks::free_block_hint)).collect(),
            figure: None,
        }
    }
}
