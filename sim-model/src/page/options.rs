//! The options that choose a page format.

use serde::{Deserialize, Serialize};

#[cfg(feature = "clap")]
use crate::switch::Switch;

/// Chooses a page format. Each field is the command-line option of the same name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "Page", about = None, long_about = None))]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct PageOptions {
    /// Bytes in a page, spare bytes included
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub page_bytes: Option<u32>,
    /// The check over a whole page (default crc32c)
    #[cfg_attr(feature = "clap", arg(long))]
    pub crc: Option<Crc>,
    /// The bit pattern of each level: gray (default), binary, or a list P0,P1,...
    #[cfg_attr(feature = "clap", arg(long))]
    pub map: Option<String>,
    /// Cells are given as their bit patterns, and not as level numbers
    #[cfg_attr(feature = "clap", arg(long, switch()))]
    pub patterns: Option<bool>,
    /// The level of an erased cell (default 0)
    #[cfg_attr(feature = "clap", arg(long, value_name = "L"))]
    pub erased_level: Option<u32>,
    /// The most cells of an erased page that may be off that level (default 2)
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub erased_threshold: Option<u32>,
}

/// The check over a whole page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Crc {
    /// Four bytes of CRC-32C
    Crc32c,
    /// No check: a miscorrected word goes unseen
    None,
}
