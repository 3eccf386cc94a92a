//! What a set of options stores: words of a code, and perhaps pages or the bytes of an array.

use lmecc_model::memory::MemoryFormat;
use lmecc_model::page::{Crc, ImageOf, PageFormat, PageOptions};
use lmecc_model::seal::Seal;
use lmecc_model::{Code, Result, refuse};

use super::Options;
use crate::circuits::{check_limits, has_word_cores};

/// The formats of a design.
#[derive(Clone, Debug)]
pub struct Stored {
    /// That of its words.
    pub code: Code,
    /// With `--page-bytes` or `--nand`.
    pub page: Option<PageFormat>,
    /// With `--memory-bytes` or `--memory-words`.
    pub memory: Option<MemoryFormat>,
    /// The flags of a code that can be sealed, if the memory's cannot.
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
    /// What a user must know before relying on it.
    pub warnings: Vec<String>,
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
        let unsealed = self.memory.as_ref().filter(|memory| memory.seal().is_none());
        let of_memory = unsealed.map(|_| match &self.safer_code {
            Some(flags) => format!(
                "the memory's words are not sealed: one that has a stuck cell or an error too many, or comes \
                 from a dead bus or another address, can read as good, and a partial write or a scrub then \
                 gives it fresh check cells; for a new array, drop --seal=false and use {flags} in place of this code"
            ),
            None => "the memory's words are not sealed: a dead bus, or the word of another address, can read as \
                     good; for a new array, use --seal"
                .into(),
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
                "--image-of memory needs a memory; add --memory-bytes, such as 64K, or drop --image-of"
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
        let seal = memory.and_then(MemoryFormat::seal);
        let page = PageFormat::new(&stored.code, &page)?.with_seal(seal.cloned());
        if self.image.first_page.is_some() && !page.heeds_numbers() {
            refuse!(
                "only sealed words, and pages with --scramble, depend on their number; drop --first-page"
            );
        }
        Ok(Image {
            // Those of a page are about erased ones.
            warnings: if seal.is_some() { Vec::new() } else { page.warnings() },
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
        let size = if self.hw.memory_bytes.is_some() { "--memory-bytes" } else { "--memory-words" };
        if self.hw.has_memory() && self.page.nand.is_some() {
            refuse!("the memory controller rewrites single words, which NAND cannot; drop {size}");
        }
        let memory = self.memory(&code)?;
        if memory.is_some() && self.page.scramble == Some(true) {
            refuse!(
                "the memory controller does not scramble its words; drop --scramble, or use \
                 --page-bytes 4096 in place of {size}"
            );
        }
        let mut of_pages: PageOptions = self.page.clone();
        if memory.is_some() && of_pages.page_bytes.is_none() {
            of_pages.map = None;
        }
        let page = PageFormat::as_stored(&code, &of_pages)?;
        let unguarded = memory.as_ref().filter(|_| !Seal::suits(&code));
        let safer_code = unguarded.map(|memory| self.bch_for(&code, memory.word_bytes()));
        Ok(Stored { code, page, memory, safer_code })
    }
}
