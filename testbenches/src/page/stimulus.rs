//! The pages of a run, what happens to their cells, and the packets that carry them.

use lmecc_model::Level;
use lmecc_model::channel::Channel;
use lmecc_model::page::PageFormat;
use lmecc_model::page::scrambler::NUMBER_MASK;

use super::packet::Packet;
use crate::noise::Noise;
use lmecc_model::guarantee::Damage;
use lmecc_model::random::Random;

/// What the pages go through.
pub(super) enum Mix {
    /// Every kind of page, error and packet.
    Everything,
    /// Uniform data, as it was written.
    Faultless,
    /// Uniform data through measured errors.
    Measured(Noise),
    /// Uniform data, with one cell of each page moved further than the code corrects.
    #[cfg(test)]
    PastTheLimits,
}

pub(super) struct Stimulus {
    format: PageFormat,
    damage: Damage,
    mix: Mix,
}

impl Mix {
    pub fn measured(channel: &Channel) -> Self {
        Self::Measured(Noise::new(channel))
    }
}

impl Stimulus {
    pub fn new(format: &PageFormat, mix: Mix) -> Self {
        Self { format: format.clone(), damage: Damage::new(format.code()), mix }
    }

    /// The number that a page is written under, and the one that it is read under. Measured runs count
    /// their pages as an image does.
    pub fn numbers(&self, random: &mut Random, place: u64) -> [u32; 2] {
        if !self.format.scrambles() || !matches!(self.mix, Mix::Everything) {
            return [place as u32; 2];
        }
        let drawn = random.bits() as u32;
        let written =
            *random.pick(&[0, u32::MAX, NUMBER_MASK, place as u32, drawn, drawn, drawn, drawn]);
        [written, written ^ u32::from(random.one_in(16)) << random.below(32)]
    }

    /// The bytes that were written, and the levels that are read. `given` is padded as an image is.
    pub fn page(
        &self,
        random: &mut Random,
        number: u32,
        given: Option<&[u8]>,
    ) -> (Vec<u8>, Vec<Level>) {
        let format = self.format.numbered(number);
        let drawn = || (0..format.page_bytes()).map(|_| random.bits() as u8).collect();
        let mut bytes = given.map_or_else(drawn, <[u8]>::to_vec);
        bytes.resize(format.page_bytes(), 0xFF);
        let mut levels;
        match &self.mix {
            Mix::Everything if random.one_in(4) => {
                bytes.fill(0xFF);
                levels = self.unprogrammed(random);
            }
            // Damage sets many bits of the CRC's remainder, and so would hide one that is not compared.
            Mix::Everything if format.has_crc() && random.one_in(12) => {
                let bytes_past_the_crc = *random.pick(&[3, 3, 15, 127]);
                let lag = random.below(32 + 8 * bytes_past_the_crc);
                levels = self.levels_of(&format.write_with_wrong_crc(&bytes, lag));
            }
            Mix::Everything => {
                make_telling(random, &mut bytes);
                // What is blank or nearly so is then stored so, which is what a reader can mistake.
                if format.scrambles() && given.is_none() && random.one_in(2) {
                    format.scramble(&mut bytes);
                }
                levels = self.stored(number, &bytes);
                self.age(random, &mut levels);
                if given.is_none() {
                    self.erase_sectors(random, &mut bytes, &mut levels);
                }
            }
            Mix::Faultless => levels = self.stored(number, &bytes),
            Mix::Measured(noise) => {
                levels = self.stored(number, &bytes);
                noise.apply(random, &mut levels);
            }
            #[cfg(test)]
            Mix::PastTheLimits => {
                levels = self.stored(number, &bytes);
                let at = random.below(levels.len());
                let far =
                    (0..format.code().q() as Level).filter(|level| level.abs_diff(levels[at]) > 1);
                levels[at] = *random.pick(&far.collect::<Vec<_>>());
            }
        }
        (bytes, levels)
    }

    /// The bytes of the cell side that hold a page's levels.
    pub fn on_the_bus(&self, random: &mut Random, levels: &[Level]) -> Vec<u8> {
        let format = &self.format;
        let fits = |level: Level| level >> format.code().cell_bits() == 0;
        let byte = |level: Level| if fits(level) { format.byte_for(level) } else { level as u8 };
        let (mut places, mut cells) = (Vec::new(), vec![0; format.stored_bytes()]);
        for word in levels.chunks(format.code().n()) {
            places.extend(word.iter().copied().map(byte));
            // The cells that fill a word's last byte are no part of it, whatever they hold.
            let is_spoiled = matches!(self.mix, Mix::Everything) && random.one_in(64);
            let filling = format.erased_byte() ^ u8::from(is_spoiled);
            places.resize(places.len().next_multiple_of(format.word_places()), filling);
        }
        format.pack(&places, &mut cells);
        // A reader must pass over whatever else a NAND page holds.
        if let Some(nand) = format.nand().filter(|_| matches!(self.mix, Mix::Everything)) {
            nand.marker().chain(nand.free()).for_each(|at| cells[at] = random.bits() as u8);
        }
        cells
    }

    /// Mostly just the page; now and then short, long, or oddly ended.
    pub fn packet(&self, random: &mut Random, number: u32, page: Vec<u8>, width: usize) -> Packet {
        let mut lanes: Vec<_> = page.into_iter().map(Some).collect();
        let (length, mut empty_beats) = (lanes.len(), 0);
        if matches!(self.mix, Mix::Everything) {
            let anything = 1 + random.below(length);
            let amount =
                *random.pick(&[1, 1, width, width + 1, 2 * width, anything, anything, length]);
            match random.below(32) {
                0 | 1 => lanes.truncate(length.saturating_sub(amount)),
                2 | 3 => lanes.extend((0..amount).map(|_| Some(random.bits() as u8))),
                4 => lanes[place(random, length)] = None,
                5 => empty_beats = 1 + random.below(2),
                6 => {
                    // The only byte too many is in a beat of its own, in any lane.
                    lanes.resize(length.next_multiple_of(width) + random.below(2 * width), None);
                    lanes.push(Some(0));
                    empty_beats = random.below(2);
                }
                _ => {}
            }
        }
        Packet { beats: lanes.len().div_ceil(width).max(1) + empty_beats, lanes, number }
    }

