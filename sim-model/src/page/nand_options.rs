//! From `--nand` and its companions to a checked page, its code and the format of its sectors.

use super::nand::{Layout, Nand, SECTOR_NUMBER_SHIFT};
use super::options::{Crc, PageOptions};
use crate::{CodeOptions, Result, refuse};

const SECTOR_BYTES: [usize; 3] = [512, 1024, 2048];
/// So that every sector has a number of its own for the scrambler.
const MAX_DATA_BYTES: usize = SECTOR_BYTES[0] << (32 - SECTOR_NUMBER_SHIFT);
/// The longest message of the page cores.
const MAX_MESSAGE_BYTES: usize = 2112;

impl PageOptions {
    /// The page that `nand` names, with no ECC bytes yet. Some `t` fits it.
    #[doc(hidden)]
    pub fn chip(&self) -> Result<Option<Nand>> {
        let Some(text) = &self.nand else {
            let given = [
                ("layout", self.layout.is_some()),
                ("sector-bytes", self.sector_bytes.is_some()),
                ("meta-bytes", self.meta_bytes.is_some()),
            ];
            return match first_of(given) {
                Some(flag) => refuse!(
                    "--{flag} is an option of NAND pages; add --nand, such as 2048+64, or drop it"
                ),
                None => Ok(None),
            };
        };
        let (data_bytes, spare_bytes) = sizes(text)?;
        let page = Nand {
            data_bytes,
            spare_bytes,
            layout: self.layout.unwrap_or_default(),
            sector_bytes: self.sector_bytes.map_or(SECTOR_BYTES[0], |bytes| bytes as usize),
            meta_bytes: self.meta_bytes.unwrap_or(0) as usize,
            ecc_bytes: 0,
        };
        self.check_companions(page.layout)?;
        page.check_sectors()?;
        Ok(Some(page))
    }

    fn check_companions(&self, layout: Layout) -> Result<()> {
        let crc = if layout == Layout::Linux { Crc::None } else { Crc::Crc32c };
        let settled = [
            ("page-bytes", self.page_bytes.is_some()),
            ("sectors", self.sectors.is_some()),
            ("crc", self.crc.is_some_and(|given| given != crc)),
            ("map", self.map.is_some()),
            ("patterns", self.patterns == Some(false)),
            ("packed", self.packed == Some(false)),
            ("erased-level", self.erased_level.is_some()),
            ("erased-threshold", self.erased_threshold.is_some()),
        ];
        if let Some(flag) = first_of(settled) {
            refuse!("--{flag} is settled by --nand and its --layout; drop --{flag}");
        }
        let unknown_to_linux = [
            ("scramble", self.scramble == Some(true)),
            ("meta-bytes", self.meta_bytes.is_some_and(|bytes| bytes > 0)),
        ];
        if let Some(flag) = first_of(unknown_to_linux).filter(|_| layout == Layout::Linux) {
            refuse!("--{flag} is no part of Linux's layout; use --layout sectors, or drop it");
        }
        Ok(())
    }

    /// Those of one sector of a NAND page, which is stored as a page of one word is.
    pub(super) fn of_sector(&self, page: &Nand) -> Self {
        Self {
            page_bytes: Some(page.payload_bytes() as u32),
            crc: (page.layout == Layout::Linux).then_some(Crc::None),
            patterns: Some(true),
            packed: Some(true),
            scramble: self.scramble,
            // Erased cells are a codeword, so the code itself finds an erased sector's zeros.
            erased_threshold: Some(0),
            ..Self::default()
        }
    }
}

