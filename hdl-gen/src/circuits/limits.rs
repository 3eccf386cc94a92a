//! Limits for hardware that several families share.

use lmecc_model::codes::blocks::Run;
use lmecc_model::codes::limits::Limits;
use lmecc_model::guarantee::Moves;
use lmecc_model::radix::capacity;
use lmecc_model::{Result, refuse};

pub(super) const MAX_DATA_CELLS: usize = 1024;
/// The largest `D`.
pub const MAX_SPAN: u32 = 17;
/// The digits of a change of base that is more than wiring. Its area grows with their square.
pub(super) const MAX_DIGITS: usize = 64;

pub(super) fn check_data_cells(k: usize) -> Result<()> {
    if k > MAX_DATA_CELLS {
        refuse!(
            "{k} data cells are past the limit for hardware; use at most {MAX_DATA_CELLS} \
             (-k {MAX_DATA_CELLS}), and several words for more"
        );
    }
    Ok(())
}

pub(super) fn check_span(limits: &Limits) -> Result<()> {
    let span = limits.span();
    match limits.moves {
        _ if span <= MAX_SPAN => Ok(()),
        Moves::Reach(_) => refuse!(
            "--reach has a range of {span} levels, past the limit for hardware; narrow each to {MAX_SPAN}"
        ),
        Moves::Limited { .. } => refuse!(
            "D = down + up + guard + 1 = {span} is past the limit of {MAX_SPAN} for hardware; \
             the widest is -l {} --symmetric, or -l {}{}",
            MAX_SPAN / 2,
            MAX_SPAN - 1,
            if limits.guard > 0 { ", or drop --guard" } else { "" }
        ),
    }
}

/// Refuses a word whose changes of base are too large together. The memory that `gen` needs grows with
/// the square of each one's bits, and `most` is the sum of those squares that a family builds in under 1 GB.
pub(super) fn check_runs(runs: &[Run], most: u64) -> Result<()> {
    let built = runs.iter().filter(|run| !run.to_checks.is_wiring());
    if built.map(|run| capacity(run.to_checks.from()).bits().pow(2)).sum::<u64>() > most {
        refuse!(
            "{} changes of base over {} data cells each are past the limit for hardware, and would take \
             about 1 GB or more to build; use --block 32, or a shorter word",
            runs.len(),
            runs[0].data.len()
        );
    }
    Ok(())
}

/// Refuses a run of `cells` data cells that needs a change of base of more than `most` of them.
pub(super) fn check_block(cells: usize, most: usize, is_wiring: bool) -> Result<()> {
    if cells > most && !is_wiring {
        refuse!(
            "a change of base over {cells} data cells is past the limit of {MAX_DIGITS} digits for \
             hardware; cut the word into runs with --block 16, or any block up to {most}"
        );
    }
    Ok(())
}
