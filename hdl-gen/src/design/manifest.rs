//! `manifest.json`: what a design folder holds, and the options that made it.

use std::collections::BTreeMap;
use std::path::Path;

use lmecc_model::read::text::read_small;
use lmecc_model::{Error, Result, refuse};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

pub(super) const FILE_NAME: &str = "manifest.json";
pub(super) const FORMAT: u32 = 1;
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
    /// The synthesizable sources, relative to the manifest.
    pub files: Vec<String>,
    pub(super) encoder: WordEntry,
    pub(super) decoder: WordEntry,
    /// Cells that store a page, if there are page cores.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub page_cells: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) page_writer: Option<PageEntry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) page_reader: Option<PageEntry>,
    /// The clock that `--mhz` asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_mhz: Option<f64>,
    /// Every option by its long name, with the stages as numbers.
    pub(super) options: Map<String, Value>,
    /// The SHA-256 of each file as it was written, by which `gen` knows what it may replace.
    #[serde(default)]
    pub(super) written: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct WordEntry {
    pub module: String,
    pub latency: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct PageEntry {
    pub module: String,
}

impl Manifest {
    /// The one in `folder`, unchecked.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let text = read_small(&path, MAX_BYTES)?;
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
    pub(super) fn sealed_text(&self) -> String {
        let text = |manifest: &Self| format!("{:#}\n", serde_json::json!(manifest));
        let mut sealed = self.clone();
        sealed.written.remove(FILE_NAME);
        sealed.written.insert(FILE_NAME.into(), hash(text(&sealed).as_bytes()));
        text(&sealed)
    }

    /// Whether both designs have the same `--name`.
    pub fn has_name_of(&self, other: &Self) -> bool {
        self.encoder.module == other.encoder.module
    }

    /// The files that `gen` wrote.
    pub fn written_names(&self) -> impl Iterator<Item = &str> {
        self.written.keys().map(String::as_str)
    }

    /// Whether `contents` is what `gen` wrote under this name.
    pub fn vouches_for(&self, name: &str, contents: &[u8]) -> bool {
        match name {
            FILE_NAME => self.sealed_text().as_bytes() == contents,
            _ => self.written.get(name) == Some(&hash(contents)),
        }
    }
}

/// The SHA-256 by which a later run knows a file.
pub fn hash(contents: &[u8]) -> String {
    format!("{:x}", Sha256::digest(contents))
}
