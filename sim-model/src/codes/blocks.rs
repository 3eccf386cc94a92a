//! Cuts a word into runs of data cells, each with check cells of its own.

use std::ops::Range;
use std::sync::Arc;

use super::Shape;
use super::limits::Limits;
use crate::Level;
use crate::radix::{BaseChange, capacity, digits_for};

/// The most bits in a block that a user did not ask for.
pub(crate) const LONGEST_DEFAULT_BLOCK: usize = 20;

/// One run of a word.
#[derive(Clone, Debug)]
pub struct Run {
    /// Its data cells in the stored word.
    pub data: Range<usize>,
    /// Its check cells in the stored word.
    pub checks: Range<usize>,
    /// From the digits of its data cells to those of its check cells.
    pub to_checks: Arc<BaseChange>,
    /// And back.
    pub to_data: Arc<BaseChange>,
}

impl Run {
    /// Its data cells and its check cells in a stored word.
    #[inline]
    pub(crate) fn cells_of<'a>(&self, word: &'a mut [Level]) -> (&'a mut [Level], &'a mut [Level]) {
        let (before, checks) = word[..self.checks.end].split_at_mut(self.checks.start);
        (&mut before[self.data.clone()], checks)
    }
}

/// The sizes of a word of these runs.
pub(crate) fn shape(&Limits { q, .. }: &Limits, runs: &[Run]) -> Shape {
    let last = &runs[runs.len() - 1];
    Shape { q, k: last.data.end, n: last.checks.end, data_levels: q }
}

/// The identity of a code of these runs.
pub(crate) fn identity(limits: &Limits, runs: &[Run]) -> String {
    format!("{} k={} block={}", limits.identity(), shape(limits, runs).k, runs[0].data.len())
}

/// The runs of `k` data cells. `plan` gives the check cells and the change of base for a run's length.
pub(crate) fn runs(
    k: usize,
    run_length: usize,
    plan: impl Fn(usize) -> (usize, BaseChange),
) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for start in (0..k).step_by(run_length) {
        let data = start..k.min(start + run_length);
        let first_check = runs.last().map_or(k, |run| run.checks.end);
        let (cells, to_checks, to_data) = match runs.last() {
            Some(run) if run.data.len() == data.len() => {
                (run.checks.len(), run.to_checks.clone(), run.to_data.clone())
            }
            _ => {
                let (cells, change) = plan(data.len());
                let inverse = change.inverse();
                (cells, Arc::new(change), Arc::new(inverse))
            }
        };
        runs.push(Run { data, checks: first_check..first_check + cells, to_checks, to_data });
    }
    runs
}

/// The runs of `k` bits, each of which is written in the fewest digits that hold it.
pub(crate) fn runs_of_bits(k: usize, block: usize, radix: u32) -> Vec<Run> {
    runs(k, block, |bits| {
        let cells = digits_in_blocks(bits, bits, radix);
        (cells, BaseChange::new(vec![2; bits], vec![radix; cells]))
    })
}

/// The digits of those runs.
pub(crate) fn digits_in_blocks(k: usize, block: usize, radix: u32) -> usize {
    let of_run = |bits: usize| digits_for(&(capacity(&[]) << bits), radix);
    k / block * of_run(block) + of_run(k % block)
}

/// The block of up to `longest` bits that takes the fewest digits, and the least of those.
pub(crate) fn best_block(k: usize, radix: u32, longest: usize) -> usize {
    (1..=longest).min_by_key(|&block| digits_in_blocks(k, block, radix)).unwrap_or(k)
}

/// The smallest block that costs no more check cells than the present one, unless that is only wiring.
///
/// `check_cells` gives those of a run of some length.
pub(crate) fn free_block(runs: &[Run], check_cells: impl Fn(usize) -> usize) -> Option<usize> {
    let (first, last) = (runs.first()?, runs.last()?);
    if first.to_checks.is_wiring() {
        return None;
    }
    let (k, spent) = (last.data.end, last.checks.end - first.checks.start);
    let rest = |block: usize| if k % block == 0 { 0 } else { check_cells(k % block) };
    (1..first.data.len()).find(|&block| k / block * check_cells(block) + rest(block) <= spent)
}

/// What `info` says of a [`free_block`].
pub(crate) fn free_block_hint(block: usize) -> String {
    format!(
        "--block {block} costs no extra cell here, and makes the cores smaller. It is another stored format."
    )
}
