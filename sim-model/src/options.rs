//! The options that choose a code, as flags, config files and manifests spell them.

use serde::{Deserialize, Serialize};

#[cfg(feature = "clap")]
use crate::switch::Switch;
use crate::{Result, refuse};

pub(crate) const MAX_LEVELS: u32 = 512;
pub(crate) const MAX_DATA_CELLS: u32 = 4096;

/// Chooses a code. Start from [`Default`], and set the fields that the family takes.
///
/// Each field is the command-line option of the same name. [`Code::new`](crate::Code::new) checks them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "Code", about = None, long_about = None))]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct CodeOptions {
    /// The family, as `lmecc gen --help` lists them (default all-error)
    #[cfg_attr(feature = "clap", arg(long, value_name = "FAMILY"))]
    pub code: Option<String>,
    /// Levels that a cell can hold
    #[cfg_attr(feature = "clap", arg(short = 'q', long, value_name = "Q"))]
    pub levels: Option<u32>,
    /// Data cells in a word; bits, for bch and the other codes that are not systematic
    #[cfg_attr(feature = "clap", arg(short = 'k', long, value_name = "K"))]
    pub data_cells: Option<u32>,
    /// Largest fall of a cell, in levels (default 0)
    #[cfg_attr(feature = "clap", arg(short = 'l', long, value_name = "L"))]
    pub down: Option<u32>,
    /// Largest rise of a cell, in levels (default 0)
    #[cfg_attr(feature = "clap", arg(long, value_name = "L"))]
    pub up: Option<u32>,
    /// Cells rise as far as they fall
    #[cfg_attr(feature = "clap", arg(long, switch()))]
    pub symmetric: Option<bool>,
    /// What each level may be read as, in place of a fall and a rise: LO-HI,LO-HI,...
    #[cfg_attr(feature = "clap", arg(long, value_name = "RANGES"))]
    pub reach: Option<String>,
    /// Levels form a ring, so the top one can rise to 0
    #[cfg_attr(feature = "clap", arg(long, switch()))]
    pub wrap: Option<bool>,
    /// Code the data in runs of this many cells, which keeps the circuit small
    #[cfg_attr(feature = "clap", arg(long, value_name = "CELLS"))]
    pub block: Option<u32>,
    /// Also flag cells that went up to G levels past the limits (1 if G is left out); bch: one wrong bit more
    #[cfg_attr(feature = "clap", arg(long, value_name = "G", num_args = 0..=1, default_missing_value = "1"))]
    pub guard: Option<u32>,
    /// single-error: the lead set that the check matrix starts from
    #[cfg_attr(feature = "clap", arg(long, value_name = "B1,B2,...", value_delimiter = ','))]
    pub lead: Option<Vec<u32>>,
    /// bch: the wrong bits to correct. detect: the most cells in error (default: all of them)
    #[cfg_attr(feature = "clap", arg(short = 't', long, value_name = "T"))]
    pub errors: Option<u32>,
    /// bch: the levels to write (default: all, or those that the fall and rise keep apart)
    #[cfg_attr(feature = "clap", arg(long, value_name = "L0,L1,...", value_delimiter = ',', action = clap::ArgAction::Set))]
    pub r#use: Option<Vec<u32>>,
    /// bch: the lowest read that counts as each written level but the first (default: halfway)
    #[cfg_attr(feature = "clap", arg(long, value_name = "T1,T2,...", value_delimiter = ',', action = clap::ArgAction::Set))]
    pub thresholds: Option<Vec<u32>>,
    /// array: rows, which is the length of a burst
    #[cfg_attr(feature = "clap", arg(long))]
    pub rows: Option<u32>,
    /// array: columns, which is the number of diagonals
    #[cfg_attr(feature = "clap", arg(long))]
    pub cols: Option<u32>,
    /// array: largest move of a cell in a burst (default: any)
    #[cfg_attr(feature = "clap", arg(long))]
    pub delta: Option<u32>,
    /// array: how to pack both sets of parities into one line of cells (default none)
    #[cfg_attr(feature = "clap", arg(long))]
    pub pack: Option<Pack>,
    /// array: the line that holds the packed parities (default column)
    #[cfg_attr(feature = "clap", arg(long, value_name = "LINE"))]
    pub pack_into: Option<PackInto>,
    /// unidirectional: the construction (default group)
    #[cfg_attr(feature = "clap", arg(long))]
    pub family: Option<BinaryFamily>,
    /// unidirectional: cells in a word
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub length: Option<u32>,
    /// unidirectional: label the cells of the group code as Bose and Rao do
    #[cfg_attr(feature = "clap", arg(long, switch()))]
    pub paper_labels: Option<bool>,
}

