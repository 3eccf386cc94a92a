//! Binary codes that correct `t` flipped bits, and detect any number of flips that go one way.
//!
//! Of any two codewords, each has a 1 in at least `t + 1` cells where the other has a 0.

mod group;
mod hadamard;

use super::proposal::{Brief, Proposal};
use super::{Description, Family, Scheme, Shape};
use crate::guarantee::{ErrorClass, Guarantee, Moves, Spread};
use crate::{BinaryFamily, CodeOptions, Level, Result};
pub use group::{Group, Remaining};
pub use hadamard::Hadamard;

pub(crate) const FAMILY: Family = Family {
    name: "unidirectional",
    takes: &["data-cells", "family", "length", "paper-labels"],
    build: |options| Ok(Box::new(Unidirectional::new(options)?)),
    propose,
};

/// These codes are for cells of one bit, and come only in short words.
fn propose(brief: &Brief) -> Vec<Proposal> {
    let group = |k| CodeOptions { data_cells: Some(k), ..CodeOptions::default() };
    let hadamard = |length| CodeOptions {
        family: Some(BinaryFamily::Hadamard),
        length: Some(length),
        ..CodeOptions::default()
    };
    let codes = [8, 16].map(group).into_iter().chain([8, 16, 32, 64].map(hadamard));
    brief.for_each_word("", |_| codes.clone().filter(|_| brief.q() == 2).collect())
}

/// The parameters of a unidirectional code. The data cells are a number, which selects a word.
#[derive(Clone, Debug)]
pub enum Unidirectional {
    /// Words of one weight and one sum of labels.
    Group(Group),
    /// Rows of a Hadamard matrix: the simplex, Reed-Muller and Hadamard codes.
    Hadamard(Hadamard),
}

impl Unidirectional {
    fn new(options: &CodeOptions) -> Result<Self> {
        Ok(match options.family.unwrap_or(BinaryFamily::Group) {
            BinaryFamily::Group => Self::Group(Group::new(options)?),
            BinaryFamily::Simplex => Self::Hadamard(Hadamard::new(options, true)?),
            BinaryFamily::Hadamard => Self::Hadamard(Hadamard::new(options, false)?),
        })
    }

    fn corrects(&self) -> usize {
        match self {
            Self::Group(_) => 1,
            Self::Hadamard(code) => code.corrects(),
        }
    }
}

impl Scheme for Unidirectional {
    fn shape(&self) -> Shape {
        let (Self::Group(Group { k, n, .. }) | Self::Hadamard(Hadamard { k, n, .. })) = *self;
        Shape { q: 2, k, n, data_levels: 2 }
    }

    fn data_positions(&self) -> Option<Vec<usize>> {
        None
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        let number = data.iter().fold(0, |high, &bit| high << 1 | u64::from(bit));
        match self {
            Self::Group(code) => code.unrank(number, codeword),
            Self::Hadamard(code) => code.write_word(number, codeword),
        }
    }

    fn correct(&self, received: &[Level], codeword: &mut [Level], data: &mut [Level]) -> bool {
        let found = match self {
            Self::Group(code) => code.correct(received, codeword),
            Self::Hadamard(code) => code.correct(received, codeword),
        };
        let Some(number) = found else { return false };
        data.iter_mut().rev().zip(0..).for_each(|(bit, at)| *bit = (number >> at & 1) as Level);
        true
    }

    fn guarantee(&self) -> Guarantee {
        let t = self.corrects();
        let flips =
            |spread| ErrorClass::new(Moves::Limited { down: 1, up: 1, wrap: false }, spread);
        let corrected =
            if t == 1 { "1 flipped bit".into() } else { format!("up to {t} flipped bits") };
        Guarantee {
            sentence: format!(
                "Corrects {corrected}, and flags {} flips or any larger number that all go one \
                 way; more flips that go both ways may be miscorrected.",
                t + 1
            ),
            corrects: Some(flips(Spread::AtMost(t))),
            detects: vec![flips(Spread::AtMost(t + 1)), flips(Spread::All).one_way(true)],
        }
    }

    fn identity(&self) -> String {
        match self {
            Self::Group(code) => {
                format!("group k={} n={} modulus={}", code.k, code.n, code.modulus)
            }
            Self::Hadamard(code) => format!("{} n={}", code.family(), code.n),
        }
    }

    fn describe(&self) -> Description {
        let mut description = match self {
            Self::Group(code) => code.describe(),
            Self::Hadamard(code) => code.describe(),
        };
        description.facts.insert(1, ("corrects", self.corrects().into()));
        description
    }
}
