//! Reads Verilog as it is on disk, with every file that it includes.

use std::fs;
use std::path::{Path, PathBuf};

use lmecc_model::{Error, Result, refuse};

/// Far above the largest file that `gen` writes.
const MAX_BYTES: u64 = 1 << 30;
const MAX_INCLUDED: usize = 1000;
const DIRECTIVE: &str = "`include";

/// A file that a source includes. Tools run in a scratch folder, so it goes there under a plain name.
#[derive(Clone, Debug)]
pub(crate) struct Included {
    pub path: PathBuf,
    pub name: String,
    pub text: String,
}

/// Reads the files of one design.
pub(super) struct Reader<'a> {
    folder: &'a Path,
    included: Vec<Included>,
}

impl<'a> Reader<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, included: Vec::new() }
    }

    /// The text of a file, in which each `include` has its new name.
    pub fn read(&mut self, path: &Path) -> Result<String> {
        let metadata = fs::metadata(path).map_err(Error::io(path.display()))?;
        if !metadata.is_file() || metadata.len() > MAX_BYTES {
            refuse!("{}: not a plain file of at most {} MiB", path.display(), MAX_BYTES >> 20);
        }
        let bytes = fs::read(path).map_err(Error::io(path.display()))?;
        let whole = String::from_utf8_lossy(&bytes);
        // Editors add a byte-order mark, which Verilog tools reject.
        let mut pieces = whole.trim_start_matches('\u{feff}').split(DIRECTIVE);
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let is_comment = text.rsplit('\n').next().is_some_and(|line| line.contains("//"));
            text += DIRECTIVE;
            let quoted = piece.trim_start_matches([' ', '\t']).strip_prefix('"');
            match quoted.and_then(|rest| rest.split_once('"')) {
                _ if is_comment => text += piece,
                Some((name, rest)) => text += &format!(" \"{}\"{rest}", self.include(path, name)?),
                None if piece.trim_start().starts_with('`') => {
                    let cause = "a macro hides which file is included; write its name in quotes";
                    return Err(Error::at(path.display(), text.lines().count(), cause));
                }
                None => text += piece,
            }
        }
        Ok(text)
    }

    /// Reads all that was included, and what that includes.
    pub fn finish(mut self) -> Result<Vec<Included>> {
        let mut at = 0;
        while let Some(path) = self.included.get(at).map(|file| file.path.clone()) {
            self.included[at].text = self.read(&path)?;
            at += 1;
        }
        Ok(self.included)
    }

    /// A file that is not found keeps its name: it may stand in a branch that is never taken.
    fn include(&mut self, from: &Path, name: &str) -> Result<String> {
        let mut folders = from.parent().into_iter().chain([self.folder]);
        let Some(path) = folders.find_map(|folder| fs::canonicalize(folder.join(name)).ok()) else {
            return Ok(name.into());
        };
        if let Some(known) = self.included.iter().find(|file| file.path == path) {
            return Ok(known.name.clone());
        }
        if self.included.len() == MAX_INCLUDED {
            refuse!("{}: the design includes more than {MAX_INCLUDED} files", from.display());
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let name = format!("{stem:.60}.{}.vh", self.included.len());
        self.included.push(Included { path, name: name.clone(), text: String::new() });
        Ok(name)
    }
}
