//! A design: the files that `gen` writes, and that every checker and flow takes.

mod folder;
mod manifest;
mod ports;

use lmecc_model::{Code, Result};

use crate::circuits::Extras;
use crate::word_core::WordCore;
use crate::{HwOptions, Options};
pub use manifest::Manifest;
use manifest::WordEntry;
pub(crate) use ports::word_ports;
pub use ports::{Core, Direction, Port, Role};

/// Cores and their manifest, freshly generated or read from a folder.
#[derive(Clone, Debug)]
pub struct Design {
    manifest: Manifest,
    options: Options,
    code: Code,
    /// Names and contents, without the manifest.
    files: Vec<(String, String)>,
}

impl Design {
    /// Checks the options, and builds everything in memory.
    pub fn generate(asked: &Options) -> Result<Self> {
        let code = Code::new(&asked.code)?;
        asked.hw.check()?;
        let [encoder, decoder] = [Role::Encoder, Role::Decoder]
            .map(|role| WordCore::new(&code, role, &asked.hw, extras(&asked.hw)));
        let (encoder, decoder) = (encoder?, decoder?);

        // Only a number of stages means the same in a later release, so that is what is recorded.
        let mut options = asked.clone();
        (options.hw.stages, options.hw.mhz) = (None, None);
        (options.hw.enc_stages, options.hw.dec_stages) =
            (Some(encoder.latency), Some(decoder.latency));
        let (hw, command) = (&options.hw, format!("lmecc gen {} -o .", options.flags().join(" ")));

        let entry = |core: &WordCore| WordEntry {
            module: word_module(hw, core.role),
            latency: core.latency,
        };
        let source = |core: &WordCore| {
            let module = word_module(hw, core.role);
            (format!("{module}.v"), core.verilog(&module, &code, hw, &command))
        };
        let files = vec![source(&encoder), source(&decoder)];
        let manifest = Manifest {
            format: manifest::FORMAT,
            code: code.family().into(),
            q: code.q(),
            k: code.k(),
            n: code.n(),
            cell_bits: code.cell_bits(),
            data_bits: code.data_bits(),
            fingerprint: code.fingerprint(),
            files: files.iter().map(|(name, _)| name.clone()).collect(),
            encoder: entry(&encoder),
            decoder: entry(&decoder),
            target_mhz: asked.hw.mhz,
            options: options.to_map(),
            written: Default::default(),
        };
        let mut design = Self { manifest, options, code, files };
        design.files.extend(crate::handover::files(&design, [&encoder, &decoder], &command));
        let hashed =
            |(name, text): &(String, String)| (name.clone(), manifest::hash(text.as_bytes()));
        design.manifest.written = design.files.iter().map(hashed).collect();
        Ok(design)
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

    /// Its top-level modules: the encoder, then the decoder.
    pub fn cores(&self) -> Vec<Core> {
        let hw = &self.options.hw;
        let word_core = |(role, entry): (Role, &WordEntry)| Core {
            role,
            module: entry.module.clone(),
            latency: Some(entry.latency),
            ports: word_ports(&self.code, role, entry.latency, hw, extras(hw)),
        };
        [(Role::Encoder, &self.manifest.encoder), (Role::Decoder, &self.manifest.decoder)]
            .map(word_core)
            .into()
    }
}

fn extras(hw: &HwOptions) -> Extras {
    Extras { scrub: hw.scrub(), drift: false }
}

fn word_module(hw: &HwOptions, role: Role) -> String {
    format!("{}_{}", hw.name(), if role == Role::Encoder { "enc" } else { "dec" })
}
