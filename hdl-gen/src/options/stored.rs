//! What a set of options stores: words of a code, and perhaps pages or the bytes of an array.

use lmecc_model::codes::bch::WORD_LIMITS;
use lmecc_model::guarantee::Flagging;
use lmecc_model::memory::MemoryFormat;
use lmecc_model::page::{Crc, ImageOf, PageFormat, PageOptions};
use lmecc_model::{Code, Result, refuse};

use super::Options;
use super::hardware::within_word_limits;
use crate::circuits::{check_limits, has_word_cores};

/// The formats of a design.
#[derive(Clone, Debug)]
pub struct Stored {
    /// That of its words.
    pub code: Code,
    /// With `--page-bytes`.
    pub page: Option<PageFormat>,
    /// With `--memory-words`.
    pub memory: Option<MemoryFormat>,
    /// The flags of a code that would suit the memory better, since this one flags nothing.
    safer_code: Option<String>,
}

/// What an image holds.
#[derive(Clone, Debug)]
pub struct Image {
    /// A word of an array is a page of a few bytes.
    pub page: PageFormat,
    /// Those of the array, if it is the image of one.
    pub words: Option<usize>,
    /// That of the design, as its manifest and its `ID` register have it.
    pub fingerprint: String,
}

impl Stored {
    /// That of the pages, or else of the array, or else of the code.
    pub fn fingerprint(&self) -> String {
        let of_page = self.page.as_ref().map(PageFormat::fingerprint);
        let of_memory = || self.memory.as_ref().map(MemoryFormat::fingerprint);
        of_page.or_else(of_memory).unwrap_or_else(|| self.code.fingerprint())
    }

    /// What a user must know before relying on them.
    pub fn warnings(&self) -> Vec<String> {
        let of_code = self.code.flagging().warning().map(String::from);
        let of_memory = self.safer_code.as_ref().map(|flags| {
            format!(
                "the memory controller relies on that flag: without it a bad word reads as good, and a \
                 partial write or a scrub gives it fresh check cells; use {flags} in its place"
            )
        });
        let of_pages = self.page.iter().flat_map(PageFormat::warnings);
        of_code.into_iter().chain(of_memory).chain(of_pages).collect()
    }
}

impl Options {
    /// Checks the formats that they choose, and nothing of the hardware.
    pub fn stored(&self) -> Result<Stored> {
        let stored = self.with_any_threshold()?;
        stored.page.iter().try_for_each(PageFormat::check_erased_threshold)?;
        Ok(stored)
    }

    /// The format of an image: its pages, or the words of its array.
    pub fn image(&self) -> Result<Image> {
        let stored = self.with_any_threshold()?;
        let memory = match (&stored.page, &stored.memory, self.image.image_of) {
            (Some(_), Some(_), None) => refuse!(
                "these options have both pages and a memory, whose images differ; add --image-of memory \
                 for the array's words, or --image-of pages"
            ),
            (_, None, Some(ImageOf::Memory)) => refuse!(
                "--image-of memory needs a memory; add --memory-words to the config, or drop --image-of"
            ),
            (_, _, Some(ImageOf::Pages)) => None,
            (_, memory, _) => memory.as_ref(),
        };
        let mut page = self.page.clone();
        if let Some(memory) = memory {
            page = PageOptions::default();
            (page.page_bytes, page.crc) = (Some(memory.word_bytes() as u32), Some(Crc::None));
            // The controller knows no erased words, so none but a blank one may pass for that.
            (page.map, page.erased_threshold) = (self.page.map.clone(), Some(0));
        }
        let page = PageFormat::new(&stored.code, &page)?;
        if self.image.first_page.is_some() && !page.scrambles() {
            refuse!("only pages with --scramble depend on their number; drop --first-page");
        }
        Ok(Image {
            page,
            words: memory.map(MemoryFormat::words),
            fingerprint: stored.fingerprint(),
        })
    }

    /// Refuses what `gen` would, as far as that shows with no circuit built.
    pub fn check_for_hardware(&self) -> Result<()> {
        self.check().map(drop)
    }

    /// Checks all of them.
    pub(crate) fn check(&self) -> Result<Stored> {
        let stored = self.stored()?;
        check_limits(&stored.code)?;
        self.with_hardware(stored)
    }

