//! The simplex, Reed-Muller and Hadamard codes, whose words are rows of a Hadamard matrix.

use std::ops::RangeInclusive;

use super::Description;
use crate::radix::prime_factors;
use crate::{CodeOptions, Level, Result, refuse};

const ORDERS: RangeInclusive<usize> = 8..=256;

/// The cells of a word, cell 0 in the lowest bit.
type Packed = [u64; *ORDERS.end() / 64];

/// The parameters of a code made from a Hadamard matrix.
#[derive(Clone, Debug)]
pub struct Hadamard {
    /// Data bits.
    pub k: usize,
    /// Cells.
    pub n: usize,
    /// `h`: the rows of the matrix, and its columns.
    pub order: usize,
    words: Vec<Packed>,
}

impl Hadamard {
    pub(super) fn new(options: &CodeOptions, simplex: bool) -> Result<Self> {
        let family = if simplex { "simplex" } else { "hadamard" };
        if options.data_cells.is_some() {
            refuse!("--length sets the data bits of --family {family}; drop -k/--data-cells");
        }
        if options.paper_labels == Some(true) {
            refuse!("only --family group has labels; drop --paper-labels");
        }
        let Some(n) = options.length.map(|n| n as usize) else {
            let example = 16 - usize::from(simplex);
            refuse!("say how many cells a word has with --length, such as --length {example}");
        };
        let orders = ORDERS.filter(|&h| if simplex { h.is_power_of_two() } else { can_build(h) });
        let lengths: Vec<_> = orders.map(|order| order - usize::from(simplex)).collect();
        if let Err(above) = lengths.binary_search(&n) {
            let neighbours = &lengths[above.saturating_sub(1)..lengths.len().min(above + 1)];
            let flags: Vec<_> = neighbours.iter().map(|n| format!("--length {n}")).collect();
            let rule = match simplex {
                true => "one less than a power of two, from 7 to 255",
                false => {
                    "a multiple of 4 from 8 to 256 that is one more than a prime, or such a number \
                     doubled any number of times"
                }
            };
            refuse!(
                "no {family} code of length {n} can be built: the length must be {rule}; the \
                 nearest is {}",
                flags.join(" or ")
            );
        }
        let mut code = Self { k: 0, n, order: n + usize::from(simplex), words: Vec::new() };
        code.k = code.words_available().ilog2() as usize;
        let matrix = matrix(code.order);
        let word = |number: usize| match simplex {
            true => packed(matrix[number + 1][1..].iter().copied()),
            false => packed(matrix[number / 2 + 1].iter().map(|&bit| bit ^ (number % 2 == 1))),
        };
        code.words = (0..1 << code.k).map(word).collect();
        Ok(code)
    }

    /// Whether the matrix's first column is left out, and no row is inverted.
    pub fn is_simplex(&self) -> bool {
        self.n < self.order
    }

    /// `t`.
    pub fn corrects(&self) -> usize {
        self.order / 4 - 1
    }

    /// One cell of the codeword for `number`.
    #[inline]
    pub fn cell(&self, number: usize, at: usize) -> bool {
        self.words[number][at / 64] >> (at % 64) & 1 == 1
    }

    pub(super) fn write_word(&self, number: u64, codeword: &mut [Level]) {
        for (at, cell) in codeword.iter_mut().enumerate() {
            *cell = self.cell(number as usize, at).into();
        }
    }

    /// Writes the codeword that is at most `t` flips from `received`, and gives its number.
    pub(super) fn correct(&self, received: &[Level], codeword: &mut [Level]) -> Option<u64> {
        let read = packed(received.iter().map(|&cell| cell == 1));
        let read = &read[..self.n.div_ceil(64)];
        let is_near = |word: &Packed| {
            let flips = read.iter().zip(word).map(|(read, word)| (read ^ word).count_ones());
            flips.sum::<u32>() as usize <= self.corrects()
        };
        let number = self.words.iter().position(is_near)? as u64;
        self.write_word(number, codeword);
        Some(number)
    }

    pub(super) fn family(&self) -> &'static str {
        if self.is_simplex() { "simplex" } else { "hadamard" }
    }

    pub(super) fn describe(&self) -> Description {
        let facts = vec![
            ("family", self.family().into()),
            ("words_available", self.words_available().to_string().into()),
        ];
        let hint = self.is_simplex().then(|| {
            format!(
                "--family hadamard --length {} holds one more bit in one more cell.",
                self.order
            )
        });
        Description { facts, hints: Vec::from_iter(hint), ..Description::default() }
    }

    /// Row 0 is of no use: it and its inverse are a one-way error from every word.
    fn words_available(&self) -> usize {
        (self.order - 1) * if self.is_simplex() { 1 } else { 2 }
    }
}

fn packed(bits: impl Iterator<Item = bool>) -> Packed {
    let mut word = Packed::default();
    bits.enumerate().for_each(|(at, bit)| word[at / 64] |= u64::from(bit) << (at % 64));
    word
}

fn is_paley_order(order: usize) -> bool {
    order.is_multiple_of(4) && prime_factors(order as u32 - 1).len() == 1
}

fn can_build(order: usize) -> bool {
    order.is_power_of_two()
        || is_paley_order(order)
        || (order.is_multiple_of(2) && can_build(order / 2))
}

/// Row 0 and column 0 are zero, and any two rows differ in half their places.
fn matrix(order: usize) -> Vec<Vec<bool>> {
    let entries = |entry: &dyn Fn(usize, usize) -> bool| {
        (0..order).map(|row| (0..order).map(|col| entry(row, col)).collect()).collect()
    };
    if order.is_power_of_two() {
        entries(&|row, col| (row & col).count_ones() % 2 == 1)
    } else if is_paley_order(order) {
        let prime = order - 1;
        let mut is_square = vec![false; prime];
        (1..prime).for_each(|root| is_square[root * root % prime] = true);
        entries(&|row, col| row > 0 && col > 0 && !is_square[(col + prime - row) % prime])
    } else {
        let (half, inner) = (order / 2, matrix(order / 2));
        entries(&|row, col| inner[row % half][col % half] ^ (row >= half && col >= half))
    }
}
