//! The binary codes that a user would otherwise pick. They are computed here, and not generated.

mod counts;
mod labels;

use statrs::function::factorial::ln_binomial;

use self::counts::Counts;
pub use self::counts::NEGLIGIBLE;
pub use self::labels::Labels;
use crate::bound::Support;
use crate::rates::{Method, Rate, Rates};
use crate::sample::{Sample, total};

/// A shortened binary code on Gray-coded cells.
#[derive(Clone, Debug)]
pub struct Baseline {
    labels: Labels,
    pub data_bits: usize,
    check_bits: usize,
    /// Wrong bits that it corrects.
    t: usize,
    is_secded: bool,
}

impl Baseline {
    /// The extended Hamming code.
    pub fn secded(labels: &Labels, data_bits: usize) -> Self {
        let check_bits = smallest_field(data_bits) + 1;
        Self { labels: labels.clone(), data_bits, check_bits, t: 1, is_secded: true }
    }

    /// The weakest BCH code that meets `target`; if none does, the one that comes closest.
    pub fn bch(labels: &Labels, data_bits: usize, sample: &Sample, target: f64) -> Self {
        let cell = one_cell(labels, sample);
        let mut closest: Option<(f64, Self)> = None;
        let smallest = smallest_field(data_bits);
        // Codes from larger fields would spend over three quarters of their cells on checks.
        for field in smallest..=smallest + 2 {
            let check_bits = bch_check_bits(field, data_bits);
            let (mut t, mut cells, mut counts) = (1, 0, cell.times(0));
            // A stronger code is longer, and so has more errors to correct: go on until it keeps up.
            loop {
                let (labels, check_bits_here) = (labels.clone(), check_bits[t - 1]);
                let code =
                    Self { labels, data_bits, check_bits: check_bits_here, t, is_secded: false };
                counts = counts.plus(&cell.times(code.cells() - cells));
                cells = code.cells();
                let failure = counts.above(t);
                if failure <= target {
                    return code;
                }
                if closest.as_ref().is_none_or(|(least, _)| failure < 0.99 * least) {
                    closest = Some((failure, code));
                }
                if t == check_bits.len() {
                    break;
                }
                t = counts.quantile(target).clamp(t + 1, check_bits.len());
            }
        }
        closest.expect("the smallest field has a code").1
    }

    pub fn cells(&self) -> usize {
        (self.data_bits + self.check_bits).div_ceil(self.labels.bits())
    }

    pub fn bits_per_cell(&self) -> f64 {
        self.data_bits as f64 / self.cells() as f64
    }

    /// Its name, where a cell has `q` levels.
    pub fn name(&self, q: u32) -> String {
        let (n, used) = (self.data_bits + self.check_bits, self.labels.levels.len());
        let code = match self.is_secded {
            true => format!("SECDED ({n},{})", self.data_bits),
            false => format!("BCH ({n},{}) t={}", self.data_bits, self.t),
        };
        if used == q as usize {
            format!("{code}, Gray")
        } else {
            format!("{code}, subset of {used} levels")
        }
    }

    /// The levels that it writes.
    pub fn levels(&self) -> &[lmecc_model::Level] {
        &self.labels.levels
    }

    /// The chance that a word has more wrong bits than the code corrects.
    pub fn failure(&self, sample: &Sample) -> f64 {
        one_cell(&self.labels, sample).times(self.cells()).above(self.t)
    }

    pub fn rates(&self, sample: &Sample, target: f64) -> Rates {
        let counts = one_cell(&self.labels, sample).times(self.cells());
        // A heavy error has a syndrome as good as random, and goes unnoticed if a light one shares it.
        let length = (self.data_bits + self.check_bits) as u64;
        let share = |bits| (ln_binomial(length, bits) - self.check_bits as f64 * 2f64.ln()).exp();
        let light = total((0..=self.t as u64).map(share));
        let unnoticed = |bits: usize| match bits {
            _ if !self.is_secded => light,
            2 => 0.0,
            // Its parity bit halves the syndromes that an error can have.
            _ => 2.0 * share(bits as u64 % 2),
        };
        let silent = total(counts.each_above(self.t).map(|(bits, p)| p * unnoticed(bits).min(1.0)));
        let of_word = |chances: &[f64]| Counts::of_cell(chances).times(self.cells()).above(self.t);
        Rates {
            failure: Rate::exact(counts.above(self.t)),
            silent: Rate { method: Method::Approximate, ..Rate::exact(silent) },
            support: Support::new(sample, &self.labels.wrong_bits(sample), of_word, target),
        }
    }
}

fn one_cell(labels: &Labels, sample: &Sample) -> Counts {
    Counts::of_cell(&labels.wrong_bits(sample).iter().map(|chance| chance.mean).collect::<Vec<_>>())
}

/// The least `m` for which a Hamming code of `2^m - 1` bits holds the data.
fn smallest_field(data_bits: usize) -> usize {
    (2..).find(|&m| (1 << m) > data_bits + m).expect("the lengths double")
}

/// The check bits for `t` = 1, 2, ..., while the data still fits in `2^field - 1` bits. They are the
/// roots of the generator: the first `2t` powers of a primitive element, and their conjugates.
fn bch_check_bits(field: usize, data_bits: usize) -> Vec<usize> {
    let length = (1usize << field) - 1;
    let (mut is_root, mut roots) = (vec![false; length], 0);
    let with_conjugates = |mut power: usize| {
        while !std::mem::replace(&mut is_root[power], true) {
            (power, roots) = (2 * power % length, roots + 1);
        }
        roots
    };
    (1..length)
        .step_by(2)
        .map(with_conjugates)
        .take_while(|roots| roots + data_bits <= length)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::shipped;

    #[test]
    fn check_bits_are_those_of_the_standard_tables() {
        assert_eq!(bch_check_bits(4, 5), [4, 8, 10]);
        assert_eq!(bch_check_bits(7, 64), [7, 14, 21, 28, 35, 42, 49, 56, 56, 63]);
        assert_eq!([4, 11, 12, 57, 64].map(smallest_field), [3, 4, 5, 6, 7]);
    }

    #[test]
    fn the_relaxed_chip_gives_the_known_figures() {
        let sample = shipped("rram-q8-relaxed");
        let labels = &Labels::fit(&sample)[0];
        let near =
            |found: f64, known: f64, slack: f64| assert!((found - known).abs() < slack, "{found}");

        let secded = Baseline::secded(labels, 64);
        assert_eq!((secded.name(8).as_str(), secded.cells()), ("SECDED (72,64), Gray", 24));
        near(secded.failure(&sample), 0.205, 0.005);

        let word = Baseline::bch(labels, 64, &sample, 0.005);
        assert_eq!((word.name(8).as_str(), word.cells()), ("BCH (92,64) t=4, Gray", 31));
        near(word.failure(&sample), 0.0042, 0.0001);

        let page = Baseline::bch(labels, 8192, &sample, 1e-9);
        near(page.bits_per_cell(), 2.24, 0.015);
        assert!(page.failure(&sample) <= 1e-9);
    }
}
