//! The folder of a bitstream, in which only an earlier run's own files are replaced.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use lmecc_model::read::text::read_small;
use lmecc_model::{Error, refuse};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::File;
use super::build::LOGS;
use crate::Result;
use crate::output::PendingFile;

const RECORD: &str = ".lmecc-board.json";
const MAX_RECORD_BYTES: u64 = 1 << 20;

/// The SHA-256 of each file that the last run wrote.
#[derive(Default, Serialize, Deserialize)]
struct Record {
    written: BTreeMap<String, String>,
}

pub(super) struct Folder {
    path: PathBuf,
    force: bool,
    earlier: Record,
}

impl Folder {
    /// Refuses a folder that could not be made or written. It makes nothing yet.
    pub fn open(path: &Path, force: bool) -> Result<Self> {
        let nearest = path.ancestors().find(|folder| folder.symlink_metadata().is_ok());
        let nearest = nearest.unwrap_or(Path::new("."));
        if !nearest.is_dir() {
            refuse!("{} is not a folder; choose another -o", nearest.display());
        }
        tempfile::tempfile_in(nearest).map_err(Error::io(path.display()))?;
        let record = Some(path.join(RECORD)).filter(|record| record.is_file());
        let text = record.and_then(|record| read_small(&record, MAX_RECORD_BYTES).ok());
        let earlier = text.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default();
        Ok(Self { path: path.into(), force, earlier })
    }

    /// Refuses if anything of the user's stands where `files`, or those to come, would go.
    pub fn check(&self, files: &[File], to_come: &[&str]) -> Result<()> {
        let changing = files.iter().filter(|file| !self.holds(file)).map(|(name, _)| name.as_str());
        for name in changing.chain(to_come.iter().copied()) {
            let path = self.path.join(name);
            let Ok(metadata) = path.symlink_metadata() else { continue };
            if metadata.is_dir() {
                refuse!("{} is a folder; move it, or choose another -o", path.display());
            }
            if !self.force && !self.is_ours(name) {
                refuse!(
                    "{} was edited, or was not written by lmecc board; choose another -o, or replace it with --force",
                    path.display()
                );
            }
        }
        Ok(())
    }

    /// Writes `files` in order, and removes those of the last run that they leave out, so that no
    /// old bitstream stands beside new sources.
    pub fn write(&self, files: &[File]) -> Result<()> {
        // The build took long enough for the folder to change.
        self.check(files, &[])?;
        // A file that was there already, such as a core from `gen`, stays the user's.
        let files: Vec<_> =
            files.iter().filter(|file| self.is_ours(&file.0) || !self.holds(file)).collect();
        let written = files.iter().map(|(name, contents)| (name.clone(), hash(contents))).collect();
        let record = Record { written };
        let record_file = (RECORD.to_owned(), format!("{:#}\n", serde_json::json!(record)).into());

        fs::create_dir_all(&self.path).map_err(Error::io(self.path.display()))?;
        let stage = |(name, contents): &File| {
            let path = self.path.join(name);
            let mut pending = PendingFile::create(&path, &[], |_| true)?;
            pending.write_all(contents).map_err(Error::io(path.display()))?;
            Ok(pending)
        };
        let staged: Vec<_> =
            files.into_iter().chain([&record_file]).map(stage).collect::<Result<_>>()?;
        let is_stale = |name: &&String| !record.written.contains_key(*name) && self.is_ours(name);
        for name in self.earlier.written.keys().filter(is_stale) {
            let path = self.path.join(name);
            fs::remove_file(&path).map_err(Error::io(path.display()))?;
        }
        Ok(staged.into_iter().try_for_each(PendingFile::commit)?)
    }

    fn holds(&self, (name, contents): &File) -> bool {
        self.contents(name).is_some_and(|found| found == *contents)
    }

    /// A log counts whatever it holds, since the Makefile writes it anew.
    fn is_ours(&self, name: &str) -> bool {
        let Some(recorded) = self.earlier.written.get(name) else { return false };
        self.contents(name).is_some_and(|found| LOGS.contains(&name) || hash(&found) == *recorded)
    }

    /// Only of a plain file that stands in the folder itself.
    fn contents(&self, name: &str) -> Option<Vec<u8>> {
        let path = self.path.join(name);
        let is_plain = !name.contains('/') && path.symlink_metadata().ok()?.is_file();
        is_plain.then(|| fs::read(path).ok())?
    }
}

fn hash(contents: &[u8]) -> String {
    format!("{:x}", Sha256::digest(contents))
}
