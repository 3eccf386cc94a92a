//! Signs that an image was written with other options, although its pages read as good.
//!
//! An image does not record its options. A wrong one mostly makes every page bad, but a wrong
//! `--stride` or `--page-bytes` can lose or add bytes unseen.

use std::collections::{BTreeMap, BTreeSet};

use super::ending::{Ending, is_uniform};
use super::format::PageFormat;
use super::reading::Reading;
use crate::{Result, refuse};

/// A sign that comes by chance no more often than a CRC fails is taken as proof.
const CERTAIN_BITS: usize = 32;
const SUSPECT_BITS: usize = 16;
/// So many good pages at even steps among erased ones are worth a warning.
const FEWEST_SPACED: u64 = 4;

/// What one page of an image shows.
pub struct Clues {
    is_erased: bool,
    /// Of a good page whose bytes are not all the same.
    ending: Option<Ending>,
    /// Each shorter stride that finds something in the gap, and whether that is a page.
    strides: Vec<(usize, bool)>,
}

/// Looks for [`Clues`] in the pages of an image.
pub struct Examiner {
    /// The format of the image's second page.
    second: PageFormat,
    /// The strides of which the given one is a multiple, the shortest first.
    shorter_strides: Vec<usize>,
}

/// The [`Clues`] of an image so far.
#[derive(Default)]
pub struct Evidence {
    pages: u64,
    /// How many pages are not erased, and the greatest common divisor of their places.
    written: (u64, u64),
    endings: u64,
    other_paddings: u64,
    fewest_ones: Option<usize>,
    /// No more than it takes to be certain.
    distinct_endings: BTreeSet<[u8; 4]>,
    /// By stride: how often it found something, and how often a page.
    strides: BTreeMap<usize, (u64, u64)>,
}

impl Examiner {
    /// For an image in which each page takes `stride` bytes.
    pub fn new(format: &PageFormat, first_page: u32, stride: usize) -> Self {
        let shorter = (format.stored_bytes()..=stride / 2).filter(|&it| stride.is_multiple_of(it));
        let second = format.numbered(first_page.wrapping_add(1)).into_owned();
        Self { second, shorter_strides: shorter.collect() }
    }

    /// `stored` is a whole stride, and `reading` that of its page.
    pub fn clues(&self, stored: &[u8], reading: &Reading) -> Clues {
        let in_the_gap = |&stride: &usize| {
            let cells = &stored[stride..stride + self.second.stored_bytes()];
            let found = (!is_uniform(cells)).then(|| self.second.reading(cells).status)?;
            // Without a CRC, a decoder may correct anything into a page.
            let is_sure = self.second.has_crc() || found.cells_up + found.cells_down == 0;
            (!found.erased).then_some((stride, !found.is_bad() && is_sure))
        };
        let status = reading.status;
        Clues {
            is_erased: status.erased,
            ending: reading.ending.filter(|_| !status.erased && !status.is_bad()),
            strides: self.shorter_strides.iter().filter_map(in_the_gap).collect(),
        }
    }
}

impl Evidence {
    /// Takes the pages in order.
    pub fn add(&mut self, clues: &Clues) {
        if !clues.is_erased {
            self.written = (self.written.0 + 1, num_integer::gcd(self.written.1, self.pages));
        }
        self.pages += 1;
        if let Some(Ending { ones, before_ones, has_other_padding }) = clues.ending {
            self.endings += 1;
            self.other_paddings += u64::from(has_other_padding);
            self.fewest_ones = Some(self.fewest_ones.map_or(ones, |fewest| fewest.min(ones)));
            if self.distinct_endings.len() < CERTAIN_BITS / 8 {
                self.distinct_endings.insert(before_ones);
            }
        }
        for &(stride, is_page) in &clues.strides {
            let (found, pages) = self.strides.entry(stride).or_default();
            (*found, *pages) = (*found + 1, *pages + u64::from(is_page));
        }
    }

    /// Refuses a mistake that the bytes show, and gives a warning of one that they only suggest.
    /// `stride` is the bytes that a page takes, unless the image is text.
    pub fn verdict(&self, format: &PageFormat, stride: Option<usize>) -> Result<Option<String>> {
        let holds_pages = |&(_, &(found, pages)): &(_, &(u64, u64))| {
            if format.has_crc() { pages > 0 } else { 2 * pages > found }
        };
        if let Some((shorter, _)) = self.strides.iter().find(holds_pages) {
            refuse!(
                "the bytes that --stride skips hold further pages, which would be lost; use --stride {shorter}"
            );
        }
        let page_bytes = format.page_bytes();
        if !format.has_crc() && 2 * self.other_paddings > self.endings {
            refuse!(
                "its pages hold more than {page_bytes} bytes: other bytes stand where ones should fill \
                 the last word; was it written with a CRC, a larger --page-bytes or another --map?"
            );
        }
        // Ones after a page and its CRC leave the remainder at zero, so any longer page passes too.
        let extra = self.fewest_ones.filter(|_| format.has_crc()).unwrap_or(0).min(page_bytes - 1);
        let shorter = || {
            format!(
                "each good page has its CRC after {0} bytes, and then only the ones that fill a word, so \
                 {extra} of its bytes are no data; use --page-bytes {0}",
                page_bytes - extra
            )
        };
        match 8 * extra * self.distinct_endings.len() {
            CERTAIN_BITS.. => refuse!("{}", shorter()),
            SUSPECT_BITS.. => return Ok(Some(format!("it seems that {}", shorter()))),
            _ => {}
        }
        // The 0xFF between pages reads as erased pages. So would real ones, so this proves nothing.
        let (written, step) = self.written;
        let is_spaced = step > 1 && written >= FEWEST_SPACED && self.pages.is_multiple_of(step);
        // A chip's pages have no gaps, and UBI writes just the first page of most blocks.
        let is_spaced = is_spaced && format.nand().is_none();
        let stride = stride.filter(|_| is_spaced && format.erased_stored_byte() == 0xFF);
        Ok(stride.map(|stride| {
            format!(
                "of every {step} pages, all but the first are erased; if those are only the gaps between \
                 pages, use --stride {}",
                stride as u64 * step
            )
        }))
    }
}