impl Nand {
    /// The page with room for `-t`, and all the options of its code.
    pub(super) fn fitted(self, given: &CodeOptions) -> Result<(Self, CodeOptions)> {
        let code = CodeOptions {
            code: Some("bch".into()),
            levels: Some(2),
            data_cells: Some(8 * self.message_bytes() as u32),
            errors: given.errors,
            ..CodeOptions::default()
        };
        let differs = |name: &String| match name.as_str() {
            "code" => !given.code.as_ref().is_some_and(|it| it.eq_ignore_ascii_case("bch")),
            "levels" => given.levels != code.levels,
            "data-cells" => given.data_cells != code.data_cells,
            other => other != "errors",
        };
        if let Some(flag) = given.given().into_iter().find(differs) {
            refuse!(
                "--{flag} does not go with --nand, which stands for a binary BCH code over each sector; drop --{flag}"
            );
        }
        let largest = self.largest_strength();
        match given.errors.map(|t| t as usize) {
            None => refuse!(
                "say how many bits a sector corrects, as the chip's data sheet asks; the largest that fits is -t {largest}"
            ),
            Some(0) => refuse!("-t 0 would correct nothing; the largest that fits is -t {largest}"),
            Some(t) if t > largest => refuse!(
                "-t {t} does not fit a page of {self} bytes with sectors of {} in the {} layout; the largest that fits is -t {largest}",
                self.sector_bytes,
                self.layout
            ),
            Some(t) => Ok((self.with_strength(t).expect("a larger one fits"), code)),
        }
    }

    fn check_sectors(self) -> Result<()> {
        let Self { data_bytes, spare_bytes, sector_bytes, meta_bytes, .. } = self;
        if !SECTOR_BYTES.contains(&sector_bytes) || !data_bytes.is_multiple_of(sector_bytes) {
            let dividing = SECTOR_BYTES.into_iter().filter(|&it| data_bytes.is_multiple_of(it));
            refuse!(
                "--sector-bytes {sector_bytes} is not one of 512, 1024 and 2048 that divides the {data_bytes} bytes of data; \
                 the nearest is --sector-bytes {}",
                dividing.min_by_key(|it| it.abs_diff(sector_bytes)).unwrap_or(SECTOR_BYTES[0])
            );
        }
        let works = |meta_bytes: usize| {
            let page = Self { meta_bytes, ..self };
            page.message_bytes() <= MAX_MESSAGE_BYTES && page.with_strength(1).is_some()
        };
        match Vec::from_iter(0..MAX_MESSAGE_BYTES).partition_point(|&it| works(it)).checked_sub(1) {
            None => refuse!(
                "{spare_bytes} spare bytes are too few for the marker and any ECC of {} sectors, so check the \
                 data sheet; a common page is --nand {data_bytes}+{}",
                self.sectors(),
                data_bytes / 32
            ),
            Some(most) if meta_bytes > most => refuse!(
                "--meta-bytes {meta_bytes} are more than a sector of this page has room for; the most is --meta-bytes {most}"
            ),
            Some(_) => Ok(()),
        }
    }
}

fn sizes(text: &str) -> Result<(usize, usize)> {
    let number = |digits: &str| {
        digits.parse::<usize>().ok().filter(|_| digits.bytes().all(|it| it.is_ascii_digit()))
    };
    let sizes = text.split_once('+').and_then(|(data, spare)| number(data).zip(number(spare)));
    let Some((data, spare)) = sizes else {
        refuse!(
            "--nand {text:.40?} is not the bytes of a page's data and of its spare area, as DATA+SPARE; try --nand 2048+64"
        );
    };
    let unit = SECTOR_BYTES[0];
    let nearest = (data.clamp(unit, MAX_DATA_BYTES) + unit / 2) / unit * unit;
    if data != nearest || spare > data {
        refuse!(
            "--nand {data}+{spare} is no page: its data is a multiple of {unit} bytes up to {MAX_DATA_BYTES}, \
             and its spare area is no larger; try --nand {nearest}+{}",
            if spare > nearest { nearest / 32 } else { spare }
        );
    }
    Ok((data, spare))
}

fn first_of<const N: usize>(flags: [(&'static str, bool); N]) -> Option<&'static str> {
    flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
}
