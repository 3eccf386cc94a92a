//! The options that choose a page format.

use serde::{Deserialize, Serialize};

use super::nand::Layout;
#[cfg(feature = "clap")]
use crate::switch::Switch;
use crate::{Code, CodeOptions, Error, Result, refuse};

/// The largest page.
pub const MAX_PAGE_BYTES: u32 = 65_536;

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
    /// Cells of 1, 2 or 4 bits fill the bytes of the cell side, the first on top
    #[cfg_attr(feature = "clap", arg(long, switch()))]
    pub packed: Option<bool>,
    /// XOR each page with a keystream that its number chooses, so that all levels are about equally frequent
    #[cfg_attr(feature = "clap", arg(long, switch()))]
    pub scramble: Option<bool>,
    /// bch, in place of -k: store a page and its CRC in this many words
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub sectors: Option<u32>,
    /// The level of an erased cell (default 0)
    #[cfg_attr(feature = "clap", arg(long, value_name = "L"))]
    pub erased_level: Option<u32>,
    /// The most cells of an erased page that may be off that level (default 2, or fewer if that could hide an error that the code flags)
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub erased_threshold: Option<u32>,
    /// In place of --page-bytes and a code: the page of a NAND chip, such as 2048+64. It needs only -t
    #[cfg_attr(feature = "clap", arg(long, value_name = "DATA+SPARE", help_heading = "NAND"))]
    pub nand: Option<String>,
    /// Where that page keeps its ECC bytes (default linux)
    #[cfg_attr(feature = "clap", arg(long, help_heading = "NAND"))]
    pub layout: Option<Layout>,
    /// The data that each of its sectors holds: 512 (default), 1024 or 2048
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "NAND"))]
    pub sector_bytes: Option<u32>,
    /// With --layout sectors: bytes of your own that each sector protects too (default 0)
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "NAND"))]
    pub meta_bytes: Option<u32>,
}

impl PageOptions {
    /// The code for these pages. It is [`Code::new`], but `sectors` may stand in for `data_cells`,
    /// and `nand` for all but `errors`.
    pub fn code(&self, options: &CodeOptions) -> Result<Code> {
        if let Some(chip) = self.chip()? {
            return Code::new(&chip.fitted(options)?.1);
        }
        let Some(sectors) = self.sectors else { return Code::new(options) };
        if !options.code.as_ref().is_some_and(|family| family.eq_ignore_ascii_case("bch")) {
            refuse!("--sectors is for --code bch; add that, or give -k in its place");
        } else if let Some(k) = options.data_cells {
            refuse!("--sectors chooses the data bits of a word; drop it, or drop -k {k}");
        }
        let bytes = self.checked_page_bytes()? + if self.crc == Some(Crc::None) { 0 } else { 4 };
        if !(1..=bytes).contains(&sectors) {
            refuse!(
                "--sectors {sectors} is outside the limits of 1 to the {bytes} bytes to store; try --sectors {}",
                bytes.div_ceil(1024)
            );
        }
        let k = 8 * bytes.div_ceil(sectors);
        Code::new(&CodeOptions { data_cells: Some(k), ..options.clone() }).map_err(|error| {
            match error {
                Error::Invalid(cause) if cause.contains("use -k") => Error::Invalid(format!(
                    "--sectors {sectors} means -k {k}: {cause}, as with --sectors {}",
                    bytes.div_ceil(2048)
                )),
                other => other,
            }
        })
    }

    pub(super) fn checked_page_bytes(&self) -> Result<u32> {
        match self.page_bytes {
            None => refuse!("say how large a page is with --page-bytes, such as --page-bytes 4096"),
            Some(bytes @ 1..=MAX_PAGE_BYTES) => Ok(bytes),
            Some(bytes) => refuse!(
                "--page-bytes {bytes} is outside the limits of 1 to {MAX_PAGE_BYTES}; \
                 the nearest is --page-bytes {}",
                bytes.clamp(1, MAX_PAGE_BYTES)
            ),
        }
    }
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
