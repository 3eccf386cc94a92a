//! The all-error code for levels on a ring, made shorter by taking the cells two at a time.
//!
//! A pair of data cells has a class in place of two residues, and a pair of check cells holds one
//! digit. A cell that is left over at the end of a run works as in the all-error code.

mod check_pairs;
mod classes;

use num_bigint::BigUint;

use super::blocks::{self, Run};
use super::cell_code::CellCode;
use super::limits::Limits;
use super::proposal::{Brief, Proposal};
use super::{Description, Family, Scheme, Shape};
use crate::guarantee::Guarantee;
use crate::radix::{BaseChange, capacity, digits_for};
use crate::{CodeOptions, Level, Result, refuse};
pub use check_pairs::CheckPairs;
pub use classes::Classes;

pub(crate) const FAMILY: Family = Family {
    name: "pairs",
    takes: &["levels", "data-cells", "down", "up", "symmetric", "wrap", "block", "guard"],
    build: |options| Ok(Box::new(Pairs::new(options)?)),
    propose,
};

/// Pairs gain only where levels wrap, and their search is slow, so elsewhere one stands for all.
fn propose(brief: &Brief) -> Vec<Proposal> {
    let mut limits = brief.limits_on(true);
    limits.iter_mut().for_each(|options| options.wrap = None);
    brief.systematic("", &limits[if brief.wraps() { 0 } else { limits.len() - 1 }..])
}

/// The parameters of a pairs code.
#[derive(Clone, Debug)]
pub struct Pairs {
    /// The code of a lone cell.
    pub cells: CellCode,
    /// The classes of two data cells.
    pub classes: Classes,
    /// The digits of two check cells.
    pub checks: CheckPairs,
    /// At least one. Digit `i` of a run stands for its cells `2i` and `2i + 1`.
    pub runs: Vec<Run>,
}

impl Pairs {
    fn new(options: &CodeOptions) -> Result<Self> {
        if options.wrap == Some(false) {
            refuse!("the pairs code always wraps; drop wrap = false, or choose --code all-error");
        }
        let cells = CellCode::new(Limits::new(options, true)?)?;
        let (k, run_length) = (options.k()?, options.run_length()?);
        let checks = CheckPairs::new(&cells);
        let classes = Classes::new(&cells, checks.radix());
        let mut code = Self { cells, classes, checks, runs: Vec::new() };
        code.runs = blocks::runs(k, run_length, |length| {
            let r = code.check_cells(length);
            let from = radices(length, code.classes.count(), code.cells.classes());
            let to = radices(r, code.checks.radix(), code.cells.check_radix());
            (r, BaseChange::new(from, to))
        });
        Ok(code)
    }

    /// The fewest check cells for a run of this many data cells.
    fn check_cells(&self, length: usize) -> usize {
        let lone = if length % 2 == 1 { self.cells.classes() } else { 1 };
        let numbers = BigUint::from(self.classes.count()).pow(length as u32 / 2) * lone;
        let beside_a_lone_cell = (&numbers - 1u32) / self.cells.check_radix() + 1u32;
        let pairs_for = |count: &BigUint| digits_for(count, self.checks.radix());
        (2 * pairs_for(&numbers)).min(2 * pairs_for(&beside_a_lone_cell) + 1)
    }

    /// The digit of one or two data cells.
    #[inline]
    fn data_digit(&self, cells: &[Level]) -> u32 {
        match *cells {
            [x, y] => self.classes.of([x, y]),
            _ => self.cells.residue(cells[0]),
        }
    }

    /// Writes a digit into one or two check cells.
    #[inline]
    fn store_check(&self, digit: u32, cells: &mut [Level]) {
        match cells {
            [lone] => *lone = self.cells.check_level(digit),
            pair => pair.copy_from_slice(&self.checks.word(digit)),
        }
    }

