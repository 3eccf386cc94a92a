//! Cores and their manifest, as every checker and flow takes them.

use std::borrow::Cow;
use std::path::PathBuf;

use lmecc_model::corners::Corners;
use lmecc_model::memory::MemoryFormat;
use lmecc_model::page::{PageFormat, PageStatus, Reading, Sector};
use lmecc_model::stream::{Chain, Pace};
use lmecc_model::{Code, Result, refuse};

use super::first_release;
use super::manifest::{Manifest, hash};
use super::sources::Included;
use crate::interface::{
    Core, PageCore, Role, Way, WordCore, memory_ports, page_ports, sides, word_ports,
};
use crate::options::{Options, Stored};

/// Cores and their manifest, freshly generated or read from a folder.
#[derive(Clone, Debug)]
pub struct Design {
    pub(crate) manifest: Manifest,
    pub(crate) options: Options,
    pub(crate) stored: Stored,
    /// Names and contents, without the manifest.
    pub(crate) files: Vec<(String, String)>,
    pub(crate) included: Vec<Included>,
    /// What it was read from.
    pub(crate) paths: Vec<PathBuf>,
}

/// What a page reader gives for a page.
pub struct PageOut {
    /// A byte that means nothing is none.
    pub bytes: Vec<Option<u8>>,
    /// With the last beat.
    pub status: PageStatus,
    /// Each beat in which a long BCH word begins, and what is found of that word.
    pub words: Vec<(usize, Sector)>,
}

impl Design {
    /// What a user must know before relying on it.
    pub fn warnings(&self) -> Vec<String> {
        self.stored.warnings()
    }

    /// What `manifest.json` says.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// The options that make it again, with the stages as numbers.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The model of its code.
    pub fn code(&self) -> &Code {
        &self.stored.code
    }

    /// Its page format, if it has page cores.
    pub fn page(&self) -> Option<&PageFormat> {
        self.stored.page.as_ref()
    }

    /// The format of its array, if it has a memory controller.
    pub fn memory(&self) -> Option<&MemoryFormat> {
        self.stored.memory.as_ref()
    }

    /// Whether it has a memory controller that reads its writes back, as all but the first ones do.
    pub fn reads_back(&self) -> bool {
        self.manifest.memory.as_ref().is_some_and(|entry| entry.reads_back)
    }

    /// The name and the text of every file, with the manifest last.
    pub fn files(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let files = self.files.iter().map(|(name, text)| (name.as_str(), text.into()));
        files.chain([(Manifest::FILE_NAME, self.manifest.sealed_text().into())])
    }

    /// The synthesizable sources, each under a file name that is safe in any tool script.
    pub fn sources(&self) -> Vec<(String, &str)> {
        self.safely_named(&self.manifest.files, "source")
    }

    /// The same for the reference modules. It refuses a folder that lacks one.
    pub fn references(&self) -> Result<Vec<(String, &str)>> {
        if self.manifest.reference.is_empty() {
            refuse!("this folder has no reference modules; run lmecc gen again");
        }
        let is_missing = |name: &&String| self.files.iter().all(|(found, _)| found != *name);
        if let Some(name) = self.manifest.reference.iter().find(is_missing) {
            refuse!(
                "the manifest lists {name:.100?}, which is not in its folder; run lmecc gen again"
            );
        }
        Ok(self.safely_named(&self.manifest.reference, "reference"))
    }

    fn safely_named(&self, names: &[String], otherwise: &str) -> Vec<(String, &str)> {
        let is_safe = |name: &str| {
            let plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
            name.strip_suffix(".v").is_some_and(|stem| !stem.is_empty() && stem.chars().all(plain))
        };
        let listed = self.files.iter().filter(|(name, _)| names.contains(name));
        let safe = |at: usize, name: &String| {
            if is_safe(name) { name.clone() } else { format!("{otherwise}.{at}.v") }
        };
        listed.enumerate().map(|(at, (name, text))| (safe(at, name), text.as_str())).collect()
    }

    /// The name and the text of each file that the sources include.
    pub fn included(&self) -> impl Iterator<Item = (&str, &str)> {
        self.included.iter().map(|file| (&*file.name, &*file.text))
    }

    /// A hash of all that a tool reads of it, and of the options that it is held to.
    pub fn sha256(&self) -> String {
        let texts = self.sources().into_iter().map(|(_, text)| text);
        let texts = texts.chain(self.included().map(|(_, text)| text));
        let hashes: Vec<_> = texts.map(|text| hash(text.as_bytes())).collect();
        hash(format!("{:?} {hashes:?}", self.options.flags()).as_bytes())
    }

