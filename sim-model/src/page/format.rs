//! A checked page format and its sizes.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::nand::Nand;
use super::options::{Crc, PageOptions};
use super::scrambler;
use crate::codes::bch::Binary;
use crate::seal::Seal;
use crate::{Code, CodeOptions, Level, Result, level_map, refuse};

/// A cell travels as one byte.
const MAX_LEVELS: u32 = 256;
/// Without a CRC, one content of each scrambled page is lost as erased. From here on, none meets it by chance.
const FEWEST_SCRAMBLED_BYTES: usize = 8;
/// The default of `--erased-threshold`, unless it would hide errors. A fingerprint names the default so in any case.
pub(super) const USUAL_ERASED_THRESHOLD: u32 = 2;

/// How pages of bytes are stored in the words of a code.
#[derive(Clone)]
pub struct PageFormat {
    code: Code,
    page_bytes: usize,
    /// What turns a page's CRC into the one stored, so that a blank page is ones throughout.
    crc_offset: Option<u32>,
    /// If it scrambles: what the keystream and the CRC of its page start from.
    seed: Option<u32>,
    /// If each page is a sealed word of an array.
    pub(super) seal: Option<Seal>,
    pattern_bits: u32,
    gives_patterns: bool,
    is_packed: bool,
    erased_level: u8,
    erased_threshold: u32,
    given_threshold: Option<u32>,
    /// Its words are sectors, which a report names one by one.
    pub(super) has_sectors: bool,
    /// By level. Levels past the map stand for ones.
    pub(super) pattern_of: [u8; 256],
    /// By pattern. A byte past the map stays as it is, too large for a level too.
    pub(super) level_of: [u8; 256],
    pub(super) data_positions: Option<Arc<[usize]>>,
    /// If it is a NAND page: its sizes, and the format of each of its sectors.
    nand: Option<Arc<(Nand, Self)>>,
    /// If it scrambles: that of its page.
    pub(super) number: u32,
}

impl PageFormat {
    /// Checks the options against the code. They must give `page_bytes` or `nand`.
    pub fn new(code: &Code, options: &PageOptions) -> Result<Self> {
        let format = Self::with_any_threshold(code, options)?;
        format.check_erased_threshold()?;
        Ok(format)
    }

    fn with_any_threshold(code: &Code, options: &PageOptions) -> Result<Self> {
        if let Some(chip) = options.chip()? {
            return Self::of_chip(code, options, chip);
        }
        let page_bytes = options.checked_page_bytes()? as usize;
        let q = code.q();
        if q > MAX_LEVELS {
            refuse!(
                "a page holds each cell in a byte, so {q} levels are past the limit; \
                 use -q {MAX_LEVELS} or fewer"
            );
        }
        let pattern_bits = code.data_levels().ilog2();
        let gives_patterns = options.patterns == Some(true);
        if gives_patterns && code.data_levels() != q {
            refuse!(
                "--patterns is for cells that hold their data bits as they are, but this code is \
                 not systematic: its cells store a number that the data makes; drop it, or use a \
                 systematic code such as --code all-error"
            );
        } else if gives_patterns && q != 1 << pattern_bits {
            refuse!(
                "--patterns needs a pattern for every level, but data uses only {} of the {q} \
                 levels; drop it, or use a systematic code with -q {}",
                1 << pattern_bits,
                q.next_power_of_two()
            );
        }
        let is_packed = options.packed == Some(true);
        if is_packed && ![1, 2, 4].contains(&code.cell_bits()) {
            refuse!(
                "--packed fills bytes with cells of 1, 2 or 4 bits, but a cell of {q} levels has {}; \
                 drop it, or use -q 2, -q 4 or -q 16",
                code.cell_bits()
            );
        }
        let scrambles = options.scramble == Some(true);
        if scrambles && options.crc == Some(Crc::None) && page_bytes < FEWEST_SCRAMBLED_BYTES {
            refuse!(
                "with --scramble and no CRC, one page in 2^{} would be stored as an erased one, and \
                 lost; use --crc crc32c, or --page-bytes {FEWEST_SCRAMBLED_BYTES} or more",
                8 * page_bytes
            );
        }
        let erased_level = options.erased_level.unwrap_or(0);
        if erased_level >= q {
            refuse!(
                "--erased-level {erased_level} is no level of a cell; the top one is \
                 --erased-level {}",
                q - 1
            );
        }
        let mut pattern_of = [u8::MAX >> (8 - pattern_bits); 256];
        let mut level_of = std::array::from_fn(|byte| byte as u8);
        let patterns = level_map::patterns(options.map.as_deref(), pattern_bits)?;
        for (level, pattern) in patterns.into_iter().enumerate() {
            pattern_of[level] = pattern as u8;
            level_of[usize::from(pattern)] = level as u8;
        }
        let mut format = Self {
            code: code.clone(),
            page_bytes,
            crc_offset: (options.crc != Some(Crc::None))
                .then(|| !crc32c::crc32c(&vec![0xFF; page_bytes])),
            seed: scrambles.then(|| scrambler::seed_of(0)),
            seal: None,
            pattern_bits,
            gives_patterns,
            is_packed,
            erased_level: erased_level as u8,
            erased_threshold: 0,
            given_threshold: options.erased_threshold,
            has_sectors: options.sectors.is_some() || code.scheme().streams(),
            pattern_of,
            level_of,
            data_positions: code.scheme().data_positions().map(Arc::from),
            nand: None,
            number: 0,
        };
        let default = || USUAL_ERASED_THRESHOLD.min(format.threshold_that_keeps_flags());
        format.erased_threshold = options.erased_threshold.unwrap_or_else(default);
        Ok(format)
    }

