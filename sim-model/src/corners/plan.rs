//! Which corners a code has, and in what order they are sent.

use crate::codes::bch::Bch;

/// Of a kind that has a case for every count, but little to gain from that, so many are taken.
const FEW: usize = 8;
/// Uncorrectable words get a page each, up to so many. In a shared page one's flag hides another's,
/// though the counts of moved cells still show a word that was let through.
const MOST_ALONE: usize = 32;

/// A way through a decoder that random errors take about once in as many words as a word has bits.
///
/// A locator with a repeated root is none: the two would cancel in every syndrome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Corner {
    /// `count` zero discrepancies from iteration `first` on. The first discrepancy is the first syndrome.
    Zeros {
        /// From 0.
        first: usize,
        /// If no correctable word has a nonzero one after these, all the rest are zero too.
        count: usize,
    },
    /// The discrepancy of an iteration, with one bit set. The bit counts from the top.
    OneBit(usize, usize),
    /// One error, or a burst, at an end of the word or at the end of its message.
    Edge(usize),
    /// Errors that fill cosets of the group of GF(2^s), which a search may try at once: from the first, from the
    /// last, or from any.
    Cosets(usize, usize),
    /// A locator with only so many roots in the word, and a higher degree.
    TooFewRoots(usize),
    /// A locator that has all its roots, one of them just before or just after the word.
    RootOutside(usize),
    /// A locator of a degree past `t`.
    DegreePastT(usize),
    /// A locator that has all its roots, but the wrong parity for the guard.
    Guard(usize),
    /// A cell that is no level: the first, the last, or any.
    IllegalLevel(usize),
    /// A word that is mended to a label that no level has.
    NoDigit(usize),
    /// A codeword with a block of digits that is just too large for its bits.
    NoData(usize),
}

impl Corner {
    /// Its kind, as a report names it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Zeros { first: 0, .. } => "first_syndrome_zero",
            Self::Zeros { count: 1, .. } => "zero_discrepancy",
            Self::Zeros { .. } => "zero_discrepancies_in_a_row",
            Self::OneBit(..) => "one_bit_discrepancy",
            Self::Edge(_) => "errors_at_an_end",
            Self::Cosets(..) => "errors_in_one_coset",
            Self::TooFewRoots(_) => "too_few_roots",
            Self::RootOutside(_) => "root_outside_the_word",
            Self::DegreePastT(_) => "degree_past_t",
            Self::Guard(_) => "wrong_parity",
            Self::IllegalLevel(_) => "illegal_level",
            Self::NoDigit(_) | Self::NoData(_) => "mended_into_no_data",
        }
    }

    /// Whether a decoder must flag it.
    pub fn is_uncorrectable(self) -> bool {
        !matches!(self, Self::Zeros { .. } | Self::OneBit(..) | Self::Edge(_) | Self::Cosets(..))
    }
}

/// Every corner once, in pages of so many words. The kinds take turns, so that a short run has them all.
pub(super) fn lap(code: &Bch, words: usize) -> Vec<Vec<Corner>> {
    let (t, m) = (code.binary.t, code.binary.field_bits as usize);
    let each =
        |count: usize, corner: fn(usize) -> Corner| (0..count).map(corner).collect::<Vec<_>>();
    let some = |is_there: bool, count: usize| if is_there { count } else { 0 };
    let runs = [2, 3].into_iter().flat_map(|count| {
        let firsts = 0..t.saturating_sub(2 * count);
        firsts.step_by(t.div_ceil(FEW / 2)).map(move |first| Corner::Zeros { first, count })
    });
    let long_runs = (2..t.ilog2()).map(|power| Corner::Zeros { first: 0, count: 1 << power });
    let subfields = (2..m).filter(|&subfield| m.is_multiple_of(subfield));
    let correctable = in_turns(&[
        each(t, |first| Corner::Zeros { first, count: 1 }),
        each(m, |bit| Corner::OneBit(0, bit)),
        runs.chain(long_runs).collect(),
        (1..t).step_by(t.div_ceil(2 * FEW)).map(|at| Corner::OneBit(at, (at - 1) % m)).collect(),
        each(6, Corner::Edge),
        subfields
            .rev()
            .flat_map(|subfield| (0..3).map(move |at| Corner::Cosets(subfield, at)))
            .collect(),
    ]);
    let has_blocks = !code.blocks.is_empty();
    let lost = in_turns(&[
        (0..t).rev().map(Corner::TooFewRoots).collect(),
        each(some(code.binary.length() < code.binary.field().order(), FEW), Corner::RootOutside),
        each((t - 1).min(FEW), Corner::DegreePastT),
        each(some(code.binary.guard, (t + 1).min(FEW)), Corner::Guard),
        each(some(!code.plan.q.is_power_of_two(), 3), Corner::IllegalLevel),
        each(some(has_blocks, 3), Corner::NoDigit),
        each(some(has_blocks, 3), Corner::NoData),
    ]);

    let count = (correctable.len() + lost.len()).div_ceil(words).max(lost.len().min(MOST_ALONE));
    let mut pages = vec![Vec::new(); count];
    for (at, &corner) in lost.iter().enumerate() {
        pages[at * count.max(lost.len()) / lost.len() % count].push(corner);
    }
    let mut correctable = correctable.into_iter().cycle();
    pages.iter_mut().for_each(|page| page.extend(correctable.by_ref().take(words - page.len())));
    pages
}

fn in_turns(kinds: &[Vec<Corner>]) -> Vec<Corner> {
    let longest = kinds.iter().map(Vec::len).max().unwrap_or(0);
    (0..longest).flat_map(|at| kinds.iter().filter_map(move |kind| kind.get(at).copied())).collect()
}