/// How an array code packs both sets of parities into one line of cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Pack {
    /// A row and a column of check cells
    None,
    /// The densest packing
    Arithmetic,
    /// Packing that is only wiring
    BitField,
}

/// The line of an array that holds the packed parities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PackInto {
    /// The last column
    Column,
    /// The last row
    Row,
}

/// The construction of a binary unidirectional code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BinaryFamily {
    /// Words of one weight and one sum of labels; corrects one bit
    Group,
    /// Rows of a Hadamard matrix, less the first column
    Simplex,
    /// Rows of a Hadamard matrix and their inverses; Reed-Muller at powers of two
    Hadamard,
}

impl CodeOptions {
    /// The long names of the options that are in force.
    pub(crate) fn given(&self) -> Vec<String> {
        let serde_json::Value::Object(options) = serde_json::json!(self) else {
            unreachable!("a struct is a JSON object")
        };
        let in_force = |value: &serde_json::Value| !value.is_null() && *value != false;
        options.into_iter().filter(|(_, value)| in_force(value)).map(|(name, _)| name).collect()
    }

    /// `q`, which must be given.
    #[doc(hidden)]
    pub fn q(&self) -> Result<u32> {
        match self.levels {
            None => refuse!("say how many levels a cell holds with -q/--levels, such as -q 16"),
            Some(q @ 2..=MAX_LEVELS) => Ok(q),
            Some(q) => refuse!(
                "--levels {q} is outside the limits of 2 to {MAX_LEVELS}; the nearest is -q {}",
                q.clamp(2, MAX_LEVELS)
            ),
        }
    }

    /// `k`, which must be given.
    pub(crate) fn k(&self) -> Result<usize> {
        match self.data_cells {
            None => {
                refuse!("say how many data cells a word has with -k/--data-cells, such as -k 16")
            }
            Some(k @ 1..=MAX_DATA_CELLS) => Ok(k as usize),
            Some(k) => refuse!(
                "--data-cells {k} is outside the limits of 1 to {MAX_DATA_CELLS}; the nearest is -k {}",
                k.clamp(1, MAX_DATA_CELLS)
            ),
        }
    }

    /// The largest fall and rise: not both zero, and each below `q`.
    pub(crate) fn down_and_up(&self) -> Result<(u32, u32)> {
        let down = self.down.unwrap_or(0);
        let up = match (self.symmetric == Some(true), self.up) {
            (true, Some(up)) => refuse!(
                "--symmetric already makes the rise equal the fall; drop it, or drop --up {up}"
            ),
            (true, None) => down,
            (false, up) => up.unwrap_or(0),
        };
        if down == 0 && up == 0 {
            refuse!(
                "the code would cover no error; give a fall with -l/--down or a rise with --up, \
                 as in -l 1 --symmetric"
            );
        }
        let q = self.q()?;
        for (flag, size) in [("--down", down), ("--up", up)] {
            if size >= q {
                refuse!(
                    "a cell of {q} levels cannot move by {size}; try {flag} 1, or more --levels"
                );
            }
        }
        Ok((down, up))
    }

    pub(crate) fn wraps(&self) -> bool {
        self.wrap == Some(true)
    }

    /// The cells in a full run: `k` unless a smaller block is given.
    pub(crate) fn run_length(&self) -> Result<usize> {
        let k = self.k()?;
        match self.block {
            Some(0) => {
                refuse!("--block 0 would hold no cell; use --block 1 or more, or leave it out")
            }
            Some(block) => Ok(k.min(block as usize)),
            None => Ok(k),
        }
    }
}