    fn of_chip(code: &Code, options: &PageOptions, chip: Nand) -> Result<Self> {
        let t = code.scheme().binary().map_or(1, |binary| binary.t as u32);
        let (nand, own) =
            chip.fitted(&CodeOptions { errors: Some(t), ..CodeOptions::default() })?;
        if Code::new(&own)?.fingerprint() != code.fingerprint() {
            refuse!("this is not the code of --nand {nand}; make it from the same options");
        }
        let sector = Self::with_any_threshold(code, &options.of_sector(&nand))?;
        Ok(Self {
            page_bytes: nand.sectors() * nand.payload_bytes(),
            erased_threshold: t,
            given_threshold: Some(t),
            nand: Some(Arc::new((nand, sector.clone()))),
            ..sector
        })
    }

    /// No format if no page option is set. Any other option without `page_bytes` is refused. It takes
    /// any threshold, since a manifest may hold one that was once accepted.
    #[doc(hidden)]
    pub fn as_stored(code: &Code, options: &PageOptions) -> Result<Option<Self>> {
        if options.page_bytes.is_some() || options.nand.is_some() {
            return Self::with_any_threshold(code, options).map(Some);
        }
        let given = [
            ("crc", options.crc.is_some()),
            ("map", options.map.is_some()),
            ("patterns", options.patterns == Some(true)),
            ("packed", options.packed == Some(true)),
            ("scramble", options.scramble == Some(true)),
            ("erased-level", options.erased_level.is_some()),
            ("erased-threshold", options.erased_threshold.is_some()),
        ];
        match given.into_iter().find(|&(_, is_given)| is_given) {
            Some((flag, _)) => {
                refuse!(
                    "--{flag} is an option of pages; add --page-bytes, such as 4096, or drop it"
                )
            }
            None => Ok(None),
        }
    }