    /// The same for the options of a manifest, which must open even if `gen` now refuses them.
    pub(crate) fn check_as_stored(&self) -> Result<Stored> {
        self.with_hardware(self.with_any_threshold()?)
    }

    fn with_hardware(&self, stored: Stored) -> Result<Stored> {
        self.hw.check()?;
        self.hw.check_buses(stored.page.is_some())?;
        self.hw.check_pace(!has_word_cores(&stored.code))?;
        if !has_word_cores(&stored.code) {
            self.hw.check_without_word_cores(&stored.code, stored.page.is_some())?;
        }
        Ok(stored)
    }

    fn with_any_threshold(&self) -> Result<Stored> {
        let code = self.code()?;
        let memory = self.memory(&code)?;
        if memory.is_some() && self.page.scramble == Some(true) {
            refuse!(
                "the memory controller does not scramble its words; drop --scramble, or use \
                 --page-bytes 4096 in place of --memory-words"
            );
        }
        let mut of_pages: PageOptions = self.page.clone();
        if memory.is_some() && of_pages.page_bytes.is_none() {
            of_pages.map = None;
        }
        let page = PageFormat::as_stored(&code, &of_pages)?;
        let unguarded = memory.as_ref().filter(|_| code.flagging() != Flagging::Sometimes);
        let safer_code = unguarded.map(|memory| self.bch_for(&code, memory.word_bytes()));
        Ok(Stored { code, page, memory, safer_code })
    }

    fn memory(&self, code: &Code) -> Result<Option<MemoryFormat>> {
        let Some(words) = self.hw.memory_words else {
            if self.hw.bus.is_some() {
                refuse!(
                    "--bus is an option of the memory controller; add --memory-words, such as 4096, or drop it"
                );
            }
            return Ok(None);
        };
        let bus_bytes = self.hw.bus_bytes() as usize;
        if ![4, 8].contains(&bus_bytes) {
            let nearest = if bus_bytes < 7 { 4 } else { 8 };
            refuse!(
                "--bus-bytes {bus_bytes} is no width of the memory controller's bus, which has 4 or 8 \
                 bytes; use --bus-bytes {nearest}"
            );
        }
        if !has_word_cores(code) {
            refuse!(
                "the memory controller needs word cores, and this word is past their limit; {}, \
                 or drop --memory-words",
                within_word_limits(code)
            );
        }
        if MemoryFormat::word_bytes_of(code) < bus_bytes {
            refuse!(
                "a word of this code holds {} bits, which is less than the {bus_bytes} bytes of the bus; use {}",
                code.k() * code.data_levels().ilog2() as usize,
                self.word_for(code, bus_bytes)
            );
        }
        MemoryFormat::new(code, words, self.page.map.as_deref()).map(Some)
    }

    /// Flags for a word of so many bytes: a longer one of this code, if there is one.
    fn word_for(&self, code: &Code, bytes: usize) -> String {
        let least = (8 * bytes).div_ceil(code.data_levels().ilog2() as usize) as u32;
        let works = |k: &u32| {
            let mut longer = self.code.clone();
            longer.data_cells = Some(*k);
            Code::new(&longer).is_ok_and(|code| check_limits(&code).is_ok())
        };
        (least..2 * least)
            .find(works)
            .map_or_else(|| self.bch_for(code, bytes), |k| format!("-k {k}"))
    }

    /// Flags for a BCH code on the same cells, which takes the same small moves if it can.
    fn bch_for(&self, code: &Code, bytes: usize) -> String {
        let mut plain = Self::default();
        plain.code.code = Some("bch".into());
        (plain.code.levels, plain.code.errors, plain.code.guard) =
            (Some(code.q()), Some(2), Some(1));
        plain.code.data_cells = Some((8 * bytes as u32).min(WORD_LIMITS.0 as u32));
        let (mut planned, own) = (plain.clone(), &self.code);
        (planned.code.down, planned.code.up) = (own.down, own.up);
        (planned.code.symmetric, planned.code.reach) = (own.symmetric, own.reach.clone());
        let works = planned.code().is_ok_and(|code| check_limits(&code).is_ok());
        if works { planned } else { plain }.flags().join(" ")
    }
}
