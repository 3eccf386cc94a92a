//! What the reads show of the other columns of their table: counts, and groups that differ.

use std::collections::{BTreeMap, BTreeSet};

use super::Row;
use crate::read::table::counts::Evidence;
use crate::read::table::groups::Strays;

/// A read strays if it is among the lowest or the highest of its target, by one part in so many.
const TAIL: u64 = 25;
/// More targets than this are compared in `BANDS` bands.
const MAX_TARGETS: usize = 512;
const BANDS: usize = 64;

/// From the first rows. A read is usual if it lies in the middle half of its target's rows.
pub fn evidence(rows: &[(f64, f64)]) -> Evidence {
    let mut by_target = BTreeMap::<_, Vec<_>>::new();
    rows.iter().for_each(|row| by_target.entry(row.0.to_bits()).or_default().push(row.1));
    by_target.values_mut().for_each(|reads| reads.sort_by(f64::total_cmp));
    let usual = |(target, read): &(f64, f64)| {
        let reads = &by_target[&target.to_bits()];
        let outer = reads.len() / 4;
        (reads[outer]..=reads[reads.len() - 1 - outer]).contains(read).then_some(0)
    };
    let repeats = by_target.values().any(|reads| reads.windows(2).any(|pair| pair[0] == pair[1]));
    let reads = BTreeSet::from_iter(rows.iter().map(|row| row.1.to_bits())).len();
    Evidence {
        is_tally: !repeats && 2 * reads.max(by_target.len()) <= rows.len(),
        usual: rows.iter().map(usual).collect(),
    }
}

/// For each of the `others`, which has a value for each row. So has `groups`, unless it is empty.
pub fn strays(rows: &[Row], groups: &[u8], others: &[&[u8]]) -> Vec<Strays> {
    let row = |at: &u32| &rows[*at as usize];
    let group = |at: &u32| groups.get(*at as usize).copied().unwrap_or(0);
    let mut order = Vec::from_iter(0..rows.len() as u32);
    order.sort_unstable_by(|a, b| row(a).target.total_cmp(&row(b).target));
    let same_target = |a: &u32, b: &u32| row(a).target == row(b).target;
    let levels: Vec<_> = match order.chunk_by(same_target).nth(MAX_TARGETS) {
        Some(_) => order.chunks_mut(rows.len().div_ceil(BANDS)).collect(),
        None => order.chunk_by_mut(same_target).collect(),
    };
    let mut all = vec![Strays::new(); others.len()];
    for (level, order) in (0..).zip(levels) {
        order.sort_unstable_by(|a, b| {
            group(a).cmp(&group(b)).then(row(a).read.total_cmp(&row(b).read))
        });
        for alike in order.chunk_by(|a, b| group(a) == group(b)) {
            let tail = alike.iter().map(|at| row(at).count).sum::<u64>() / TAIL;
            let edge = |inwards: &mut dyn Iterator<Item = &u32>| {
                let mut passed = 0;
                let is_inside = |row: &&Row| {
                    passed += row.count;
                    passed > tail
                };
                inwards.map(row).find(is_inside).expect("a tail is not the whole").read
            };
            let (low, high) = (edge(&mut alike.iter()), edge(&mut alike.iter().rev()));
            for (strays, values) in all.iter_mut().zip(others) {
                for at in alike {
                    let Row { read, count, .. } = *row(at);
                    let tally = strays.entry((group(at), level, values[*at as usize])).or_default();
                    for (sum, holds) in tally.iter_mut().zip([true, read < low, read > high]) {
                        *sum += count * u64::from(holds);
                    }
                }
            }
        }
    }
    all
}
