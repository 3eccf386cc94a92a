//! Writes and reads a NAND page, each sector as a page of its own.

use std::borrow::Cow;

use super::format::PageFormat;
use super::nand::{Layout, Nand, SECTOR_NUMBER_SHIFT};
use super::reading::Reading;
use crate::Result;

/// Chips with pages of this size are of an older kind.
const SMALL_PAGE_BYTES: usize = 512;

impl PageFormat {
    /// The format of a sector of this page.
    pub(super) fn sector(&self, sector: usize) -> Cow<'_, Self> {
        self.word_format().numbered(self.number ^ (sector as u32) << SECTOR_NUMBER_SHIFT)
    }

    /// `store` gives the word of each sector, from its number, its format and its bytes.
    pub(super) fn write_sectors(
        &self,
        nand: &Nand,
        page: &[u8],
        raw: &mut [u8],
        store: impl Fn(usize, &Self, &[u8], &mut [u8]),
    ) {
        let mut words = vec![0; nand.sectors() * nand.word_bytes()];
        let sectors = page.chunks(nand.payload_bytes()).zip(words.chunks_mut(nand.word_bytes()));
        for (number, (bytes, word)) in sectors.enumerate() {
            store(number, &self.sector(number), bytes, word);
        }
        nand.scatter(&words, raw);
    }

    /// Adds what each sector gives to an empty reading.
    pub(super) fn read_sectors(&self, nand: &Nand, raw: &[u8], found: &mut Reading) {
        for (number, word) in nand.gather(raw).chunks(nand.word_bytes()).enumerate() {
            let format = self.sector(number);
            let Reading { mut bytes, status: own, .. } = format.reading(word);
            let status = &mut found.status;
            if own.is_bad() {
                bytes.copy_from_slice(&word[..nand.payload_bytes()]);
                format.scramble(&mut bytes);
                found.lost_words.push(number);
                found.miscorrected_words.extend((!own.uncorrectable).then_some(number));
                (status.uncorrectable, status.crc_error) = (true, status.crc_error | own.crc_error);
            } else {
                status.cells_up += own.cells_up;
                status.cells_down += own.cells_down;
                status.max_errors = status.max_errors.max(own.max_errors);
                found.sector_errors[number] = own.max_errors.unwrap_or(0);
            }
            if own.erased {
                bytes.fill(0xFF);
                found.erased_words.push(number);
            }
            found.bytes.extend(bytes);
        }
        found.status.erased = found.erased_words.len() == nand.sectors();
    }

    pub(super) fn nand_warnings(&self, nand: &Nand) -> Vec<String> {
        let of_size = (nand.data_bytes == SMALL_PAGE_BYTES).then(|| {
            "most chips with pages of 512 bytes mark a bad block in their sixth spare byte, which this \
             layout may use, and Linux has no software BCH for them"
                .into()
        });
        self.word_format().warnings().into_iter().chain(of_size).collect()
    }
}

/// An image's data and its file of `--spare` are apart, and the page of a format has meta bytes within it.
#[doc(hidden)]
impl PageFormat {
    /// The bytes that a page has in the file that an image stores.
    pub fn data_bytes(&self) -> usize {
        self.nand().map_or(self.page_bytes(), |nand| nand.data_bytes)
    }

    /// Stores that much data, and the [`side_bytes`](Nand::side_bytes) of a NAND page, if there are any.
    pub fn write_apart(&self, data: &[u8], side: &[u8], cells: &mut [u8]) -> Result<()> {
        match self.nand() {
            Some(nand) if nand.meta_bytes > 0 => {
                let (blank, mut page) = (vec![0xFF; nand.meta_bytes], Vec::new());
                let mut metas = side.chunks(nand.meta_bytes);
                for sector in data.chunks(nand.sector_bytes) {
                    page.extend_from_slice(sector);
                    page.extend_from_slice(metas.next().unwrap_or(&blank));
                }
                self.write_into(&page, cells)
            }
            Some(nand) if !side.is_empty() => {
                self.write_into(data, cells).map(|()| cells[nand.free()].copy_from_slice(side))
            }
            _ => self.write_into(data, cells),
        }
    }
}

#[doc(hidden)]
impl Nand {
    /// The inverse of [`PageFormat::write_apart`], for the `page` that `raw` was read as. Gives the side bytes.
    pub fn take_apart(&self, page: &[u8], raw: &[u8], data: &mut [u8]) -> Vec<u8> {
        let mut side = Vec::with_capacity(self.side_bytes());
        for (own, data) in page.chunks(self.payload_bytes()).zip(data.chunks_mut(self.sector_bytes))
        {
            data.copy_from_slice(&own[..self.sector_bytes]);
            side.extend_from_slice(&own[self.sector_bytes..]);
        }
        if self.layout == Layout::Linux {
            side.extend_from_slice(&raw[self.free()]);
        }
        side
    }
}