    /// The format of the page with this number. Only `scramble` makes pages differ, and a new format
    /// is that of page 0.
    #[must_use]
    pub fn numbered(&self, page_number: u32) -> Cow<'_, Self> {
        if let Some(seal) = &self.seal {
            return Cow::Owned(Self {
                code: seal.code_of(page_number as usize).clone(),
                ..self.clone()
            });
        }
        match self.seed {
            Some(_) => {
                let seed = Some(scrambler::seed_of(page_number));
                Cow::Owned(Self { seed, number: page_number, ..self.clone() })
            }
            None => Cow::Borrowed(self),
        }
    }

    /// Whether its pages are scrambled, and so must be read under the number that they were written under.
    pub fn scrambles(&self) -> bool {
        self.seed.is_some()
    }

    /// The code of its words.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The raw page that it stores, if it is that of a NAND chip.
    pub fn nand(&self) -> Option<&Nand> {
        self.nand.as_deref().map(|(nand, _)| nand)
    }

    /// Bytes in a page, without the CRC. In a NAND page, each sector's data is followed by its meta bytes.
    pub fn page_bytes(&self) -> usize {
        self.page_bytes
    }

    /// Cells that store a page.
    pub fn page_cells(&self) -> usize {
        self.words() * self.code.n()
    }

    /// Bytes that hold a page's cells: one for each, unless they are packed.
    pub fn stored_bytes(&self) -> usize {
        let of_words = || self.words() * self.word_places() / self.cells_a_byte();
        self.nand().map_or_else(of_words, Nand::raw_bytes)
    }

    /// Names the code and the page options in 16 hex digits, however they were spelled.
    pub fn fingerprint(&self) -> String {
        if let Some(nand @ Nand { layout, sector_bytes, .. }) = self.nand() {
            let sector = self.word_format().fingerprint();
            return crate::code::fingerprint(&format!(
                "{sector} nand={nand} layout={layout} sector-bytes={sector_bytes}"
            ));
        }
        let map: Vec<_> = self.map().iter().map(u8::to_string).collect();
        crate::code::fingerprint(&format!(
            "{} page-bytes={} crc={} map={} patterns={} erased-level={} erased-threshold={}{}{}",
            self.code.fingerprint(),
            self.page_bytes,
            if self.has_crc() { "crc32c" } else { "none" },
            map.join(","),
            self.gives_patterns,
            self.erased_level,
            self.given_threshold.unwrap_or(USUAL_ERASED_THRESHOLD),
            if self.is_packed { " packed" } else { "" },
            if self.scrambles() { " scramble" } else { "" }
        ))
    }

    /// The four bytes that follow `page` as it is stored, unless the format has no CRC.
    pub(super) fn crc_of(&self, page: &[u8]) -> Option<[u8; 4]> {
        let crc = || crc32c::crc32c_append(self.seed.unwrap_or(0), page);
        self.crc_offset.map(|offset| (crc() ^ offset).to_le_bytes())
    }
}

/// What the generator and the test benches need.
#[doc(hidden)]
impl PageFormat {
    /// The format of an array's image, in which each page is a word. A sealed one is never erased.
    #[must_use]
    pub fn with_seal(self, seal: Option<Seal>) -> Self {
        Self { seal, ..self }
    }

    /// The format whose words lie back to back: that of a NAND page's sector, or else this one.
    pub fn word_format(&self) -> &Self {
        self.nand.as_deref().map_or(self, |(_, sector)| sector)
    }

    /// Whether a page must be read under the number that it was written under.
    pub fn heeds_numbers(&self) -> bool {
        self.scrambles() || self.seal.is_some()
    }

    /// Whether a CRC follows the page.
    pub fn has_crc(&self) -> bool {
        self.crc_offset.is_some()
    }

    /// Turns the bytes of a page into those that are stored, or back.
    pub fn scramble(&self, page: &mut [u8]) {
        match self.nand() {
            Some(nand) => (page.chunks_mut(nand.payload_bytes()).enumerate())
                .for_each(|(sector, bytes)| self.sector(sector).scramble(bytes)),
            None => self.seed.into_iter().for_each(|seed| scrambler::scramble(seed, page)),
        }
    }

    /// Bytes of the page and its CRC, or those of its sectors.
    pub fn sealed_bytes(&self) -> usize {
        self.page_bytes + if self.has_crc() { 4 * self.nand().map_or(1, Nand::sectors) } else { 0 }
    }

    /// Bits that a data cell carries.
    pub fn pattern_bits(&self) -> u32 {
        self.pattern_bits
    }

    /// Bits that a word carries.
    pub fn word_bits(&self) -> usize {
        self.code.k() * self.pattern_bits as usize
    }

    /// Cells in a byte of the cell side.
    pub fn cells_a_byte(&self) -> usize {
        if self.is_packed { 8 / self.code.cell_bits() as usize } else { 1 }
    }

    /// The cells of a word, and the erased ones that fill its last byte.
    pub fn word_places(&self) -> usize {
        self.code.n().next_multiple_of(self.cells_a_byte())
    }

    /// Fills the bytes of the cell side from a byte for each place.
    pub fn pack(&self, places: &[u8], stored: &mut [u8]) {
        let bits = self.code.cell_bits();
        if !self.is_packed {
            return stored.copy_from_slice(places);
        } else if let Some(nand) = self.nand() {
            let mut words = vec![0; places.len() / 8];
            self.word_format().pack(places, &mut words);
            return nand.scatter(&words, stored);
        }
        for (byte, cells) in stored.iter_mut().zip(places.chunks(self.cells_a_byte())) {
            *byte = cells.iter().fold(0, |high, cell| high << bits | cell & ((1 << bits) - 1));
        }
    }

