//! The densest code that corrects every cell at once: a number, stored on check levels alone.

use super::cell_code::CellCode;
use super::digit_rates::flagged_and_silent;
use super::limits::Limits;
use super::proposal::{Brief, Proposal};
use super::{Description, Family, Scheme, Shape};
use crate::channel::Channel;
use crate::guarantee::Guarantee;
use crate::options::MAX_DATA_CELLS;
use crate::radix::{BaseChange, capacity, digits_for};
use crate::{CodeOptions, Level, Result};

pub(crate) const FAMILY: Family = Family {
    name: "non-systematic",
    takes: &["levels", "data-cells", "down", "up", "symmetric", "reach", "wrap", "guard"],
    build: |options| Ok(Box::new(NonSystematic::new(options)?)),
    propose,
};

/// Each word grows to fill its cells.
fn propose(brief: &Brief) -> Vec<Proposal> {
    let filled = |options: &CodeOptions, bits: u32| {
        let options = CodeOptions { data_cells: Some(bits), ..options.clone() };
        let code = NonSystematic::new(&options).ok()?;
        Some(CodeOptions { data_cells: Some(code.bits_in(code.shape().n) as u32), ..options })
    };
    let of_variant = |(variant, all): &(&'static str, Vec<_>)| {
        brief
            .for_each_word(variant, |bits| all.iter().filter_map(|one| filled(one, bits)).collect())
    };
    brief.for_every_cell().iter().flat_map(of_variant).collect()
}

/// The parameters of a non-systematic code.
#[derive(Clone, Debug)]
pub struct NonSystematic {
    /// The levels that a cell uses.
    pub cells: CellCode,
    /// From the data bits to the digits of the cells.
    pub to_digits: BaseChange,
    /// And back.
    pub to_bits: BaseChange,
}

impl NonSystematic {
    fn new(options: &CodeOptions) -> Result<Self> {
        let cells = CellCode::new(Limits::new(options, options.wraps())?)?;
        let (bits, radix) = (vec![2; options.k()?], cells.check_radix());
        let n = digits_for(&capacity(&bits), radix);
        let to_digits = BaseChange::new(bits, vec![radix; n]);
        Ok(Self { cells, to_bits: to_digits.inverse(), to_digits })
    }

    /// The most data bits that `n` cells hold.
    pub fn bits_in(&self, n: usize) -> usize {
        capacity(&[self.cells.check_radix()]).pow(n as u32).bits() as usize - 1
    }
}

impl Scheme for NonSystematic {
    fn shape(&self) -> Shape {
        let (k, n) = (self.to_digits.from().len(), self.to_digits.to().len());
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
        self.to_digits.convert(data.iter().map(|&bit| bit.into()), codeword.iter_mut(), store);
    }

    fn correct(&self, _: &[Level], codeword: &mut [Level], data: &mut [Level]) -> bool {
        let mut explained = true;
        let digits = codeword.iter_mut().map(|cell| self.cells.restore_check(cell, &mut explained));
        self.to_bits.convert(digits, data.iter_mut(), |cell, bit| *cell = bit as Level) && explained
    }

    fn guarantee(&self) -> Guarantee {
        self.cells.limits().guarantee()
    }

    fn identity(&self) -> String {
        format!("{} k={}", self.cells.limits().identity(), self.shape().k)
    }

    fn exact_rates(&self, channel: &Channel) -> Option<[f64; 2]> {
        Some(flagged_and_silent(&self.to_digits, &self.cells, channel))
    }

    fn describe(&self) -> Description {
        let Shape { k, n, .. } = self.shape();
        let most = self.bits_in(n).min(MAX_DATA_CELLS as usize);
        let hint = (most > k).then(|| format!("-k {most} needs no more cells than this."));
        Description {
            facts: vec![("stored_levels", self.stored_levels().into())],
            capacity: Some(self.cells.capacity()),
            hints: Vec::from_iter(hint),
            figure: None,
        }
    }
}
