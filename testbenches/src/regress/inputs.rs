//! The folders and channels of a suite, each read once however many cases name it.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use lmecc_hdl::{Design, hash};
use lmecc_model::channel::{Channel, Side};
use lmecc_model::page::PageFormat;
use lmecc_model::{Code, Level, Result};

/// What has been read so far.
#[derive(Default)]
pub struct Inputs {
    designs: Mutex<HashMap<PathBuf, Folder>>,
    channels: Mutex<HashMap<(PathBuf, Option<Side>), Channel>>,
}

/// A design, without the text of its sources.
#[derive(Clone)]
pub(super) struct Folder {
    pub code: Code,
    pub page: Option<PageFormat>,
    pub paths: Vec<PathBuf>,
    pub sha256: String,
}

impl Inputs {
    pub(super) fn design(&self, path: &Path) -> Result<Folder> {
        remembered(&self.designs, path.into(), || {
            let design = Design::load(path)?;
            let (code, page) = (design.code().clone(), design.page().cloned());
            Ok(Folder { code, page, paths: design.paths().into(), sha256: design.sha256() })
        })
    }

    pub(super) fn channel(&self, path: &Path, rows: Option<Side>) -> Result<Channel> {
        remembered(&self.channels, (path.into(), rows), || Channel::read_with_rows(path, rows))
    }
}

/// Follows the errors, however the file was saved.
pub(super) fn channel_hash(channel: &Channel) -> String {
    let rows = (0..channel.levels() as Level).flat_map(|level| channel.probabilities(level));
    hash(&rows.flat_map(|chance| chance.to_le_bytes()).collect::<Vec<_>>())
}

fn remembered<K: Clone + Eq + Hash, T: Clone>(
    known: &Mutex<HashMap<K, T>>,
    key: K,
    read: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
    if !known.contains_key(&key) {
        known.insert(key.clone(), read()?);
    }
    Ok(known[&key].clone())
}
