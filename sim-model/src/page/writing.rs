//! From bytes to cells.

use super::erased::POLYNOMIAL;
use super::format::{PageFormat, expect_length};
use crate::Result;
use crate::bits::BitReader;

impl PageFormat {
    /// The cells that store one page of [`page_bytes`](Self::page_bytes) bytes.
    pub fn write(&self, page: &[u8]) -> Result<Vec<u8>> {
        let mut cells = vec![0; self.stored_bytes()];
        self.write_into(page, &mut cells)?;
        Ok(cells)
    }

    /// [`write`](Self::write) into the caller's buffer of [`stored_bytes`](Self::stored_bytes) bytes.
    pub fn write_into(&self, page: &[u8], cells: &mut [u8]) -> Result<()> {
        expect_length(page, self.page_bytes(), "bytes in a page")?;
        expect_length(cells, self.stored_bytes(), "cells of room for a page")?;
        match self.nand() {
            Some(nand) => self.write_sectors(nand, page, cells, |_, format, bytes, word| {
                format.encode(&format.sealed(bytes), word);
            }),
            None => self.encode(&self.sealed(page), cells),
        }
        Ok(())
    }

    /// The cells of a page whose words are right, but whose CRC is off by `x^(31 - lag)`. A checker
    /// that runs `lag` bits or a little less past the CRC then finds just one bit of its remainder set.
    /// In a NAND page, that is so of one sector.
    #[doc(hidden)]
    pub fn write_with_wrong_crc(&self, page: &[u8], lag: usize) -> Vec<u8> {
        if let Some(nand) = self.nand() {
            let mut raw = vec![0; self.stored_bytes()];
            self.write_sectors(nand, page, &mut raw, |sector, format, bytes, word| {
                match sector == lag % nand.sectors() {
                    true => word.copy_from_slice(&format.write_with_wrong_crc(bytes, lag)),
                    false => format.encode(&format.sealed(bytes), word),
                }
            });
            return raw;
        }
        let over_x = |it: u32, _| if it >> 31 == 1 { (it ^ POLYNOMIAL) << 1 | 1 } else { it << 1 };
        let (mut sealed, mut cells) = (self.sealed(page), vec![0; self.stored_bytes()]);
        let crc = sealed[page.len()..].iter_mut();
        crc.zip((0..lag).fold(1, over_x).to_le_bytes()).for_each(|(byte, wrong)| *byte ^= wrong);
        self.encode(&sealed, &mut cells);
        cells
    }

    /// The bytes that a page's words hold: the page, perhaps scrambled, and any CRC.
    #[doc(hidden)]
    pub fn sealed(&self, page: &[u8]) -> Vec<u8> {
        let mut sealed = Vec::with_capacity(self.sealed_bytes());
        sealed.extend(page);
        self.scramble(&mut sealed);
        sealed.extend(self.crc_of(&sealed).into_iter().flatten());
        sealed
    }

    /// Stores the bytes of a page and its CRC as they are.
    pub(super) fn encode(&self, sealed: &[u8], cells: &mut [u8]) {
        let words = cells.chunks_exact_mut(self.stored_bytes() / self.words());

        if let Some((binary, data_flip, cell_flip)) = self.bytewise() {
            let filling = (1u8 << (binary.check_bits.wrapping_neg() % 8)) - 1;
            for (word, bytes) in words.zip(sealed.chunks(binary.message_bits / 8)) {
                let (message, checks) = word.split_at_mut(binary.message_bits / 8);
                message[bytes.len()..].fill(!data_flip);
                message.iter_mut().zip(bytes).for_each(|(levels, byte)| *levels = byte ^ data_flip);
                checks.copy_from_slice(&binary.checks(message));
                checks[checks.len() - 1] |= filling * self.erased_level() as u8;
                word.iter_mut().for_each(|byte| *byte ^= cell_flip);
            }
            return;
        }

        let (code, mut bits) = (self.code(), BitReader::new(sealed));
        let (mut data, mut codeword) = (vec![0; code.k()], vec![0; code.n()]);
        let mut places = vec![self.erased_byte(); self.word_places()];
        for word in words {
            data.fill_with(|| {
                self.level_of[usize::from(bits.take(self.pattern_bits()) as u8)].into()
            });
            code.scheme().encode(&data, &mut codeword);
            places
                .iter_mut()
                .zip(&codeword)
                .for_each(|(place, &level)| *place = self.byte_for(level));
            self.pack(&places, word);
        }
    }
}