    pub fn stored(&self, number: u32, bytes: &[u8]) -> Vec<Level> {
        self.levels_of(&self.format.numbered(number).write(bytes).expect("it is one page"))
    }

    fn levels_of(&self, cells: &[u8]) -> Vec<Level> {
        let (places, n) = (self.format.unpack(cells), self.format.code().n());
        let cells = places.chunks(self.format.word_places()).flat_map(|word| &word[..n]);
        cells.map(|&cell| self.format.level_in(cell)).collect()
    }

    /// An erased page, mostly with as many stray cells as the threshold allows, or one more.
    fn unprogrammed(&self, random: &mut Random) -> Vec<Level> {
        let (erased, cells) = (self.format.erased_level(), self.format.page_cells());
        let threshold = self.format.erased_threshold() as usize;
        let strays = match random.below(8) {
            0 => random.below(threshold.min(cells) + 1),
            1 => random.below(cells + 1),
            // A counter that wraps would come back to the threshold.
            2 => threshold.saturating_add(2 << random.below(8)),
            3..5 => threshold,
            _ => threshold.saturating_add(1),
        };
        let mut levels = vec![erased; cells];
        let (mut at, are_neighbours) = (place(random, cells), random.one_in(3));
        for _ in 0..strays.min(cells) {
            if !are_neighbours && 2 * strays < cells {
                at = place(random, cells);
            }
            while levels[at] != erased {
                at = (at + 1) % cells;
            }
            levels[at] = match random.below(4) {
                0 => erased ^ 1 << random.below(8),
                _ => {
                    (erased + 1 + random.level(self.format.code().q() - 1))
                        % self.format.code().q() as Level
                }
            };
        }
        levels
    }

    /// Now and then leaves some sectors of a NAND page unprogrammed, with up to one zero too many.
    fn erase_sectors(&self, random: &mut Random, bytes: &mut [u8], levels: &mut [Level]) {
        let Some(nand) = self.format.nand().filter(|_| random.one_in(2)) else { return };
        let (n, t) = (self.format.code().n(), self.format.erased_threshold() as usize);
        for (bytes, levels) in bytes.chunks_mut(nand.payload_bytes()).zip(levels.chunks_mut(n)) {
            if random.one_in(2) {
                bytes.fill(0xFF);
                levels.fill(self.format.erased_level());
                (0..*random.pick(&[0, 1, t, t + 1])).for_each(|_| levels[place(random, n)] ^= 1);
            }
        }
    }

    /// One fault alone shows a flag that is broken, which any other fault in the page would hide.
    fn age(&self, random: &mut Random, levels: &mut [Level]) {
        let (code, written) = (self.format.code(), levels.to_vec());
        let n = code.n();
        match random.below(8) {
            0..3 => {}
            3 => {
                // Counts near their largest.
                let (top, rises) = (code.q() as Level - 1, random.one_in(2));
                for (read, written) in levels.chunks_mut(n).zip(written.chunks(n)) {
                    for level in read.iter_mut() {
                        *level = if rises { top.min(*level + 1) } else { level.saturating_sub(1) };
                    }
                    if code.decode(read).is_ok_and(|decoded| decoded.codeword != written) {
                        read.copy_from_slice(written);
                    }
                }
            }
            _ => {
                let odds = *random.pick(&[1, 1, self.format.words()]);
                for (read, written) in levels.chunks_mut(n).zip(written.chunks(n)) {
                    if random.one_in(odds) {
                        self.damage.within(random, written, read);
                    }
                }
            }
        }
        let word = n * place(random, self.format.words());
        let (read, was) = (&mut levels[word..word + n], &written[word..word + n]);
        match random.below(16) {
            0..3 => {
                read.copy_from_slice(was);
                self.damage.any(random, was, read);
            }
            3..6 if code.cell_bits() < 8 => {
                let bit = code.cell_bits() as usize + random.below(8 - code.cell_bits() as usize);
                read[random.below(n)] |= 1 << bit;
            }
            6..9 => {
                // Another codeword, which only the CRC or the map can object to.
                let mut data = code.decode(was).expect("it is a codeword").data;
                data[place(random, code.k())] = random.level(code.data_levels());
                code.encode_into(&data, read).expect("the data is in range");
            }
            9 => {
                levels.copy_from_slice(&written);
                for (read, written) in levels.chunks_mut(n).zip(written.chunks(n)) {
                    self.damage.any(random, written, read);
                }
            }
            _ => {}
        }
    }
}

/// Now and then replaces uniform bytes with a page that is blank, nearly blank, or all one byte.
fn make_telling(random: &mut Random, bytes: &mut [u8]) {
    match random.below(16) {
        0 => bytes.fill(0xFF),
        1..4 => {
            bytes.fill(0xFF);
            bytes[place(random, bytes.len())] ^= 1 << random.below(8);
        }
        4 => bytes.fill(random.bits() as u8),
        _ => {}
    }
}

/// An index below `length`. The two ends have logic of their own, so they come up often.
fn place(random: &mut Random, length: usize) -> usize {
    match random.below(8) {
        0 => 0,
        1 => length - 1,
        2 => length - 1 - random.below(length.min(16)),
        _ => random.below(length),
    }
}
