//! The raw page of a NAND chip: sectors that each stand alone, around the bad-block marker.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::codes::bch::{Binary, MAX_ERRORS};

/// The first bytes of the spare area, which mark a bad block.
pub const MARKER_BYTES: usize = 2;
/// A sector is scrambled under its page's number, XORed with its own from this bit up.
pub const SECTOR_NUMBER_SHIFT: usize = 26;

/// Where a NAND page keeps its sectors' ECC bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Layout {
    /// That of Linux's software BCH: the data, and all ECC bytes at the end of the spare area
    #[default]
    Linux,
    /// Each sector's data, meta bytes, CRC and ECC bytes follow each other
    Sectors,
}

/// The sizes of a raw page and of its parts, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Nand {
    /// `DATA` of `--nand`.
    pub data_bytes: usize,
    /// `SPARE` of `--nand`.
    pub spare_bytes: usize,
    /// `--layout`.
    pub layout: Layout,
    /// The data of a sector.
    pub sector_bytes: usize,
    /// What a sector protects beside its data.
    pub meta_bytes: usize,
    /// The check bits of a sector, and the ones that fill their last byte.
    pub ecc_bytes: usize,
}

impl Nand {
    /// In a page.
    pub fn sectors(&self) -> usize {
        self.data_bytes / self.sector_bytes
    }

    /// The page with its spare area.
    pub fn raw_bytes(&self) -> usize {
        self.data_bytes + self.spare_bytes
    }

    /// The spare bytes that neither the marker nor any sector takes. They are not protected.
    pub fn free(&self) -> Range<usize> {
        let taken = self.sectors() * (self.word_bytes() - self.sector_bytes);
        let after_marker = self.data_bytes + MARKER_BYTES;
        match self.layout {
            Layout::Linux => after_marker..self.raw_bytes() - taken,
            Layout::Sectors => after_marker + taken..self.raw_bytes(),
        }
    }

    /// Where the bad-block marker is.
    pub fn marker(&self) -> Range<usize> {
        self.data_bytes..self.data_bytes + MARKER_BYTES
    }
}

/// What the command, the generator and the test benches need.
#[doc(hidden)]
impl Nand {
    /// What a page core takes for a sector: its data, and then its meta bytes.
    pub fn payload_bytes(&self) -> usize {
        self.sector_bytes + self.meta_bytes
    }

    /// Those, and any CRC.
    pub fn message_bytes(&self) -> usize {
        self.payload_bytes() + if self.layout == Layout::Sectors { 4 } else { 0 }
    }

    /// All that is stored of a sector.
    pub fn word_bytes(&self) -> usize {
        self.message_bytes() + self.ecc_bytes
    }

    /// What a page has in the file of `--spare`.
    pub fn side_bytes(&self) -> usize {
        match self.layout {
            Layout::Linux => self.free().len(),
            Layout::Sectors => self.sectors() * self.meta_bytes,
        }
    }

    /// Where the bytes of a sector's word lie in the raw page, in their order. One run may be empty.
    pub fn runs(&self, sector: usize) -> [Range<usize>; 2] {
        let run = |start: usize, length: usize| start..start + length;
        match self.layout {
            Layout::Linux => [
                run(sector * self.sector_bytes, self.sector_bytes),
                run(self.free().end + sector * self.ecc_bytes, self.ecc_bytes),
            ],
            Layout::Sectors => {
                let start = sector * self.word_bytes();
                let before = self.data_bytes.saturating_sub(start).min(self.word_bytes());
                [run(start, before), run(start + before + MARKER_BYTES, self.word_bytes() - before)]
            }
        }
    }

    /// The words of a raw page, back to back.
    pub fn gather(&self, raw: &[u8]) -> Vec<u8> {
        self.all_runs().map(|run| &raw[run]).collect::<Vec<_>>().concat()
    }

    /// The inverse. All other bytes become 0xFF.
    pub fn scatter(&self, mut words: &[u8], raw: &mut [u8]) {
        raw.fill(0xFF);
        for run in self.all_runs() {
            let (own, rest) = words.split_at(run.len());
            raw[run].copy_from_slice(own);
            words = rest;
        }
    }

    /// The same page with sectors that correct `t` bits, if those fit.
    pub fn with_strength(self, t: usize) -> Option<Self> {
        let code = Binary::new(8 * self.message_bytes(), t, false)?;
        let page = Self { ecc_bytes: code.check_bits.div_ceil(8), ..self };
        (page.sectors() * page.word_bytes() + MARKER_BYTES <= page.raw_bytes()).then_some(page)
    }

    /// The largest `t` that fits; 0 if none does.
    pub fn largest_strength(self) -> usize {
        Vec::from_iter(1..=MAX_ERRORS).partition_point(|&t| self.with_strength(t).is_some())
    }

    fn all_runs(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.sectors()).flat_map(|sector| self.runs(sector))
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Linux => "linux",
            Self::Sectors => "sectors",
        })
    }
}

/// As `--nand` spells it.
impl fmt::Display for Nand {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}+{}", self.data_bytes, self.spare_bytes)
    }
}
