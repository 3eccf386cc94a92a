//! The arithmetic of each family, and what a family must provide.

use std::any::Any;
use std::ops::Range;

use self::proposal::{Brief, Proposal};
use crate::channel::Channel;
use crate::guarantee::Guarantee;
use crate::{CodeOptions, Level, Result, refuse};

pub mod all_error;
pub mod array;
pub mod bch;
pub mod blocks;
pub mod cell_code;
pub mod detect;
mod digit_rates;
pub mod limits;
pub mod non_systematic;
pub mod pairs;
pub mod proposal;
pub mod single_error;
pub mod unidirectional;

/// Lists each module's `FAMILY`. The modules are declared outside it, where rustfmt can find them.
macro_rules! families {
    ($($module:ident,)+) => {
        /// The first is the default.
        const FAMILIES: &[Family] = &[$($module::FAMILY),+];
    };
}

families! {
    all_error,
    pairs,
    non_systematic,
    single_error,
    detect,
    array,
    unidirectional,
    bch,
}

/// One value of `--code`.
pub(crate) struct Family {
    pub name: &'static str,
    /// The long names of its options. Any other is refused before `build` runs.
    pub takes: &'static [&'static str],
    pub build: fn(&CodeOptions) -> Result<Box<dyn Scheme>>,
    /// What `explore` should try on a channel. It passes over options that are refused.
    pub propose: fn(&Brief) -> Vec<Proposal>,
}

/// The sizes of a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// Levels of a stored cell.
    pub q: u32,
    /// Data cells.
    pub k: usize,
    /// Stored cells.
    pub n: usize,
    /// Levels of a data cell.
    pub data_levels: u32,
}

/// What `info` says of a code beyond its sizes and its guarantee.
#[derive(Clone, Debug, Default)]
pub struct Description {
    /// Parameters, under their snake-case JSON keys.
    pub facts: Vec<(&'static str, serde_json::Value)>,
    /// Bounds on the best rate that any code has for these errors; equal when it is known.
    pub capacity: Option<(f64, f64)>,
    /// Sentences that name a better choice of options.
    pub hints: Vec<String>,
    /// A drawing for a terminal, such as a check matrix.
    pub figure: Option<String>,
}

/// A code's arithmetic. [`Code`](crate::Code) checks lengths and levels first, and derives the status.
pub trait Scheme: Any + Send + Sync {
    /// The sizes.
    fn shape(&self) -> Shape;

    /// Where each data cell stands in the stored word; `None` if the code is not systematic.
    fn data_positions(&self) -> Option<Vec<usize>> {
        Some((0..self.shape().k).collect())
    }

    /// The levels that its cells are written to, if the code chooses some.
    fn stored_levels(&self) -> Option<Vec<Level>> {
        None
    }

    /// The code over its bits, if it is built on one. Its pages then report `max_errors`.
    fn binary(&self) -> Option<&bch::Binary> {
        None
    }

    /// Fills all of `codeword`.
    fn encode(&self, data: &[Level], codeword: &mut [Level]);

    /// Turns `codeword`, a copy of `received`, into the codeword whose ball holds that, or returns
    /// false. All cells are below `q`. Only a code that is not systematic has to fill `data`.
    fn correct(&self, received: &[Level], codeword: &mut [Level], data: &mut [Level]) -> bool;

    /// Whether its words are too long for word cores, so that page cores stream them.
    fn streams(&self) -> bool {
        false
    }

    /// Gives `data` what an uncorrectable word of a page holds in place, if the word streams. A cell
    /// that is no level counts as zeros.
    fn salvage(&self, _received: &[Level], _data: &mut [Level]) {}

    /// The errors that it corrects and detects.
    fn guarantee(&self) -> Guarantee;

    /// The parameters, spelled one way. The fingerprint hashes this text, so it must never change.
    fn identity(&self) -> String;

    /// The rest of what `info` prints. This may search, so no other command calls it.
    fn describe(&self) -> Description;

    /// Its name in a table, if its options do not make a good one.
    fn title(&self) -> Option<String> {
        None
    }

    /// The smallest `--block` that costs no cell, if it makes the circuit smaller.
    fn free_block(&self) -> Option<usize> {
        None
    }

    /// The chances that a word of uniform data is flagged, and that it is wrong without a flag, if
    /// the family can work them out. `explore` otherwise finds them from the guarantee.
    fn exact_rates(&self, _: &Channel) -> Option<[f64; 2]> {
        None
    }

    /// The share of some cells that each level fills, for uniform data. A family gives this if its
    /// words are too long to simulate, and its cells are as good as independent.
    fn level_shares(&self, _cells: Range<usize>) -> Option<Vec<f64>> {
        None
    }

    /// For such words: about how likely an error that costs so much past the budget is to go unflagged.
    fn miscorrected(&self, _cost: usize) -> f64 {
        1.0
    }
}

/// The values of `--code`.
pub fn family_names() -> Vec<&'static str> {
    FAMILIES.iter().map(|family| family.name).collect()
}

/// What every family would try on a channel.
pub fn proposals(brief: &Brief) -> Vec<Proposal> {
    let of_family = |family: &Family| {
        let mut proposals = (family.propose)(brief);
        proposals.iter_mut().for_each(|proposal| proposal.options.code = Some(family.name.into()));
        proposals
    };
    FAMILIES.iter().flat_map(of_family).collect()
}

pub(crate) fn build(options: &CodeOptions) -> Result<(&'static str, Box<dyn Scheme>)> {
    let name = options.code.as_deref().unwrap_or(FAMILIES[0].name);
    let Some(family) = FAMILIES.iter().find(|family| family.name.eq_ignore_ascii_case(name)) else {
        refuse!("there is no --code {name:?}; choose from {}", family_names().join(", "));
    };
    let takes = |family: &Family, option: &str| option == "code" || family.takes.contains(&option);
    if let Some(option) = options.given().into_iter().find(|option| !takes(family, option)) {
        let takers: Vec<_> =
            FAMILIES.iter().filter(|other| takes(other, &option)).map(|other| other.name).collect();
        refuse!(
            "the {} code has no use for --{option}; drop it, or choose --code {}",
            family.name,
            takers.join(" or ")
        );
    }
    Ok((family.name, (family.build)(options)?))
}
