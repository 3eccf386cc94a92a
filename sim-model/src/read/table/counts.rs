//! Which column of a long table says how often its row happened.

use std::collections::BTreeMap;

use super::columns::Columns;
use super::groups::Grouper;
use super::labels::{AMOUNTS, COUNTS, PLACES, is_of};

/// So many rows show what the columns are.
pub const SAMPLE_ROWS: usize = 4096;

/// What is known of a long table once it is read.
pub struct Summary {
    /// The column that says how often a row happened.
    pub count: Option<usize>,
    /// The first rows, by column. What is no number is NaN.
    pub sample: Vec<Vec<f64>>,
    pub grouper: Grouper,
}

/// What the two sides of the first rows show of the table.
pub struct Evidence {
    /// No pair of values comes twice, though some would if each row were one read.
    pub is_tally: bool,
    /// For each row: its level if it is a usual read of that level, and none if it is a stray one.
    pub usual: Vec<Option<usize>>,
}

/// The columns whose names make them counts: those that are sure, or else those that may be.
pub fn named(names: &[String], sides: [usize; 2]) -> Vec<usize> {
    let others = || (0..names.len()).filter(|at| !sides.contains(at));
    let [sure, likely] = [COUNTS, AMOUNTS]
        .map(|list| Vec::from_iter(others().filter(|&at| is_of(&names[at], list))));
    if sure.is_empty() { likely } else { sure }
}

/// Names a column that was taken for counts and may be none, or that was passed over and may be one.
pub fn doubt(columns: &Columns, summary: &Summary, evidence: &Evidence) -> Option<String> {
    let is_unsure = |&at: &usize| {
        let (values, name) = (&summary.sample[at], &columns.names[at]);
        let from = |first| values.iter().zip(first..).all(|(&value, n)| value == f64::from(n));
        let counts_up = from(0u32) || from(1);
        let are_counts = !counts_up && (evidence.is_tally || favour(values, &evidence.usual));
        let unsure = match summary.count {
            Some(count) => at == count && !are_counts && (counts_up || !is_of(name, COUNTS)),
            None => are_counts && !is_of(name, PLACES),
        };
        unsure && values.iter().any(|&value| value != 1.0 && !value.is_nan())
    };
    let at = (0..columns.names.len()).filter(|at| !columns.sides.contains(at)).find(is_unsure)?;
    Some(format!(
        "{} may or may not say how often its row happened; call it `count` or remove it",
        columns.shown(at)
    ))
}

/// Whether each level's usual reads have larger `values` than stray ones do, by more than chance.
fn favour(values: &[f64], usual: &[Option<usize>]) -> bool {
    let mut sums = BTreeMap::<_, (f64, i32)>::new();
    for (level, value) in usual.iter().zip(values) {
        let sum = sums.entry(level).or_default();
        *sum = (sum.0 + value.max(0.0), sum.1 + 1);
    }
    let mean = |&(sum, rows): &(f64, i32)| sum / f64::from(rows);
    let strays = sums.remove(&None).unwrap_or_default();
    let ratio = sums.values().map(mean).fold(f64::NAN, f64::min) / mean(&strays);
    ratio.is_finite() && ratio > 2.0 && ratio.powi(strays.1) > 1e4
}
