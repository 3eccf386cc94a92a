//! Output folders, in which only an earlier run's own unchanged files are replaced.

use std::fs;
use std::path::{Path, PathBuf};

use lmecc_hdl::{Design, Manifest};
use lmecc_model::{Error, Result, refuse};

use crate::interrupt::{self, Leftover};
use crate::output::inherit;

/// A folder that a command is about to write.
pub struct Folder<V> {
    path: PathBuf,
    /// Who would have written the files, for messages.
    writer: &'static str,
    force: bool,
    /// Whether the last run's record shows that it wrote these contents under this name.
    vouches_for: V,
}

impl<V: Fn(&str, &[u8]) -> bool> Folder<V> {
    /// Refuses a folder that could not be made or written. It makes nothing yet.
    pub fn open(path: &Path, writer: &'static str, force: bool, vouches_for: V) -> Result<Self> {
        let nearest = path.ancestors().find(|folder| folder.symlink_metadata().is_ok());
        let nearest = nearest.unwrap_or(Path::new("."));
        if !nearest.is_dir() {
            refuse!("{} is not a folder; choose another -o", nearest.display());
        }
        tempfile::tempfile_in(nearest).map_err(Error::io(path.display()))?;
        Ok(Self { path: path.into(), writer, force, vouches_for })
    }

    /// Refuses if anything of the user's has this name, unless it is what would be written.
    pub fn check(&self, name: &str, new_contents: Option<&[u8]>) -> Result<()> {
        let path = self.path.join(name);
        let Ok(metadata) = path.symlink_metadata() else { return Ok(()) };
        if metadata.is_dir() {
            refuse!("{} is a folder; move it, or choose another -o", path.display());
        }
        let may_go =
            |found: Vec<u8>| Some(&found[..]) == new_contents || (self.vouches_for)(name, &found);
        if !self.force && !self.contents(name).is_some_and(may_go) {
            refuse!(
                "{} was edited, or was not written by {}; choose another -o, or replace it with --force",
                path.display(),
                self.writer
            );
        }
        Ok(())
    }

    /// Writes `files`, and removes those of `earlier` that they leave out and that are still as
    /// they were written. Nothing changes until all is on disk, so a full disk or Ctrl-C leaves the
    /// old files whole.
    pub fn write<'a>(
        &self,
        files: &[(&str, &[u8])],
        earlier: impl Iterator<Item = &'a str>,
    ) -> Result<()> {
        let fault = |name: &str| Error::io(self.path.join(name).display().to_string());
        let create = || {
            fs::create_dir_all(&self.path)?;
            let staging = tempfile::Builder::new().prefix(".lmecc").tempdir_in(&self.path)?;
            let leftover = Leftover::Path(staging.path().into());
            Ok((staging, leftover))
        };
        let (staging, _watch) = interrupt::watch(create).map_err(Error::io(self.path.display()))?;
        for &(name, contents) in files {
            let (staged, old) =
                (staging.path().join(name), self.path.join(name).symlink_metadata());
            let stage = || {
                fs::write(&staged, contents)?;
                old.iter().filter(|old| old.is_file()).try_for_each(|old| inherit(&staged, old))
            };
            interrupt::deferred(stage).map_err(fault(name))?;
        }
        let is_stale = |old: &&str| files.iter().all(|(name, _)| name != old) && self.is_ours(old);
        let stale: Vec<_> = earlier.filter(is_stale).collect();
        interrupt::deferred(|| {
            for name in stale {
                fs::remove_file(self.path.join(name)).map_err(fault(name))?;
            }
            for &(name, _) in files {
                fs::rename(staging.path().join(name), self.path.join(name)).map_err(fault(name))?;
            }
            staging.close().map_err(Error::io(self.path.display()))
        })
    }

    /// Whether the last run wrote this file, and it is unchanged.
    pub fn is_ours(&self, name: &str) -> bool {
        self.contents(name).is_some_and(|found| (self.vouches_for)(name, &found))
    }

    /// Only of a plain file that stands in the folder itself.
    pub fn contents(&self, name: &str) -> Option<Vec<u8>> {
        let path = self.path.join(name);
        let is_plain = !name.contains('/') && path.symlink_metadata().ok()?.is_file();
        is_plain.then(|| fs::read(path).ok())?
    }
}

/// Writes every file of a design and its manifest, and gives their names.
///
/// A design of another `--name` stays whole: its manifest moves aside, to a name of its own.
pub fn write_design(design: &Design, path: &Path, force: bool) -> Result<Vec<String>> {
    let name = design.options().hw.name();
    let read = |file: &str| Manifest::read(&path.join(file)).ok();
    let (own, other) = match read(Manifest::FILE_NAME) {
        Some(latest) if latest.name() == name => (Some(latest), None),
        other => (read(&Manifest::name_when_aside(name)), other),
    };
    let vouches_for = |file: &str, contents: &[u8]| match file.ends_with(Manifest::FILE_NAME) {
        true => read(file).is_some_and(|manifest| manifest.is_sealed_as(contents)),
        false => own.as_ref().is_some_and(|manifest| manifest.vouches_for(file, contents)),
    };
    let folder = Folder::open(path, "lmecc", force, vouches_for)?;
    let texts: Vec<_> = design.files().collect();
    let names = texts.iter().map(|&(name, _)| name.into()).collect();
    let aside = other.map(|other| Manifest::name_when_aside(other.name()));
    let aside = aside.zip(folder.contents(Manifest::FILE_NAME));
    let mut files: Vec<_> = aside.iter().map(|(name, bytes)| (&**name, &**bytes)).collect();
    files.extend(texts.iter().map(|(name, text)| (*name, text.as_bytes())));
    files.iter().try_for_each(|&(name, contents)| folder.check(name, Some(contents)))?;
    // Page cores that the new design lacks would no longer match the rest.
    let own_aside = Manifest::name_when_aside(name);
    folder.write(&files, own.iter().flat_map(Manifest::written_names).chain([&*own_aside]))?;
    Ok(names)
}