    /// Where a byte of the words, counted as if they lay back to back, is on the cell side.
    pub fn position_of(&self, byte: usize) -> usize {
        let Some(nand) = self.nand() else { return byte };
        let ([first, second], at) = (nand.runs(byte / nand.word_bytes()), byte % nand.word_bytes());
        if at < first.len() { first.start + at } else { second.start + at - first.len() }
    }

    /// The inverse of [`pack`](Self::pack).
    pub fn unpack<'a>(&self, stored: &'a [u8]) -> Cow<'a, [u8]> {
        if let Some(nand) = self.nand() {
            return self.word_format().unpack(&nand.gather(stored)).into_owned().into();
        }
        let bits = self.code.cell_bits();
        let cells =
            |&byte: &u8| (0..8 / bits).rev().map(move |at| byte >> (at * bits) & ((1 << bits) - 1));
        if self.is_packed { stored.iter().flat_map(cells).collect() } else { stored.into() }
    }

    /// A byte of the cell side in which every cell is erased.
    pub fn erased_stored_byte(&self) -> u8 {
        let mut byte = [0];
        self.word_format().pack(&vec![self.erased_byte(); self.cells_a_byte()], &mut byte);
        byte[0]
    }

    /// Whether a page's status has `max_errors`.
    pub fn counts_errors(&self) -> bool {
        self.code.scheme().binary().is_some()
    }

    /// If a word's bytes on the cell side are just its data bytes and then its check bits: that code,
    /// and what turns a byte of data, and one of the cell side, into levels.
    pub(super) fn bytewise(&self) -> Option<(&Binary, u8, u8)> {
        let fits = self.is_packed && self.code.q() == 2 && self.code.k().is_multiple_of(8);
        let binary = self.code.scheme().binary().filter(|_| fits)?;
        Some((binary, 0xFF * self.pattern_of[0], 0xFF * self.byte_for(0)))
    }

    /// Words in a page.
    pub fn words(&self) -> usize {
        (8 * self.sealed_bytes()).div_ceil(self.word_bits())
    }

    /// The pattern of each level that data uses.
    pub fn map(&self) -> &[u8] {
        &self.pattern_of[..1 << self.pattern_bits]
    }

    /// Whether a cell's byte is its pattern, and not its level.
    pub fn gives_patterns(&self) -> bool {
        self.gives_patterns
    }

    /// The byte that stands for a level on the cell side.
    #[inline]
    pub fn byte_for(&self, level: Level) -> u8 {
        if self.gives_patterns { self.pattern_of[usize::from(level as u8)] } else { level as u8 }
    }

    /// The inverse of [`byte_for`](Self::byte_for).
    #[inline]
    pub fn level_in(&self, byte: u8) -> Level {
        if self.gives_patterns { self.level_of[usize::from(byte)] } else { byte }.into()
    }

    /// The level of an erased cell.
    pub fn erased_level(&self) -> Level {
        self.erased_level.into()
    }

    /// The byte of an erased cell.
    pub fn erased_byte(&self) -> u8 {
        self.byte_for(self.erased_level())
    }

    /// The most cells of an erased page, or of an erased NAND sector, that may be off that level.
    pub fn erased_threshold(&self) -> u32 {
        self.erased_threshold
    }

    /// The default threshold, if it is below the usual one.
    pub fn lowered_threshold(&self) -> Option<u32> {
        let is_lowered =
            self.given_threshold.is_none() && self.erased_threshold < USUAL_ERASED_THRESHOLD;
        is_lowered.then_some(self.erased_threshold)
    }

    /// The format of cores that were generated with that [`lowered_threshold`](Self::lowered_threshold).
    #[must_use]
    pub fn as_built(self, lowered: Option<u32>) -> Self {
        let erased_threshold = self.given_threshold.or(lowered).unwrap_or(USUAL_ERASED_THRESHOLD);
        Self { erased_threshold, ..self }
    }
}

impl fmt::Debug for PageFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "PageFormat({} bytes, {:?})", self.page_bytes, self.code)
    }
}

pub(super) fn expect_length(buffer: &[u8], expected: usize, what: &str) -> Result<()> {
    if buffer.len() != expected {
        refuse!("expected {expected} {what}, but found {}", buffer.len());
    }
    Ok(())
}
