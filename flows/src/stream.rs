//! Paths that stand for a stream, such as `/dev/stdout`.
//!
//! Opening one by name would start afresh at the top of its file. So the stream itself is used, with
//! the position and the appending that the shell gave it.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Opens a file, or goes on from where its stream stands.
pub fn open(path: &Path) -> io::Result<File> {
    named_descriptor(path)?.map_or_else(|| File::open(path), Ok)
}

/// The stream behind a path that exists; none if it is a plain file, which can be replaced whole.
pub fn for_writing(path: &Path) -> io::Result<Option<File>> {
    let file = fs::metadata(path)?;
    if let Some(stream) = named_descriptor(path)? {
        return Ok(Some(stream));
    }
    for stream in [io::stdout().as_fd(), io::stderr().as_fd()] {
        let stream = File::from(stream.try_clone_to_owned()?);
        if is_same_file(&stream.metadata()?, &file) {
            return Ok(Some(stream));
        }
    }
    (!file.is_file()).then(|| File::options().write(true).open(path)).transpose()
}

/// Whether what is written to `path` cannot be replaced afterwards.
pub fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| match file.is_file() {
        true => for_writing(path).is_ok_and(|stream| stream.is_some()),
        false => !file.is_dir(),
    })
}

/// Whether both are one file, under whatever names.
pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

/// Where a path leads, whether a file is there or not.
pub fn end_of_links(path: &Path) -> io::Result<PathBuf> {
    let end = links(path).last().filter(|end| !end.is_symlink());
    end.ok_or_else(|| io::Error::from_raw_os_error(libc::ELOOP))
}

fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS)
}

fn named_descriptor(path: &Path) -> io::Result<Option<File>> {
    let descriptors = fs::canonicalize("/dev/fd").ok();
    let number = links(path).find_map(|link| {
        let is_open = link.exists() && fs::canonicalize(link.parent()?).ok() == descriptors;
        link.file_name()?.to_str()?.parse::<i32>().ok().filter(|_| is_open)
    });
    // SAFETY: the descriptor is open, since it is listed, and is only duplicated.
    let duplicate = |number| unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned();
    Ok(number.map(duplicate).transpose()?.map(File::from))
}
