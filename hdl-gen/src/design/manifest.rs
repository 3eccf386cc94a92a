//! `manifest.json`: what a design folder holds, and the options that made it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lmecc_model::memory::MemoryFormat;
use lmecc_model::read::text::read_small;
use lmecc_model::stream::Part;
use lmecc_model::{Error, Result, refuse};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use crate::interface::Role;
use crate::options::{BusKind, DEFAULT_NAME, HwOptions, NandController};

pub(crate) const FORMAT: u32 = 1;
const MAX_BYTES: u64 = 1 << 20;

/// The contents of `manifest.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// The version of this layout.
    pub format: u32,
    /// The family.
    pub code: String,
    /// Levels of a cell.
    pub q: u32,
    /// Data cells in a word.
    pub k: usize,
    /// Stored cells in a word.
    pub n: usize,
    /// Wires of a stored cell.
    pub cell_bits: u32,
    /// Wires of a data cell.
    pub data_bits: u32,
    /// Names the stored format.
    pub fingerprint: String,
    /// Names the words alone, if `fingerprint` names more: a page format, or an array's map or seal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub word_fingerprint: Option<String>,
    /// The synthesizable sources, relative to the manifest.
    pub files: Vec<String>,
    /// The reference modules of the word cores. The first release wrote none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reference: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) encoder: Option<WordEntry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) decoder: Option<WordEntry>,
    /// Cells that store a page, if there are page cores.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub page_cells: Option<usize>,
    /// The page reader's threshold, if no option gives it and it is not 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) erased_threshold: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) page_writer: Option<PageEntry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) page_reader: Option<PageEntry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) memory: Option<MemoryEntry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) nand: Option<NandEntry>,
    /// For each core that has a RAM, its bits.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub ram_bits: BTreeMap<String, usize>,
    /// For each page core, the stream parts that it is a chain of. So any release can check it clock by clock.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) timing: BTreeMap<String, Vec<Part>>,
    /// The clock that `--mhz` asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_mhz: Option<f64>,
    /// Every option by its long name, with the stages as numbers.
    pub(crate) options: Map<String, Value>,
    /// The SHA-256 of each file as it was written, by which `gen` knows what it may replace.
    #[serde(default)]
    pub(crate) written: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WordEntry {
    pub module: String,
    pub latency: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PageEntry {
    pub module: String,
    /// It streams long words, and judges each before its bytes leave.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub verdict_first: bool,
    /// The bit of such a word that has the place 1 in its syndromes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MemoryEntry {
    module: String,
    words: usize,
    word_bytes: usize,
    bus: BusKind,
    /// Earlier controllers did not, and had no registers past `INJECT`.
    #[serde(default)]
    pub reads_back: bool,
}

impl MemoryEntry {
    pub fn of(format: &MemoryFormat, hw: &HwOptions, reads_back: bool) -> Self {
        let (words, word_bytes) = (format.words(), format.word_bytes());
        Self { module: Role::Memory.module(hw), words, word_bytes, bus: hw.bus(), reads_back }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NandEntry {
    module: String,
    bus: BusKind,
    buffer_offset: usize,
    strengths: Vec<usize>,
}

impl NandEntry {
    pub fn of(plan: &NandController, hw: &HwOptions) -> Self {
        Self {
            module: Role::Nand.module(hw),
            bus: hw.bus(),
            buffer_offset: plan.buffer_offset(),
            strengths: plan.strengths.iter().map(|strength| strength.t).collect(),
        }
    }
}

impl Manifest {
    /// Those of the NAND controller's driver; none if there is no such controller.
    pub(crate) fn driver_files(&self) -> Vec<String> {
        let files =
            |entry: &NandEntry| [".c", ".h", "_regs.h"].map(|end| entry.module.clone() + end);
        self.nand.iter().flat_map(files).collect()
    }

    /// That of the design that `gen` wrote last.
    pub const FILE_NAME: &str = "manifest.json";

    /// What the manifest of `--name` is called once a design of another name has joined its folder.
    pub fn name_when_aside(name: &str) -> String {
        format!("{name}.{}", Self::FILE_NAME)
    }

    /// The file that `--design` means: users name a folder, or a manifest in it.
    pub fn path_for(design: &Path) -> PathBuf {
        if design.is_file() { design.into() } else { design.join(Self::FILE_NAME) }
    }

    /// The manifests that were moved aside in a folder.
    pub fn aside_in(folder: &Path) -> Vec<PathBuf> {
        let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let is_aside =
            |path: &PathBuf| path.to_string_lossy().ends_with(&Self::name_when_aside(""));
        let mut aside: Vec<_> = paths.filter(is_aside).collect();
        aside.sort();
        aside
    }

    /// The one in this file, unchecked.
    pub fn read(path: &Path) -> Result<Self> {
        let text = read_small(path, MAX_BYTES)?;
        let fault = |error: serde_json::Error| {
            let cause = error.to_string();
            Error::at(
                path.display(),
                error.line(),
                cause.rsplit_once(" at line").map_or(&*cause, |(cause, _)| cause),
            )
        };
        let format = serde_json::from_str::<Value>(&text).map_err(fault)?["format"].as_u64();
        if let Some(format) = format.filter(|&format| format != u64::from(FORMAT)) {
            refuse!(
                "{}: format {format} is unknown to this lmecc, which reads format {FORMAT}; upgrade lmecc",
                path.display()
            );
        }
        serde_json::from_str(&text).map_err(fault)
    }

    /// Its text. A file cannot hold its own hash, so its entry is that of the text without it.
    pub(crate) fn sealed_text(&self) -> String {
        let text = |manifest: &Self| format!("{:#}\n", serde_json::json!(manifest));
        let mut sealed = self.clone();
        sealed.written.remove(Self::FILE_NAME);
        sealed.written.insert(Self::FILE_NAME.into(), hash(text(&sealed).as_bytes()));
        text(&sealed)
    }

    /// The `--name` of its design.
    pub fn name(&self) -> &str {
        let given = self.options.get("name").and_then(Value::as_str);
        given.filter(|name| !name.contains('/')).unwrap_or(DEFAULT_NAME)
    }

    /// Whether `contents` is this manifest as `gen` wrote it.
    pub fn is_sealed_as(&self, contents: &[u8]) -> bool {
        self.sealed_text().as_bytes() == contents
    }

    /// The files that `gen` wrote.
    pub fn written_names(&self) -> impl Iterator<Item = &str> {
        self.written.keys().map(String::as_str)
    }

    /// Whether `contents` is what `gen` wrote under this name.
    pub fn vouches_for(&self, name: &str, contents: &[u8]) -> bool {
        self.written.get(name) == Some(&hash(contents))
    }
}

/// The SHA-256 by which a later run knows a file.
pub fn hash(contents: &[u8]) -> String {
    format!("{:x}", Sha256::digest(contents))
}
