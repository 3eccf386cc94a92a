//! A folder for one run of the tools.

use std::fs;
use std::path::{Path, PathBuf};

use lmecc_hdl::Design;
use tempfile::TempDir;

use crate::Result;
use crate::interrupt::{self, Leftover, Watch};

/// A temporary folder. Tools work inside it on plain relative names, so no path of the user's
/// ever reaches a script.
pub struct Scratch {
    folder: TempDir,
    _watch: Watch,
}

impl Scratch {
    /// An empty one, which goes away when dropped or interrupted.
    pub fn new() -> Result<Self> {
        // Verilator's makefiles cannot work below a path with a space or a shell character in it.
        let is_plain = |path: &PathBuf| {
            path.to_str().is_some_and(|text| {
                text.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-".contains(letter))
            })
        };
        let parent = fs::canonicalize(std::env::temp_dir())
            .ok()
            .filter(is_plain)
            .unwrap_or_else(|| "/tmp".into());
        let create = || {
            let folder = tempfile::Builder::new().prefix("lmecc-").tempdir_in(&parent)?;
            let leftover = Leftover::Path(folder.path().into());
            Ok((folder, leftover))
        };
        let (folder, _watch) =
            interrupt::watch(create).map_err(lmecc_model::Error::io(parent.display()))?;
        Ok(Self { folder, _watch })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Writes a file into it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path().join(name);
        Ok(fs::write(&path, contents).map_err(lmecc_model::Error::io(path.display()))?)
    }

    /// Reads a file that a tool should have left in it.
    pub fn read(&self, name: &str) -> Result<String> {
        let bytes = fs::read(self.path().join(name)).map_err(|error| {
            crate::Error::Tool(format!("a tool finished without writing {name}: {error}"))
        })?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Copies a design's sources into it, with what they include, and gives the sources' names.
    pub fn add_sources(&self, design: &Design) -> Result<Vec<String>> {
        design.included().try_for_each(|(name, text)| self.write(name, text))?;
        design
            .sources()
            .into_iter()
            .map(|(name, text)| self.write(&name, text).map(|()| name))
            .collect()
    }
}
