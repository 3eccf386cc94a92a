//! How the pages of an image lie in its file.

use serde::{Deserialize, Serialize};

use super::format::PageFormat;
use super::hex;
#[cfg(feature = "clap")]
use crate::switch::Switch;
use crate::{Result, refuse};

/// The most that a stride may add to a page, since whole strides are held in memory.
const MAX_GAP: usize = 1 << 20;
/// Whole blocks are held in memory too.
const MAX_BLOCK_PAGES: u32 = 4096;

/// Each field is the command-line option of the same name. None is a part of a design.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "Image", about = None, long_about = None))]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct ImageOptions {
    /// Each page takes this many bytes of the image; the rest is written as 0xFF, and skipped on reading
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub stride: Option<u32>,
    /// The form of the image (default bin)
    #[cfg_attr(feature = "clap", arg(long))]
    pub format: Option<ImageFormat>,
    /// With --scramble or sealed words: the number of the image's first page or word (default 0)
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub first_page: Option<u32>,
    /// What the image holds, for a design that has both pages and a memory
    #[cfg_attr(feature = "clap", arg(long, value_name = "WHAT"))]
    pub image_of: Option<ImageOf>,
    /// With --nand: the pages of an erase block, so that read-image finds the blocks that are marked bad
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub block_pages: Option<u32>,
    /// read-image leaves those blocks out of its output
    #[cfg_attr(feature = "clap", arg(long, switch()))]
    pub skip_bad: Option<bool>,
}

/// What an image holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum ImageOf {
    /// The pages of the page cores
    Pages,
    /// The words of the memory controller's array
    Memory,
}

/// The form of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum ImageFormat {
    /// The bytes of the cell side
    Bin,
    /// Text with a word a line, for $readmemh
    Hex,
}

impl ImageOptions {
    /// Whether the image is text.
    pub fn is_hex(self) -> bool {
        self.format == Some(ImageFormat::Hex)
    }

    /// The pages of a block, if marked blocks are to be found.
    pub fn block_pages(self, page: &PageFormat) -> Result<Option<usize>> {
        let first = self.first_page.unwrap_or(0);
        match self.block_pages {
            None if self.skip_bad == Some(true) => refuse!(
                "--skip-bad needs the pages of a block, from the chip's data sheet; add --block-pages, such as 64"
            ),
            None => Ok(None),
            Some(_) if page.nand().is_none() => {
                refuse!("only the pages of --nand have a bad-block marker; drop --block-pages")
            }
            Some(pages @ 1..=MAX_BLOCK_PAGES) if !first.is_multiple_of(pages) => refuse!(
                "--first-page {first} lies within a block of {pages} pages; dump from page {} on, or drop --block-pages",
                first - first % pages
            ),
            Some(pages @ 1..=MAX_BLOCK_PAGES) => Ok(Some(pages as usize)),
            Some(pages) => refuse!(
                "--block-pages {pages} is outside the limits of 1 to {MAX_BLOCK_PAGES}; many chips have --block-pages 64"
            ),
        }
    }

    /// The bytes that a page takes in an image that lmecc writes.
    pub fn page_length(self, page: &PageFormat) -> Result<usize> {
        let stored = page.stored_bytes();
        match self.stride.map(|stride| stride as usize) {
            _ if self.is_hex() && page.nand().is_some() => refuse!(
                "--format hex holds whole words, and a NAND page has other bytes among them; use --format bin"
            ),
            None if self.is_hex() => Ok(hex::page_length(page)),
            None => Ok(stored),
            Some(_) if self.is_hex() => {
                refuse!("--stride counts bytes, and --format hex holds words; drop one")
            }
            Some(stride) if stride < stored => refuse!(
                "--stride {stride} is less than the {stored} bytes that a page's cells take; \
                 use --stride {stored} or more, or a code with fewer check cells"
            ),
            Some(stride) if stride - stored > MAX_GAP => refuse!(
                "--stride {stride} leaves more than the limit of 1 MiB between pages; the most is --stride {}",
                stored + MAX_GAP
            ),
            Some(stride) => Ok(stride),
        }
    }
}
