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
        let (q, last) = (self.cells.limits().q, &self.runs[self.runs.len() - 1]);
        Shape { q, k: last.data.end, n: last.checks.end, data_levels: q }
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        codeword[..data.len()].copy_from_slice(data);
        for run in &self.runs {
            let (data, checks) = (&data[run.data.clone()], &mut codeword[run.checks.clone()]);
            run.to_checks.convert(
                |at| self.cells.residue(data[at]),
                |at, digit| checks[at] = self.cells.check_level(digit),
            );
        }
    }

    fn correct(&self, received: &[Level], codeword: &mut [Level], _: &mut [Level]) -> bool {
        self.runs.iter().all(|run| {
            let (read_data, read_checks) = (&received[run.data.clone()], &received[run.checks.clone()]);
            let (data, checks) = codeword.split_at_mut(run.checks.start);
            let data = &mut data[run.data.clone()];
            let (mut checks_explained, mut data_explained) = (true, true);
            let fits = run.to_data.convert(
                |at| {
                    let digit = self.cells.check_digit(read_checks[at]);
                    checks_explained &= digit.is_some();
                    checks[at] = self.cells.check_level(digit.unwrap_or(0));
                    digit.unwrap_or(0)
                },
                |at, residue| {
                    let origin = self.cells.origin(read_data[at], residue);
                    data_explained &= origin.is_some();
                    data[at] = origin.unwrap_or(0);
                },
            );
            fits && checks_explained && data_explained
        })
    }

    fn guarantee(&self) -> Guarantee {
        self.cells.limits().guarantee()
    }

    fn identity(&self) -> String {
        let (k, block) = (self.shape().k, self.runs[0].data.len());
        format!("{} k={k} block={block}", self.cells.limits().identity())
    }

    fn describe(&self) -> Description {
        let mut facts = self.cells.facts();
        facts.push(("blocks", self.runs.len().into()));
        let hint = blocks::free_block_hint(&self.runs, |length| check_cells(&self.cells, length));
        Description { facts, capacity: Some(self.cells.capacity()), hints: Vec::from_iter(hint), figure: None }
    }
}
