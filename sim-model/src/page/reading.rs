//! From cells to bytes, and the verdict on a page.

use serde::Serialize;

use super::ending::Ending;
use super::format::{PageFormat, expect_length};
use crate::bits::BitWriter;
use crate::codes::bch::Binary;
use crate::{Level, Result, Status};

/// What reading a page found. With no flag set, the page is good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PageStatus {
    /// The page was never programmed, or is blank and not scrambled. It reads as 0xFF, and is never also bad.
    pub erased: bool,
    /// Some word could not be corrected.
    pub uncorrectable: bool,
    /// The bytes are not those that the CRC was made for.
    pub crc_error: bool,
    /// Cells of corrected words that were read above their corrected level.
    pub cells_up: u32,
    /// Cells of corrected words that were read below their corrected level.
    pub cells_down: u32,
    /// For a BCH code: the most wrong bits that were corrected in any one word.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_errors: Option<u32>,
}

/// A page as a page core gives it.
#[doc(hidden)]
pub struct Reading {
    /// As they decoded, even if the page is erased.
    pub bytes: Vec<u8>,
    /// The verdict.
    pub status: PageStatus,
    /// The words that are uncorrectable, by number.
    pub lost_words: Vec<usize>,
    /// In a NAND page: those of them that the code took for correctable, and their CRC did not.
    pub miscorrected_words: Vec<usize>,
    /// In a NAND page: the sectors that are erased.
    pub erased_words: Vec<usize>,
    /// If the words are sectors: the wrong bits that were corrected in each.
    pub sector_errors: Vec<u32>,
    pub(super) ending: Option<Ending>,
}

/// What `read-image --json` and Python say of a page.
#[doc(hidden)]
#[derive(Serialize)]
pub struct Report {
    /// The verdict.
    #[serde(flatten)]
    pub status: PageStatus,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sectors: Vec<Sector>,
}

/// What is found of a sector.
#[doc(hidden)]
#[derive(Clone, Copy, Serialize)]
pub struct Sector {
    /// The wrong bits that were corrected.
    pub errors: u32,
    /// It reads as 0xFF.
    pub erased: bool,
    /// Its bytes cannot be trusted.
    pub uncorrectable: bool,
}

impl Reading {
    /// Gives a user the page's bytes, which are 0xFF if it is erased.
    pub fn deliver(&self, page: &mut [u8]) -> Report {
        let Self { status, .. } = *self;
        if status.erased {
            page.fill(0xFF)
        } else {
            page.copy_from_slice(&self.bytes)
        }
        let in_page = |own: Sector| Sector {
            erased: own.erased || status.erased,
            uncorrectable: own.uncorrectable && !status.erased,
            ..own
        };
        Report { status, sectors: self.sectors().map(in_page).collect() }
    }

    /// What is found of each sector by itself, before the page is judged.
    pub fn sectors(&self) -> impl Iterator<Item = Sector> {
        self.sector_errors.iter().enumerate().map(|(number, &errors)| Sector {
            errors,
            erased: self.erased_words.binary_search(&number).is_ok(),
            uncorrectable: self.lost_words.binary_search(&number).is_ok(),
        })
    }
}

impl Report {
    /// The sectors that are uncorrectable, by number.
    pub fn lost_sectors(&self) -> Vec<usize> {
        (0..self.sectors.len()).filter(|&number| self.sectors[number].uncorrectable).collect()
    }
}

impl PageStatus {
    /// Whether the bytes cannot be trusted, and must not be written back as good.
    pub fn is_bad(&self) -> bool {
        self.uncorrectable || self.crc_error
    }
}

impl PageFormat {
    /// The bytes and the status of one page, from its [`stored_bytes`](Self::stored_bytes) bytes of cells.
    ///
    /// A bad page gives its bytes as they decoded, and an uncorrectable sector as it was read. A byte too large for a cell makes its word
    /// uncorrectable.
    pub fn read(&self, cells: &[u8]) -> Result<(Vec<u8>, PageStatus)> {
        let mut page = vec![0; self.page_bytes()];
        let status = self.read_into(cells, &mut page)?;
        Ok((page, status))
    }

    /// [`read`](Self::read) into the caller's buffer of [`page_bytes`](Self::page_bytes) bytes.
    pub fn read_into(&self, cells: &[u8], page: &mut [u8]) -> Result<PageStatus> {
        Ok(self.report(cells, page)?.status)
    }

    /// The same, and what was found of each sector.
    #[doc(hidden)]
    pub fn report(&self, cells: &[u8], page: &mut [u8]) -> Result<Report> {
        expect_length(cells, self.stored_bytes(), "cells in a page")?;
        expect_length(page, self.page_bytes(), "bytes of room for a page")?;
        Ok(self.reading(cells).deliver(page))
    }