    /// The same design with each source's text passed through `edit(name, text)`.
    #[must_use]
    pub fn edited(mut self, mut edit: impl FnMut(&str, &str) -> String) -> Self {
        for (name, text) in
            self.files.iter_mut().filter(|(name, _)| self.manifest.files.contains(name))
        {
            *text = edit(name, text);
        }
        self
    }

    /// Its top-level modules: any word cores, any page cores, and any memory controller.
    pub fn cores(&self) -> Vec<Core> {
        let words = self.word_cores().into_iter().flatten().map(|word| word.core);
        let pages = self.page_cores().into_iter().flatten().map(|page| page.core);
        words.chain(pages).chain(self.memory_core()).collect()
    }

    /// The memory controller, if it has one.
    pub fn memory_core(&self) -> Option<Core> {
        let (role, hw) = (Role::Memory, &self.options.hw);
        Some(Core { role, module: role.module(hw), ports: memory_ports(self.memory()?, hw) })
    }

    /// The encoder and the decoder, unless a word is too long to take in one clock.
    pub fn word_cores(&self) -> Option<[WordCore; 2]> {
        let (hw, manifest) = (&self.options.hw, &self.manifest);
        let entries =
            [(Way::Encode, manifest.encoder.as_ref()?), (Way::Decode, manifest.decoder.as_ref()?)];
        Some(entries.map(|(way, entry)| {
            let ports = word_ports(&self.stored.code, way, entry.latency, hw);
            WordCore {
                way,
                latency: entry.latency,
                core: Core { role: Role::Word(way), module: entry.module.clone(), ports },
            }
        }))
    }

    /// The page writer and the page reader, if it has pages.
    pub fn page_cores(&self) -> Option<[PageCore; 2]> {
        let (format, hw) = (self.page()?, &self.options.hw);
        Some(Way::BOTH.map(|way| {
            let role = Role::Page(way);
            let parts = self
                .manifest
                .timing
                .get(role.key())
                .cloned()
                .unwrap_or_else(|| first_release::parts(format, way, hw));
            PageCore {
                way,
                parts,
                sides: sides(format, way, hw),
                core: Core {
                    role,
                    module: role.module(hw),
                    ports: page_ports(format, way, hw, self.has_verdict_first()),
                },
            }
        }))
    }

    fn has_verdict_first(&self) -> bool {
        self.manifest.page_reader.as_ref().is_some_and(|reader| reader.verdict_first)
    }

    /// The cycles that a word core takes. No other core has one latency.
    pub fn latency(&self, role: Role) -> Option<u32> {
        self.word_cores()?.iter().find(|core| core.role == role).map(|core| core.latency)
    }

    /// How one of its page cores runs with no gap or stall; none if its parts make no page.
    pub fn pace(&self, core: &PageCore) -> Option<Pace> {
        let format = self.page()?;
        let [taken, given] = core.sides;
        let patience = 64 * (8 * format.page_bytes() + format.page_cells()) + (1 << 20);
        Chain::new(&core.parts, false)
            .pace(taken.beats(), patience)
            .filter(|pace| pace.beats == given.beats())
    }

    /// The rare paths of its page reader, if that streams its words and so has a decoder of its own.
    pub fn corners(&self) -> Option<Corners> {
        let format = self.page().filter(|_| self.manifest.decoder.is_none())?;
        let origin = self.manifest.page_reader.as_ref()?.origin.unwrap_or(0);
        Some(Corners::new(format.code(), format.words())?.scaled_at(origin))
    }

    /// What its page reader gives for the cells of the page with this number.
    pub fn reading(&self, number: u32, cells: &[u8]) -> Option<PageOut> {
        let format = self.page()?.numbered(number);
        let (reading, bits) = (format.reading(cells), format.word_bits());
        let bits = format.nand().map_or(bits, |nand| 8 * nand.payload_bytes());
        let beat_of = |bit: usize| bit / (8 * self.options.hw.bus_bytes() as usize);
        let firsts = (0..8 * format.page_bytes()).step_by(bits).map(beat_of);
        let words = firsts.zip(reading.sectors()).collect();
        let Reading { bytes, mut status, lost_words, miscorrected_words, .. } = reading;
        let mut bytes: Vec<_> = bytes.into_iter().map(Some).collect();
        // A core has flipped some bits of such a sector by the time that its CRC objects.
        for word in miscorrected_words {
            bytes[word * bits / 8..][..bits / 8].fill(None);
        }
        // A stored folder may have a reader that passes a word on before it finds it uncorrectable.
        if self.manifest.decoder.is_none() && !self.has_verdict_first() {
            status.crc_error |= status.uncorrectable && format.has_crc();
            for word in lost_words {
                let end = ((word + 1) * format.word_bits()).div_ceil(8).min(bytes.len());
                bytes[(word * format.word_bits() / 8).min(end)..end].fill(None);
            }
        }
        Some(PageOut { bytes, status, words })
    }
}
