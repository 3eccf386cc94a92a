//! Which files in a bitstream's folder the last run wrote.

use std::collections::BTreeMap;
use std::path::Path;

use lmecc_hdl::hash;
use lmecc_model::Result;
use lmecc_model::read::text::read_small;
use serde::{Deserialize, Serialize};

use super::File;
use super::build::LOGS;
use lmecc_flow::folder::Folder;

const FILE_NAME: &str = ".lmecc-board.json";
const MAX_BYTES: u64 = 1 << 20;

/// The SHA-256 of each file.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Record {
    written: BTreeMap<String, String>,
}

impl Record {
    /// An empty one, if the folder has none that can be read.
    pub fn read(folder: &Path) -> Self {
        let path = Some(folder.join(FILE_NAME)).filter(|path| path.is_file());
        let text = path.and_then(|path| read_small(&path, MAX_BYTES).ok());
        text.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default()
    }

    /// A log counts whatever it holds, since the Makefile writes it anew.
    pub fn vouches_for(&self, name: &str, contents: &[u8]) -> bool {
        self.written
            .get(name)
            .is_some_and(|recorded| LOGS.contains(&name) || hash(contents) == *recorded)
    }

    /// Puts `files` and their record in the place of the last run's, so that no old bitstream
    /// stands beside new sources.
    pub fn replace(
        &self,
        folder: &Folder<impl Fn(&str, &[u8]) -> bool>,
        files: &[File],
    ) -> Result<()> {
        let mut ours = Vec::new();
        for (name, contents) in files {
            folder.check(name, Some(contents))?;
            // A file that was there already, such as a core from `gen`, stays the user's.
            if folder.is_ours(name) || folder.contents(name).as_ref() != Some(contents) {
                ours.push((name.as_str(), contents.as_slice()));
            }
        }
        let written = ours.iter().map(|&(name, contents)| (name.into(), hash(contents))).collect();
        let record = format!("{:#}\n", serde_json::json!(Self { written }));
        ours.push((FILE_NAME, record.as_bytes()));
        folder.write(&ours, self.written.keys().map(String::as_str))
    }
}
