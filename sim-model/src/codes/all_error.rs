//! The systematic code that corrects every cell at once.
//!
//! The residues of the data cells are read as one number, which the check cells store in their own base.

use super::blocks::{self, Run};
use super::cell_code::CellCode;
use super::limits::Limits;
use super::{Description, Family, Scheme, Shape};
use crate::guarantee::Guarantee;
use crate::radix::{BaseChange, capacity, digits_for};
use crate::{CodeOptions, Level, Result};

pub(crate) const FAMILY: Family = Family {
    name: "all-error",
    takes: &["levels", "data-cells", "down", "up", "symmetric", "reach", "wrap", "block", "guard"],
    build: |options| Ok(Box::new(AllError::new(options)?)),
    propose: |brief| {
        let variants = brief.for_every_cell();
        variants.iter().flat_map(|(variant, all)| brief.systematic(variant, all)).collect()
    },
};

/// The parameters of an all-error code.
#[derive(Clone, Debug)]
pub struct AllError {
    /// Residues and check levels.
    pub cells: CellCode,
    /// At least one.
    pub runs: Vec<Run>,
}

impl AllError {
    pub(crate) fn new(options: &CodeOptions) -> Result<Self> {
        let cells = CellCode::new(Limits::new(options, options.wraps())?)?;
        let runs = blocks::runs(options.k()?, options.run_length()?, |length| {
            let r = check_cells(&cells, length);
            (r, BaseChange::new(vec![cells.classes(); length], vec![cells.check_radix(); r]))
        });
        Ok(Self { cells, runs })
    }
}

fn check_cells(cells: &CellCode, data_cells: usize) -> usize {
    digits_for(&capacity(&[cells.classes()]).pow(data_cells as u32), cells.check_radix())
}

impl Scheme for AllError {
    fn shape(&self) -> Shape {
        blocks::shape(self.cells.limits(), &self.runs)
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        codeword[..data.len()].copy_from_slice(data);
        for Run { data: cells, checks, to_checks, .. } in &self.runs {
            to_checks.convert(
                data[cells.clone()].iter().map(|&level| self.cells.residue(level)),
                codeword[checks.clone()].iter_mut(),
                |check, digit| *check = self.cells.check_level(digit),
            );
        }
    }

    fn correct(&self, _: &[Level], codeword: &mut [Level], _: &mut [Level]) -> bool {
        self.runs.iter().all(|run| {
            let (data, checks) = run.cells_of(codeword);
            let (mut checks_explained, mut all_bits) = (true, 0);
            let digits =
                checks.iter_mut().map(|cell| self.cells.restore_check(cell, &mut checks_explained));
            let fits = run.to_data.convert(digits, data.iter_mut(), |cell, residue| {
                *cell = self.cells.origin(*cell, residue).unwrap_or(Level::MAX);
                all_bits |= *cell;
            });
            fits && checks_explained && all_bits != Level::MAX
        })
    }

    fn guarantee(&self) -> Guarantee {
        self.cells.limits().guarantee()
    }

    fn identity(&self) -> String {
        blocks::identity(self.cells.limits(), &self.runs)
    }

    fn free_block(&self) -> Option<usize> {
        blocks::free_block(&self.runs, |length| check_cells(&self.cells, length))
    }

    fn describe(&self) -> Description {
        let mut facts = self.cells.facts();
        facts.push(("blocks", self.runs.len().into()));
        let hint = self.free_block().map(blocks::free_block_hint);
        Description {
            facts,
            capacity: Some(self.cells.capacity()),
            hints: Vec::from_iter(hint),
            figure: None,
        }
    }
}