    /// Reads exactly one page of cells.
    #[doc(hidden)]
    pub fn reading(&self, cells: &[u8]) -> Reading {
        let status =
            PageStatus { max_errors: self.counts_errors().then_some(0), ..PageStatus::default() };
        let sector_errors = vec![0; if self.has_sectors { self.words() } else { 0 }];
        let mut found = Reading {
            bytes: Vec::new(),
            status,
            lost_words: Vec::new(),
            miscorrected_words: Vec::new(),
            erased_words: Vec::new(),
            sector_errors,
            ending: None,
        };
        if let Some(nand) = self.nand() {
            self.read_sectors(nand, cells, &mut found);
            return found;
        }
        match self.bytewise() {
            Some(code) => self.decode_bytes(code, cells, &mut found),
            None => self.decode_cells(&self.unpack(cells), &mut found),
        }
        let (status, (page, rest)) = (&mut found.status, found.bytes.split_at(self.page_bytes()));
        status.uncorrectable |= !found.lost_words.is_empty();
        status.crc_error = self.crc_of(page).is_some_and(|crc| !rest.starts_with(&crc));
        // Ones throughout are erased under any page number, though they pass the CRC of only one.
        let is_blank = found.bytes[..self.sealed_bytes()].iter().all(|&byte| byte == 0xFF);
        let looks_erased = || {
            let (places, erased_byte) = (self.unpack(cells), self.erased_byte());
            let mut strays = places.iter().filter(|&&cell| cell != erased_byte);
            strays.nth(self.erased_threshold() as usize).is_none()
        };
        status.erased = is_blank && !status.uncorrectable || status.is_bad() && looks_erased();
        status.erased &= self.seal.is_none();
        if status.erased {
            (status.uncorrectable, status.crc_error) = (false, false);
        }
        let whole_bytes = self.words() * self.word_bits() / 8;
        found.ending = Ending::of(&found.bytes[..whole_bytes], self.sealed_bytes());
        found.bytes.truncate(self.page_bytes());
        self.scramble(&mut found.bytes);
        found
    }

    fn decode_cells(&self, places: &[u8], found: &mut Reading) {
        let (code, width, status) = (self.code(), self.pattern_bits(), &mut found.status);
        let ball = self.counts_errors().then(|| code.scheme().guarantee().corrects).flatten();
        let (mut received, mut codeword, mut data) =
            (vec![0; code.n()], vec![0; code.n()], vec![0; code.k()]);
        let mut bits = BitWriter::with_room(self.words() * self.word_bits());
        for (number, word) in places.chunks(self.word_places()).enumerate() {
            received.iter_mut().zip(word).for_each(|(level, &byte)| *level = self.level_in(byte));
            match self.decode(&received, &mut data, &mut codeword) {
                Status::Clean => {}
                Status::Uncorrectable => {
                    found.lost_words.push(number);
                    code.scheme().salvage(&received, &mut data);
                }
                Status::Corrected => {
                    let cells = || received.iter().zip(&codeword);
                    status.cells_up += cells().map(|(read, is)| u32::from(read > is)).sum::<u32>();
                    status.cells_down +=
                        cells().map(|(read, is)| u32::from(read < is)).sum::<u32>();
                    let errors = ball.as_ref().map(|ball| {
                        let cost = |(at, (&read, &is))| ball.cost(code.q(), at, is, read);
                        cells().enumerate().filter_map(cost).sum()
                    });
                    status.max_errors = status.max_errors.max(errors);
                    if let Some((own, errors)) = found.sector_errors.get_mut(number).zip(errors) {
                        *own = errors;
                    }
                }
            }
            status.uncorrectable |= data.iter().fold(0, |all, level| all | level) >> width != 0;
            let pattern = |level: Level| u32::from(self.pattern_of[usize::from(level as u8)]);
            for levels in data.chunks(4) {
                bits.push(
                    levels.iter().fold(0, |high, &level| high << width | pattern(level)),
                    width * levels.len() as u32,
                );
            }
        }
        found.bytes = bits.finish();
    }

    /// Unlike a word decoder, a page may hold a byte that is too large for a cell's wires.
    fn decode(&self, received: &[Level], data: &mut [Level], codeword: &mut [Level]) -> Status {
        if received.iter().fold(0, |all, level| all | level) >> self.code().cell_bits() == 0 {
            return self
                .code()
                .decode_into(received, data, codeword)
                .expect("the buffers and the levels fit the code");
        }
        match &self.data_positions {
            Some(positions) => {
                data.iter_mut().zip(positions.iter()).for_each(|(to, &at)| *to = received[at])
            }
            None => data.fill(0),
        }
        Status::Uncorrectable
    }

    /// What [`decode_cells`](Self::decode_cells) finds, with no look at single cells.
    fn decode_bytes(
        &self,
        (binary, data_flip, cell_flip): (&Binary, u8, u8),
        cells: &[u8],
        found: &mut Reading,
    ) {
        let (status, filling) = (&mut found.status, binary.check_bits.wrapping_neg() % 8);
        let mut levels = Vec::new();
        found.bytes.reserve(cells.len());
        for (number, word) in cells.chunks(cells.len() / self.words()).enumerate() {
            levels.clear();
            levels.extend(word.iter().map(|byte| byte ^ cell_flip));
            let (message, checks) = levels.split_at_mut(binary.message_bits / 8);
            checks[checks.len() - 1] &= 0xFF << filling;
            let count = |was_high| {
                *if was_high { &mut status.cells_up } else { &mut status.cells_down } += 1
            };
            let errors = binary.mend(message, checks, count);
            status.max_errors = status.max_errors.max(errors);
            if let Some((own, errors)) = found.sector_errors.get_mut(number).zip(errors) {
                *own = errors;
            } else if errors.is_none() {
                found.lost_words.push(number);
                let kept = if self.code().scheme().streams() { 0xFF } else { 0 };
                message.iter_mut().zip(word).for_each(|(to, read)| *to = (read ^ cell_flip) & kept);
            }
            found.bytes.extend(message.iter().map(|levels| levels ^ data_flip));
        }
    }
}
