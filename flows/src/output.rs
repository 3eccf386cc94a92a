//! Output files that appear whole or not at all.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use lmecc_model::{Error, Result, refuse};
use tempfile::NamedTempFile;

use crate::interrupt::{self, Leftover, Watch};
use crate::stream::{self, is_same_file};

/// A file that takes its name only on [`commit`](Self::commit). Make it before the work starts, so
/// that a bad path is refused at once.
pub struct PendingFile {
    path: PathBuf,
    sink: Sink,
}

enum Sink {
    Staged(NamedTempFile, #[expect(dead_code, reason = "held for its drop")] Watch),
    /// A pipe, a device, or a stream that the caller opened. None may be renamed over.
    Stream(File),
}

impl PendingFile {
    /// Refuses a path that is one of `inputs`, and one that holds a file unless `may_replace` allows it.
    pub fn create(
        path: &Path,
        inputs: &[&Path],
        may_replace: impl FnOnce(&Path) -> bool,
    ) -> Result<Self> {
        let shown = path.display();
        let existing = fs::metadata(path).ok();
        if let Some(existing) = &existing {
            let is_it = |input: &&Path| {
                fs::metadata(input).is_ok_and(|input| is_same_file(&input, existing))
            };
            if existing.is_dir() {
                refuse!("{shown} is a folder; name a file in it");
            } else if existing.is_file() && inputs.iter().any(is_it) {
                refuse!("{shown} is also an input, which would be lost; choose another name");
            } else if let Some(stream) = stream::for_writing(path).map_err(Error::io(&shown))? {
                return Ok(Self { path: path.into(), sink: Sink::Stream(stream) });
            } else if existing.len() > 0 && !may_replace(path) {
                refuse!(
                    "{shown} exists, and was edited or not written by lmecc; choose another name, \
                     or replace it with --force"
                );
            }
        }
        let target = stream::end_of_links(path).map_err(Error::io(&shown))?;
        let folder = target
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let create = || {
            let mut builder = tempfile::Builder::new();
            let mode = existing.as_ref().map_or(0o666, |_| 0o600);
            let file = builder
                .prefix(".lmecc")
                .permissions(Permissions::from_mode(mode))
                .tempfile_in(folder);
            // The cause alone: the name of the temporary file would mean nothing to the user.
            let file = file.map_err(|error| io::Error::from(error.kind()))?;
            existing.iter().try_for_each(|old| inherit(file.path(), old))?;
            let leftover = Leftover::Path(file.path().into());
            Ok((file, leftover))
        };
        let (file, watch) = interrupt::watch(create).map_err(Error::io(shown))?;
        Ok(Self { path: target, sink: Sink::Staged(file, watch) })
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<()> {
        match self.sink {
            Sink::Staged(file, _) => {
                file.persist(&self.path).map(drop).map_err(|failure| failure.error)
            }
            Sink::Stream(_) => Ok(()),
        }
        .map_err(Error::io(self.path.display()))
    }

    /// Writes all of the file, and gives it its name.
    pub fn commit_with(mut self, contents: impl AsRef<[u8]>) -> Result<()> {
        self.write_all(contents.as_ref()).map_err(Error::io(self.path.display()))?;
        self.commit()
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::Staged(file, _) => file.as_file_mut().write(bytes),
            Sink::Stream(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives a new file the mode of the one that it will replace, and its owner as far as that is allowed.
pub(crate) fn inherit(new: &Path, old: &Metadata) -> io::Result<()> {
    _ = std::os::unix::fs::chown(new, None, Some(old.gid()));
    _ = std::os::unix::fs::chown(new, Some(old.uid()), None);
    fs::set_permissions(new, old.permissions())
}
