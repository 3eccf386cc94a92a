//! From cells to bytes, and the verdict on a page.

use serde::Serialize;

use super::PageFormat;
use super::format::expect_length;
use crate::{Level, Result, Status};

/// What reading a page found. With no flag set, the page is good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PageStatus {
    /// The page is blank, or was never programmed. It reads as 0xFF, and is never also bad.
    pub erased: bool,
    /// Some word could not be corrected.
    pub uncorrectable: bool,
    /// The bytes are not those that the CRC was made for.
    pub crc_error: bool,
    /// Cells of corrected words that were read above their corrected level.
    pub cells_up: u32,
    /// Cells of corrected words that were read below their corrected level.
    pub cells_down: u32,
}

impl PageStatus {
    /// Whether the bytes cannot be trusted, and must not be written back as good.
    pub fn is_bad(&self) -> bool {
        self.uncorrectable || self.crc_error
    }
}

impl PageFormat {
    /// The bytes and the status of one page of [`page_cells`](Self::page_cells) cells.
    ///
    /// A bad page gives its bytes as they decoded. A byte too large for a cell makes its word
    /// uncorrectable.
    pub fn read(&self, cells: &[u8]) -> Result<(Vec<u8>, PageStatus)> {
        let mut page = vec![0; self.page_bytes()];
        let status = self.read_into(cells, &mut page)?;
        Ok((page, status))
    }

    /// [`read`](Self::read) into the caller's buffer of [`page_bytes`](Self::page_bytes) bytes.
    pub fn read_into(&self, cells: &[u8], page: &mut [u8]) -> Result<PageStatus> {
        expect_length(cells, self.page_cells(), "cells in a page")?;
        expect_length(page, self.page_bytes(), "bytes of room for a page")?;
        let mut reader = WordReader::new(self);
        let status = reader.finish(self, cells);
        if status.erased {
            page.fill(0xFF);
        } else {
            page.copy_from_slice(&reader.bytes()[..page.len()]);
        }
        Ok(status)
    }
}

/// Reads one page a word at a time, as a page core does.
#[derive(Clone)]
pub(super) struct WordReader {
    received: Vec<Level>,
    data: Vec<Level>,
    codeword: Vec<Level>,
    cells_taken: usize,
    /// The page, its CRC, the padding and some room, of which `bytes_known` are decoded.
    bytes: Vec<u8>,
    bytes_known: usize,
    /// Its low `bits_held` bits are decoded and in no byte yet.
    bits: u64,
    bits_held: u32,
    so_far: PageStatus,
}

impl WordReader {
    pub fn new(format: &PageFormat) -> Self {
        let (k, n) = (format.code().k(), format.code().n());
        Self {
            received: vec![0; n],
            data: vec![0; k],
            codeword: vec![0; n],
            cells_taken: 0,
            bytes: vec![0; format.words() * format.word_bits() / 8 + size_of::<u64>()],
            bytes_known: 0,
            bits: 0,
            bits_held: 0,
            so_far: PageStatus::default(),
        }
    }

    /// The bytes decoded so far.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.bytes_known]
    }

    /// `cells` is the page, at least as far as this word.
    pub fn next_word(&mut self, format: &PageFormat, cells: &[u8]) {
        for (level, &byte) in self.received.iter_mut().zip(&cells[self.cells_taken..]) {
            *level = format.level_in(byte);
        }
        self.cells_taken += self.received.len();
        self.decode(format);

        let width = format.pattern_bits();
        self.so_far.uncorrectable |=
            self.data.iter().fold(0, |all, level| all | level) >> width != 0;
        // Seven patterns and the bits that are held fit one machine word, which is stored whole.
        for levels in self.data.chunks(7) {
            let pattern = |level: Level| u64::from(format.pattern_of[usize::from(level as u8)]);
            self.bits =
                levels.iter().fold(self.bits, |bits, &level| bits << width | pattern(level));
            let held = self.bits_held + width * levels.len() as u32;
            let on_top = self.bits << (u64::BITS - held);
            self.bytes[self.bytes_known..][..8].copy_from_slice(&on_top.to_be_bytes());
            self.bytes_known += held as usize / 8;
            self.bits_held = held % 8;
        }
    }

    /// Reads the words that remain, and judges the page.
    pub fn finish(&mut self, format: &PageFormat, cells: &[u8]) -> PageStatus {
        while self.cells_taken < cells.len() {
            self.next_word(format, cells);
        }
        let (page, rest) = self.bytes.split_at(format.page_bytes());
        let crc_error = format.crc_of(page).is_some_and(|crc| !rest.starts_with(&crc));
        let status = PageStatus { crc_error, ..self.so_far };
        let erased = if status.is_bad() {
            let erased_byte = format.erased_byte();
            let mut strays = cells.iter().filter(|&&cell| cell != erased_byte);
            strays.nth(format.erased_threshold() as usize).is_none()
        } else {
            page.iter().all(|&byte| byte == 0xFF)
        };
        if erased {
            return PageStatus { erased, uncorrectable: false, crc_error: false, ..status };
        }
        status
    }

    fn decode(&mut self, format: &PageFormat) {
        let code = format.code();
        let fits = self.received.iter().fold(0, |all, level| all | level) >> code.cell_bits() == 0;
        if !fits {
            self.so_far.uncorrectable = true;
            match &format.data_positions {
                Some(positions) => {
                    self.data
                        .iter_mut()
                        .zip(positions)
                        .for_each(|(to, &at)| *to = self.received[at]);
                }
                None => self.data.fill(0),
            }
            return;
        }
        let status = code.decode_into(&self.received, &mut self.data, &mut self.codeword);
        match status.expect("the buffers and the levels fit the code") {
            Status::Clean => {}
            Status::Uncorrectable => self.so_far.uncorrectable = true,
            Status::Corrected => {
                let cells = || self.received.iter().zip(&self.codeword);
                self.so_far.cells_up += cells().map(|(read, is)| u32::from(read > is)).sum::<u32>();
                self.so_far.cells_down +=
                    cells().map(|(read, is)| u32::from(read < is)).sum::<u32>();
            }
        }
    }
}