    /// The digit whose one or two check cells may be read as these.
    #[inline]
    fn check_digit(&self, read: &[Level]) -> Option<u32> {
        match *read {
            [x, y] => self.checks.digit([x, y]),
            _ => self.cells.check_digit(read[0]),
        }
    }

    /// Moves one or two data cells back to the levels that have this digit, if any are near.
    #[inline]
    fn restore_data(&self, digit: u32, cells: &mut [Level]) -> Option<()> {
        match cells {
            [x, y] => [*x, *y] = self.classes.origin([*x, *y], digit)?,
            _ => cells[0] = self.cells.origin(cells[0], digit)?,
        }
        Some(())
    }

    /// Compares it with the all-error code on the same runs.
    fn comparison_hint(&self) -> String {
        let (limits, Shape { k, n, .. }) = (self.cells.limits(), self.shape());
        let spent = |classes: u32, radix: u32| -> usize {
            let cells = |run: &Run| digits_for(&capacity(&vec![classes; run.data.len()]), radix);
            self.runs.iter().map(cells).sum()
        };
        let on_a_ring = spent(self.cells.classes(), self.cells.check_radix());
        let on_a_line = spent(limits.span(), limits.q.div_ceil(limits.span()));
        let plain = if on_a_ring == n - k { "no more" } else { &on_a_ring.to_string() };
        format!(
            "--code all-error --wrap needs {plain} check cells. If levels do not really wrap, \
             --code all-error alone needs {on_a_line}."
        )
    }
}

/// The radix of each pair of `cells`, and then that of the one left over.
fn radices(cells: usize, of_a_pair: u32, of_a_lone_cell: u32) -> Vec<u32> {
    [vec![of_a_pair; cells / 2], vec![of_a_lone_cell; cells % 2]].concat()
}

impl Scheme for Pairs {
    fn shape(&self) -> Shape {
        blocks::shape(self.cells.limits(), &self.runs)
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        codeword[..data.len()].copy_from_slice(data);
        for run in &self.runs {
            let (data, checks) = run.cells_of(codeword);
            let digits = data.chunks(2).map(|cells| self.data_digit(cells));
            run.to_checks.convert(digits, checks.chunks_mut(2), |cells, digit| {
                self.store_check(digit, cells)
            });
        }
    }

    fn correct(&self, _: &[Level], codeword: &mut [Level], _: &mut [Level]) -> bool {
        self.runs.iter().all(|run| {
            let (data, checks) = run.cells_of(codeword);
            let (mut checks_explained, mut data_explained) = (true, true);
            let digits = checks.chunks_mut(2).map(|cells| {
                let digit = self.check_digit(cells);
                checks_explained &= digit.is_some();
                self.store_check(digit.unwrap_or(0), cells);
                digit.unwrap_or(0)
            });
            let fits = run.to_data.convert(digits, data.chunks_mut(2), |cells, digit| {
                data_explained &= self.restore_data(digit, cells).is_some();
            });
            fits && checks_explained && data_explained
        })
    }

    fn guarantee(&self) -> Guarantee {
        self.cells.limits().guarantee()
    }

    fn identity(&self) -> String {
        blocks::identity(self.cells.limits(), &self.runs)
    }

    fn free_block(&self) -> Option<usize> {
        blocks::free_block(&self.runs, |length| self.check_cells(length))
    }

    fn describe(&self) -> Description {
        let facts = vec![
            ("pair_classes", self.classes.count().into()),
            ("class_function", self.classes.formula().into()),
            ("check_pair_words", self.checks.radix().into()),
            ("blocks", self.runs.len().into()),
        ];
        // Check pairs alone are a code, and a denser one than check levels alone.
        let reached = f64::from(self.checks.radix()).log(self.shape().q.into()) / 2.0;
        let mut hints = vec![self.comparison_hint()];
        hints.extend(self.free_block().map(blocks::free_block_hint));
        let capacity = Some((reached, self.cells.capacity().1));
        Description { facts, capacity, hints, figure: None }
    }
}
