//! A design: the files that `gen` writes, and that every checker and flow takes.

mod load;
mod manifest;
mod ports;
mod sources;

use std::borrow::Cow;
use std::path::PathBuf;

use lmecc_model::page::cores::PageCore;
use lmecc_model::page::{PageFormat, fingerprint};
use lmecc_model::{Code, Result};

use crate::circuits::Extras;
use crate::word_core::WordCore;
use crate::{HwOptions, Options, page};
pub use manifest::{Manifest, hash};
use manifest::{PageEntry, WordEntry};
pub(crate) use ports::word_ports;
pub use ports::{Core, Direction, Port, Role};

/// Cores and their manifest, freshly generated or read from a folder.
#[derive(Clone, Debug)]
pub struct Design {
    manifest: Manifest,
    options: Options,
    code: Code,
    page: Option<PageFormat>,
    /// Names and contents, without the manifest.
    files: Vec<(String, String)>,
    included: Vec<sources::Included>,
    /// What it was read from.
    paths: Vec<PathBuf>,
}

impl Design {
    /// Refuses what [`generate`](Self::generate) would, and builds no more than it must to know.
    pub fn check(asked: &Options) -> Result<(Code, Option<PageFormat>)> {
        let (code, page) = asked.check()?;
        for role in [Role::Encoder, Role::Decoder].into_iter().filter(|_| asked.hw.mhz.is_some()) {
            WordCore::new(&code, role, &asked.hw, Extras::of(&asked.hw))?;
        }
        Ok((code, page))
    }

    /// Checks the options, and builds everything in memory.
    pub fn generate(asked: &Options) -> Result<Self> {
        let (code, page) = asked.check()?;
        let [encoder, decoder] = [Role::Encoder, Role::Decoder]
            .map(|role| WordCore::new(&code, role, &asked.hw, Extras::of(&asked.hw)));
        let (encoder, decoder) = (encoder?, decoder?);

        // Only a number of stages means the same in a later release, so that is what is recorded.
        let mut options = asked.clone();
        (options.hw.stages, options.hw.mhz) = (None, None);
        (options.hw.enc_stages, options.hw.dec_stages) =
            (Some(encoder.latency), Some(decoder.latency));
        if page.is_some() {
            options.hw.bus_bytes = Some(asked.hw.bus_bytes());
            options.hw.lanes = Some(asked.hw.lanes());
        }
        let (hw, command) = (&options.hw, format!("lmecc gen {} -o .", options.flags().join(" ")));

        let entry = |core: &WordCore| WordEntry {
            module: module_name(hw, core.role),
            latency: core.latency,
        };
        let source = |core: &WordCore| {
            let module = module_name(hw, core.role);
            (format!("{module}.v"), core.verilog(&module, &code, hw, &command))
        };
        let mut files = vec![source(&encoder), source(&decoder)];
        if let Some(format) = &page {
            files.extend(page::sources(format, hw, &command)?);
        }
        let manifest = Manifest {
            format: manifest::FORMAT,
            code: code.family().into(),
            q: code.q(),
            k: code.k(),
            n: code.n(),
            cell_bits: code.cell_bits(),
            data_bits: code.data_bits(),
            fingerprint: fingerprint(&code, page.as_ref()),
            word_fingerprint: page.as_ref().map(|_| code.fingerprint()),
            files: files.iter().map(|(name, _)| name.clone()).collect(),
            encoder: entry(&encoder),
            decoder: entry(&decoder),
            page_cells: page.as_ref().map(PageFormat::page_cells),
            page_writer: page_entry(&options, Role::PageWriter),
            page_reader: page_entry(&options, Role::PageReader),
            target_mhz: asked.hw.mhz,
            options: options.to_map(),
            written: Default::default(),
        };
        let mut design =
            Self { manifest, options, code, page, files, included: Vec::new(), paths: Vec::new() };
        design.files.extend(crate::handover::files(&design, [&encoder, &decoder], &command));
        let is_verilog = |name: &str| name.ends_with(".v") || name.ends_with(".sv");
        for (_, text) in design.files.iter_mut().filter(|(name, _)| is_verilog(name)) {
            text.insert_str(0, &asked.hw.directive());
        }
        let hashed =
            |(name, text): &(String, String)| (name.clone(), manifest::hash(text.as_bytes()));
        design.manifest.written = design.files.iter().map(hashed).collect();
        Ok(design)
    }

    /// What a user must know before relying on it.
    pub fn warnings(&self) -> Vec<String> {
        let of_pages = self.page.iter().flat_map(PageFormat::warnings);
        self.code.flagging().warning().map(String::from).into_iter().chain(of_pages).collect()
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
        &self.code
    }

    /// Its page format, if it has page cores.
    pub fn page(&self) -> Option<&PageFormat> {
        self.page.as_ref()
    }

    /// The cycle-accurate model of its page writer or reader, just out of reset.
    pub fn page_model(&self, role: Role) -> Option<PageCore> {
        let (format, hardware) = (self.page()?, page::hardware(&self.options.hw, role));
        match role {
            Role::PageWriter => Some(PageCore::writer(format, hardware)),
            Role::PageReader => Some(PageCore::reader(format, hardware)),
            Role::Encoder | Role::Decoder => None,
        }
    }

    /// The name and the text of every file, with the manifest last.
    pub fn files(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let files = self.files.iter().map(|(name, text)| (name.as_str(), text.into()));
        files.chain([(Manifest::FILE_NAME, self.manifest.sealed_text().into())])
    }

    /// The synthesizable sources, each under a file name that is safe in any tool script.
    pub fn sources(&self) -> Vec<(String, &str)> {
        let is_safe = |name: &str| {
            let plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
            name.strip_suffix(".v").is_some_and(|stem| !stem.is_empty() && stem.chars().all(plain))
        };
        let listed = self.files.iter().filter(|(name, _)| self.manifest.files.contains(name));
        let safe = |at: usize, name: &String| {
            if is_safe(name) { name.clone() } else { format!("source.{at}.v") }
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

    /// Its top-level modules: the encoder, the decoder, then any page writer and page reader.
    pub fn cores(&self) -> Vec<Core> {
        let hw = &self.options.hw;
        let word_core = |(role, entry): (Role, &WordEntry)| Core {
            role,
            module: entry.module.clone(),
            latency: Some(entry.latency),
            ports: word_ports(&self.code, role, entry.latency, hw, Extras::of(hw)),
        };
        let page_core = |role: Role| {
            let ports = page::page_ports(self.page()?, role, hw);
            Some(Core { role, module: module_name(hw, role), latency: None, ports })
        };
        let words =
            [(Role::Encoder, &self.manifest.encoder), (Role::Decoder, &self.manifest.decoder)];
        let pages = [Role::PageWriter, Role::PageReader].into_iter().filter_map(page_core);
        words.into_iter().map(word_core).chain(pages).collect()
    }
}

fn module_name(hw: &HwOptions, role: Role) -> String {
    let suffix = match role {
        Role::Encoder => "enc",
        Role::Decoder => "dec",
        Role::PageWriter => "write",
        Role::PageReader => "read",
    };
    format!("{}_{suffix}", hw.name())
}

fn page_entry(options: &Options, role: Role) -> Option<PageEntry> {
    options.page.page_bytes.map(|_| PageEntry { module: module_name(&options.hw, role) })
}
