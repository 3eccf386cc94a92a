//! Output files that appear whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use lmecc_model::{Error, Result, refuse};
use tempfile::NamedTempFile;

use crate::interrupt::{self, Leftover, Watch};

/// A file that takes its name only on [`commit`](Self::commit). Make it before the work starts, so
/// that a bad path is refused at once.
pub struct PendingFile {
    path: PathBuf,
    sink: Sink,
}

enum Sink {
    Staged(NamedTempFile, #[expect(dead_code, reason = "held for its drop")] Watch),
    /// A pipe or a device has no contents to lose, and must not be renamed over.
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
        let mut target = path.to_owned();
        if let Ok(existing) = fs::metadata(path) {
            let is_same = |input: fs::Metadata| {
                (input.dev(), input.ino()) == (existing.dev(), existing.ino())
            };
            if existing.is_dir() {
                refuse!("{shown} is a folder; name a file in it");
            } else if !existing.is_file() {
                let stream = File::options().write(true).open(path).map_err(Error::io(shown))?;
                return Ok(Self { path: target, sink: Sink::Stream(stream) });
            } else if inputs.iter().any(|input| fs::metadata(input).is_ok_and(is_same)) {
                refuse!("{shown} is also an input, which would be lost; choose another name");
            } else if existing.len() > 0 && !may_replace(path) {
                refuse!("{shown} exists; choose another name, or replace it with --force");
            }
            target = fs::canonicalize(path).map_err(Error::io(&shown))?;
        }
        let folder = target
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let create = || {
            let mut builder = tempfile::Builder::new();
            let file = builder
                .prefix(".lmecc")
                .permissions(Permissions::from_mode(0o666))
                .tempfile_in(folder);
            // The cause alone: the name of the temporary file would mean nothing to the user.
            let file = file.map_err(|error| io::Error::from(error.kind()))?;
            let leftover = Leftover::Path(file.path().into());
            Ok((file, leftover))
        };
        let (file, watch) = interrupt::watch(create).map_err(Error::io(shown))?;
        Ok(Self { path: target, sink: Sink::Staged(file, watch) })
    }

    /// For a report, which may replace an earlier one, known by `mark`, and with `force` any file.
    pub fn for_report(path: &Path, inputs: &[PathBuf], mark: &str, force: bool) -> Result<Self> {
        let inputs: Vec<_> = inputs.iter().map(PathBuf::as_path).collect();
        Self::create(path, &inputs, |old| force || starts_with_mark(old, mark))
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

fn starts_with_mark(path: &Path, mark: &str) -> bool {
    let mut start = Vec::new();
    let read = File::open(path)
        .and_then(|file| io::Read::read_to_end(&mut io::Read::take(file, 1024), &mut start));
    read.is_ok() && String::from_utf8_lossy(&start).contains(mark)
}
