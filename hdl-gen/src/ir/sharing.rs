//! Finds XOR gates that several rows of a linear map can use, greedily.
//!
//! A column is the set of rows that have its wire as a term. A row of `n` terms takes `(n - 1) / 3` LUTs,
//! rounded up, and a gate is judged by the rows that it spares one.

use super::cost::LUT_INPUTS;

/// The search looks at about this many machine words.
const EFFORT: usize = 1 << 28;

struct Gate {
    terms: Vec<usize>,
    users: Vec<u64>,
}

pub(super) fn weight(column: &[u64]) -> u32 {
    column.iter().map(|word| word.count_ones()).sum()
}

/// Each gate becomes a new column, in the place of its terms. At most so many `levels` of them stand on
/// each other. `rows` has the number of terms of each.
pub(super) fn share_gates(
    columns: &mut Vec<Vec<u64>>,
    mut rows: Vec<u32>,
    levels: u32,
) -> Vec<Vec<usize>> {
    let (inputs, words) = (columns.len(), columns.first().map_or(0, Vec::len));
    let work = LUT_INPUTS * inputs * words * (1 + rows.iter().sum::<u32>() as usize / 16);
    let starts = (EFFORT / work.max(1)).clamp(1, 32);
    // Each column that may be a term: its level, and its weight until it has been tried in vain.
    let mut open = Vec::from_iter(columns.iter().enumerate().map(|(at, it)| (at, 0, weight(it))));
    let mut gates = Vec::new();
    loop {
        let mut spared_by = [vec![0; words], vec![0; words]];
        for (row, terms) in rows.iter().enumerate() {
            spared_by[0][row / 64] |= u64::from(terms % 3 == 2) << (row % 64);
            spared_by[1][row / 64] |= u64::from(terms % 3 != 1) << (row % 64);
        }
        open.sort_by_key(|&(at, _, weight)| (std::cmp::Reverse(weight), at));
        let candidates = Vec::from_iter(open.iter().map(|it| it.0));
        let mut best: Option<Gate> = None;
        for (first, _, left) in open.iter_mut().take(starts).filter(|it| it.2 > 1) {
            let found = best_gate(columns, &candidates, *first, &spared_by);
            *left *= u32::from(found.is_some());
            best = found.into_iter().chain(best).max_by_key(|gate| weight(&gate.users));
        }
        let Some(Gate { terms, users }) = best else {
            if open.iter().all(|it| it.2 <= 1) {
                return gates;
            }
            continue;
        };
        let has = |column: &[u64], row: usize| (column[row / 64] >> (row % 64) & 1) as u32;
        for (row, count) in rows.iter_mut().enumerate().filter(|(row, _)| has(&users, *row) == 1) {
            let own: u32 = terms.iter().map(|&term| has(&columns[term], row)).sum();
            *count = *count + 1 + terms.len() as u32 - 2 * own;
        }
        let mut level = 0;
        for (at, own, left) in open.iter_mut().filter(|it| terms.contains(&it.0)) {
            columns[*at].iter_mut().zip(&users).for_each(|(word, shared)| *word ^= shared);
            (level, *left) = (level.max(*own + 1), weight(&columns[*at]));
        }
        open.extend((level < levels).then(|| (columns.len(), level, weight(&users))));
        gates.push(terms);
        columns.push(users);
    }
}

/// The best gate that grows from one column, if two rows gain by it. `spared_by` has the rows that are
/// spared a LUT by one term less, and by two.
///
/// A row that lacks one term of a full gate can use it too, and add that term to cancel it.
fn best_gate(
    columns: &[Vec<u64>],
    candidates: &[usize],
    first: usize,
    spared_by: &[Vec<u64>; 2],
) -> Option<Gate> {
    let (mut terms, mut best) = (vec![first], None::<Gate>);
    // The rows that have all its terms, and those that lack one.
    let mut rows = Vec::from_iter(columns[first].iter().map(|&word| (word, !word)));
    let with =
        |(all, short): (u64, u64), column: u64| (all & column, all & !column | short & column);
    let users = |size: usize, word: usize, (all, short): (u64, u64)| match size {
        LUT_INPUTS => all | short & spared_by[0][word],
        _ => all & spared_by[size - 2][word],
    };
    for size in 2..=LUT_INPUTS {
        let promise = |at: usize| {
            let score =
                |(word, (&now, &column)): (usize, (&(u64, u64), &u64))| match with(now, column) {
                    next if size == LUT_INPUTS => users(size, word, next).count_ones(),
                    (all, short) => (7 - size as u32) * all.count_ones() + short.count_ones(),
                };
            rows.iter().zip(&columns[at]).enumerate().map(score).sum::<u32>()
        };
        let others = candidates.iter().filter(|at| !terms.contains(at));
        let Some((_, next)) = others.map(|&at| (promise(at), at)).max() else { break };
        rows.iter_mut().zip(&columns[next]).for_each(|(now, &column)| *now = with(*now, column));
        terms.push(next);
        let users =
            Vec::from_iter(rows.iter().enumerate().map(|(word, &now)| users(size, word, now)));
        if weight(&users) > best.as_ref().map_or(1, |gate| weight(&gate.users)) {
            best = Some(Gate { terms: terms.clone(), users });
        }
    }
    best
}
