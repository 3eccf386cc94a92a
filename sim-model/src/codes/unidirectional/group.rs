//! The group code: the words with half their cells set, whose labels have one given sum.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::Description;
use crate::{CodeOptions, Level, Result, refuse};

const MAX_DATA_BITS: u32 = 64;
const LENGTHS: RangeInclusive<u32> = 4..=128;

/// The parameters of a group code.
#[derive(Clone, Debug)]
pub struct Group {
    /// Data bits.
    pub k: usize,
    /// Cells.
    pub n: usize,
    /// `m`: sums of labels are taken modulo this.
    pub modulus: usize,
    /// `w` and `g`: the ones of every codeword, and the sum of their labels.
    pub class: Remaining,
    /// `N`, by cell, then ones, then sum.
    counts: Vec<u128>,
}

/// What the cells from some place on must still supply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Remaining {
    /// How many of them are set.
    pub ones: usize,
    /// The sum of those cells' labels.
    pub sum: usize,
}

impl Group {
    pub(super) fn new(options: &CodeOptions) -> Result<Self> {
        let k = match options.data_cells {
            None => refuse!("say how many data bits a word has with -k/--data-cells, such as -k 8"),
            Some(k @ 1..=MAX_DATA_BITS) => k as usize,
            Some(k) => refuse!(
                "--data-cells {k} is outside the group code's limits of 1 to {MAX_DATA_BITS}; the \
                 nearest is -k {}",
                k.clamp(1, MAX_DATA_BITS)
            ),
        };
        let paper_labels = options.paper_labels == Some(true);
        let Some(n) = options.length else { return Ok(Self::shortest(k, paper_labels)) };
        let shortest = || Self::shortest(k, paper_labels).n;
        if !LENGTHS.contains(&n) {
            let (least, most) = LENGTHS.into_inner();
            refuse!(
                "--length {n} is outside the group code's limits of {least} to {most}; {k} data \
                 bits fit --length {}",
                shortest()
            );
        }
        let code = Self::counted(k, n as usize, paper_labels);
        if code.most_bits() < k {
            refuse!(
                "--length {n} has {} words, too few for {k} data bits; use --length {}, or -k {}",
                code.words(),
                shortest(),
                code.most_bits()
            );
        }
        Ok(code)
    }

    /// The label of a cell.
    #[inline]
    pub fn label(&self, cell: usize) -> usize {
        if self.has_paper_labels() { self.n - cell } else { cell }
    }

    /// The ways in which the cells from `cell` on can supply `remaining`.
    #[inline]
    pub fn count(&self, cell: usize, remaining: Remaining) -> u128 {
        self.counts[self.index(cell, remaining)]
    }

    /// What remains once `cell` is set, unless no ones remained.
    #[inline]
    pub fn after_one(&self, cell: usize, Remaining { ones, sum }: Remaining) -> Option<Remaining> {
        let label = self.label(cell);
        let sum = if sum < label { sum + self.modulus - label } else { sum - label };
        Some(Remaining { ones: ones.checked_sub(1)?, sum })
    }

    /// Writes word number `rank` of the class, in dictionary order.
    pub(super) fn unrank(&self, rank: u64, codeword: &mut [Level]) {
        let (mut rank, mut remaining) = (u128::from(rank), self.class);
        for (at, cell) in codeword.iter_mut().enumerate() {
            let with_zero = self.count(at + 1, remaining);
            *cell = Level::from(rank >= with_zero);
            if rank >= with_zero {
                rank -= with_zero;
                remaining = self.after_one(at, remaining).expect("the class has such a word");
            }
        }
    }

    /// Makes the one flip, if any, that turns a copy of `received` into a codeword. Gives its number.
    pub(super) fn correct(&self, received: &[Level], codeword: &mut [Level]) -> Option<u64> {
        let (mut ones, mut sum) = (0, self.modulus - self.class.sum);
        for (at, &cell) in received.iter().enumerate() {
            ones += usize::from(cell);
            sum += usize::from(cell) * self.label(at);
        }
        let excess = sum % self.modulus;
        if (ones, excess) != (self.class.ones, 0) {
            let (label, held) = match ones as isize - self.class.ones as isize {
                1 => (excess, 1),
                -1 => ((self.modulus - excess) % self.modulus, 0),
                _ => return None,
            };
            // Each labelling is its own inverse. The paper's label 0 names a cell past the end.
            *codeword.get_mut(self.label(label)).filter(|cell| **cell == held)? ^= 1;
        }
        let (mut rank, mut remaining) = (0, self.class);
        for at in (0..self.n).filter(|&at| codeword[at] == 1) {
            rank += self.count(at + 1, remaining);
            remaining = self.after_one(at, remaining)?;
        }
        (rank >> self.k == 0).then_some(rank as u64)
    }

    pub(super) fn describe(&self) -> Description {
        let mut hints = Vec::new();
        let most_bits = self.most_bits().min(MAX_DATA_BITS as usize);
        if most_bits > self.k {
            hints.push(format!("These {} cells could hold -k {most_bits}.", self.n));
        }
        let shortest = Self::shortest(self.k, false).n;
        if shortest < self.n {
            hints
                .push(format!("Without --length and --paper-labels, {shortest} cells are enough."));
        }
        // Past 2^53 a JSON number loses digits, so the size is always text.
        let facts = vec![
            ("family", "group".into()),
            ("weight", self.class.ones.into()),
            ("label_modulus", self.modulus.into()),
            ("label_sum", self.class.sum.into()),
            ("words_available", self.words().to_string().into()),
        ];
        Description { facts, hints, ..Description::default() }
    }

    /// Words in the class, of which the first `2^k` are codewords.
    pub fn words(&self) -> u128 {
        self.count(0, self.class)
    }

    fn most_bits(&self) -> usize {
        self.words().ilog2() as usize
    }

    fn has_paper_labels(&self) -> bool {
        self.modulus > self.n
    }

    fn shortest(k: usize, paper_labels: bool) -> Self {
        let lengths = (k + 1).max(*LENGTHS.start() as usize)..;
        let mut codes = lengths.map(|n| Self::counted(k, n, paper_labels));
        codes.find(|code| code.most_bits() >= k).expect("classes grow without bound")
    }

    /// Fills the table of counts, and takes the largest class, however small that is.
    fn counted(k: usize, n: usize, paper_labels: bool) -> Self {
        let (weight, modulus) = (n / 2, n + usize::from(paper_labels));
        let counts = vec![0; (n + 1) * (weight + 1) * modulus];
        let mut code = Self { k, n, modulus, class: Remaining { ones: weight, sum: 0 }, counts };
        let nothing_left = code.index(n, Remaining { ones: 0, sum: 0 });
        code.counts[nothing_left] = 1;
        let with_ones = |ones| (0..modulus).map(move |sum| Remaining { ones, sum });
        for cell in (0..n).rev() {
            for remaining in (0..=weight.min(n - cell)).flat_map(with_ones) {
                let if_set = code.after_one(cell, remaining).map(|rest| code.count(cell + 1, rest));
                let at = code.index(cell, remaining);
                code.counts[at] = code.count(cell + 1, remaining) + if_set.unwrap_or(0);
            }
        }
        let largest = with_ones(weight).min_by_key(|&class| Reverse(code.count(0, class)));
        code.class = largest.expect("there is a sum");
        code
    }

    #[inline]
    fn index(&self, cell: usize, Remaining { ones, sum }: Remaining) -> usize {
        (cell * (self.class.ones + 1) + ones) * self.modulus + sum
    }
}
