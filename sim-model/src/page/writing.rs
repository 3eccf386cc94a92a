//! From bytes to cells.

use super::PageFormat;
use super::format::expect_length;
use crate::{Level, Result};

impl PageFormat {
    /// The cells that store one page of [`page_bytes`](Self::page_bytes) bytes.
    pub fn write(&self, page: &[u8]) -> Result<Vec<u8>> {
        let mut cells = vec![0; self.page_cells()];
        self.write_into(page, &mut cells)?;
        Ok(cells)
    }

    /// [`write`](Self::write) into the caller's buffer of [`page_cells`](Self::page_cells) cells.
    pub fn write_into(&self, page: &[u8], cells: &mut [u8]) -> Result<()> {
        expect_length(page, self.page_bytes(), "bytes in a page")?;
        expect_length(cells, self.page_cells(), "cells of room for a page")?;
        let mut sealed = Vec::with_capacity(self.sealed_bytes());
        sealed.extend_from_slice(page);
        sealed.extend(self.crc_of(page).into_iter().flatten());
        let mut writer = WordWriter::new(self);
        for word in cells.chunks_exact_mut(self.code().n()) {
            writer.next_word(self, &sealed, word);
        }
        Ok(())
    }
}

/// Stores one page a word at a time, as a page core does.
#[derive(Clone)]
pub(super) struct WordWriter {
    data: Vec<Level>,
    codeword: Vec<Level>,
    bytes_taken: usize,
    /// Its low `bits_held` bits were taken and are in no cell yet.
    bits: u32,
    bits_held: u32,
}

impl WordWriter {
    pub fn new(format: &PageFormat) -> Self {
        let (data, codeword) = (vec![0; format.code().k()], vec![0; format.code().n()]);
        Self { data, codeword, bytes_taken: 0, bits: 0, bits_held: 0 }
    }

    /// `sealed` is the page and its CRC, at least as far as this word. Ones follow it.
    pub fn next_word(&mut self, format: &PageFormat, sealed: &[u8], cells: &mut [u8]) {
        let width = format.pattern_bits();
        let mask = u8::MAX >> (8 - width);
        let (mut taken, mut bits, mut held) = (self.bytes_taken, self.bits, self.bits_held);
        for cell in &mut self.data {
            if held < width {
                bits = bits << 8 | u32::from(sealed.get(taken).copied().unwrap_or(0xFF));
                (taken, held) = (taken + 1, held + 8);
            }
            held -= width;
            *cell = format.level_of[usize::from((bits >> held) as u8 & mask)].into();
        }
        (self.bytes_taken, self.bits, self.bits_held) = (taken, bits, held);
        format.code().scheme().encode(&self.data, &mut self.codeword);
        for (cell, &level) in cells.iter_mut().zip(&self.codeword) {
            *cell = format.byte_for(level);
        }
    }
}
