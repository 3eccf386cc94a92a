//! The greedy search for a check matrix. A vector is held as a base-`q` number, so that
//! lexicographic order is counting.

use std::cmp::Reverse;

use num_integer::gcd;

use crate::{Level, Result, refuse};

/// The search visits no more vectors than this for one height.
const MOST_VECTORS: u64 = 1 << 24;

/// The errors of one cell: the integers from `-down` to `up` but 0. They differ mod `q`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorSet {
    /// Levels of a cell.
    pub q: u32,
    /// The largest fall.
    pub down: u32,
    /// The largest rise.
    pub up: u32,
}

impl ErrorSet {
    /// `down` and `up` are each below `q`.
    pub(super) fn new(q: u32, down: u32, up: u32) -> Result<Self> {
        if down + up >= q {
            let nearby = if down == up && q > 2 {
                format!("-l {} --symmetric", (q - 1) / 2)
            } else {
                format!("-l {down} --up {}", q - 1 - down)
            };
            refuse!(
                "{q} levels are too few for these errors: D = down + up + 1 = {} must be at most \
                 q; try {nearby}, or more --levels",
                down + up + 1
            );
        }
        Ok(Self { q, down, up })
    }

    /// `D`: the errors, and no error.
    pub fn span(self) -> u32 {
        self.down + self.up + 1
    }

    /// Each error, the largest fall first.
    pub fn iter(self) -> impl Iterator<Item = i32> {
        (-(self.down as i32)..=self.up as i32).filter(|&error| error != 0)
    }

    /// `error * entry mod q`.
    pub fn times(self, error: i32, entry: u32) -> u32 {
        (error * entry as i32).rem_euclid(self.q as i32) as u32
    }

    /// How many entries `error` gives the same product.
    fn ambiguity(self, error: i32) -> u32 {
        gcd(error.unsigned_abs(), self.q)
    }
}

/// A valid check matrix, which may have fewer data columns than were wanted.
pub(super) struct Matrix {
    errors: ErrorSet,
    height: usize,
    /// The unit columns, and then those of the data.
    accepted: Vec<u32>,
    /// A bit for each vector: it is zero, or the syndrome of an accepted column.
    used: Vec<u64>,
}

impl Matrix {
    /// The matrix of the fewest rows that has `k` data columns, or else the tallest one tried.
    pub fn shortest(errors: ErrorSet, lead: &[u32], k: usize) -> Self {
        let tallest = MOST_VECTORS.ilog(errors.q.into()) as usize;
        let search = |height| Self::search(errors, lead, height, k);
        let found = (1..tallest).map(search).find(|matrix| matrix.data_columns() == k);
        found.unwrap_or_else(|| search(tallest))
    }

    /// One greedy pass for up to `k` data columns. `lead` is valid and sorted, or empty.
    pub fn search(errors: ErrorSet, lead: &[u32], height: usize, k: usize) -> Self {
        let mut used = vec![0; errors.q.pow(height as u32).div_ceil(64) as usize];
        used[0] = 1;
        let mut matrix = Self { errors, height, accepted: Vec::new(), used };
        (0..height as u32).rev().for_each(|place| matrix.offer(errors.q.pow(place)));
        for vector in construction(errors, lead, height) {
            if matrix.data_columns() == k {
                break;
            }
            matrix.offer(vector);
        }
        matrix.offer_every_vector(k);
        matrix
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn data_columns(&self) -> usize {
        self.accepted.len() - self.height
    }

    /// In the order of the cells: the data, then the unit columns.
    pub fn columns(&self) -> impl Iterator<Item = u32> {
        let (units, data) = self.accepted.split_at(self.height);
        data.iter().chain(units).copied()
    }

    pub fn rows(&self) -> Vec<Vec<Level>> {
        let q = self.errors.q;
        let row = |place| self.columns().map(|h| (h / q.pow(place) % q) as Level).collect();
        (0..self.height as u32).rev().map(row).collect()
    }

    /// `error` times `vector`, entry by entry.
    pub fn syndrome(&self, mut vector: u32, error: i32) -> u32 {
        let (q, mut product, mut weight) = (self.errors.q, 0, 1);
        while vector > 0 {
            product += weight * self.errors.times(error, vector % q);
            (vector, weight) = (vector / q, weight * q);
        }
        product
    }

    fn is_used(&self, vector: u32) -> bool {
        self.used[vector as usize / 64] >> (vector % 64) & 1 == 1
    }

    /// Accepts `vector` if its syndromes differ from one another, and none is used.
    fn offer(&mut self, vector: u32) {
        let (q, errors) = (self.errors.q, self.errors);
        // Its multiples repeat after `q / common` of them.
        let entries = (0..self.height as u32).map(|place| vector / q.pow(place) % q);
        let common = entries.fold(q, gcd);
        if q / common < errors.span()
            || errors.iter().any(|error| self.is_used(self.syndrome(vector, error)))
        {
            return;
        }
        for error in errors.iter() {
            let syndrome = self.syndrome(vector, error);
            self.used[syndrome as usize / 64] |= 1 << (syndrome % 64);
        }
        self.accepted.push(vector);
    }

    /// Nearly every vector is turned down, so that is made fast: a syndrome is put together from
    /// those of the vector's two halves, and the errors that collide most are tried first.
    fn offer_every_vector(&mut self, k: usize) {
        let mut errors: Vec<_> = self.errors.iter().collect();
        errors.sort_by_key(|&error| (Reverse(self.errors.ambiguity(error)), error.abs()));
        let syndromes = |matrix: &Self, vector: u32| -> Vec<u32> {
            errors.iter().map(|&error| matrix.syndrome(vector, error)).collect()
        };
        let power = |places: usize| self.errors.q.pow(places as u32);
        let (vectors, low_halves) = (power(self.height), power(self.height / 2));
        let of_low_half: Vec<_> = (0..low_halves).map(|low| syndromes(self, low)).collect();
        for high in (0..vectors).step_by(low_halves as usize) {
            let of_high = syndromes(self, high);
            for (of_low, vector) in of_low_half.iter().zip(high..) {
                if self.data_columns() == k {
                    return;
                }
                if !of_high.iter().zip(of_low).any(|(high, low)| self.is_used(high + low)) {
                    self.offer(vector);
                }
            }
        }
    }
}

/// In order, the vectors whose first nonzero entry is in `lead`, and whose later entries are so
/// small that no error gives two of them the same product.
fn construction(errors: ErrorSet, lead: &[u32], height: usize) -> impl Iterator<Item = u32> {
    let q = errors.q;
    let bound = q / errors.iter().map(|error| errors.ambiguity(error)).fold(1, u32::max);
    (0..height as u32).flat_map(move |later| {
        let tail = move |count: u32| -> u32 {
            (0..later).map(|place| count / bound.pow(place) % bound * q.pow(place)).sum()
        };
        lead.iter().flat_map(move |first| {
            (0..bound.pow(later)).map(move |count| first * q.pow(later) + tail(count))
        })
    })
}
