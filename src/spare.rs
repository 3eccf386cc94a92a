//! The file of `--spare`: the free bytes, or the meta bytes, of each NAND page in turn.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use lmecc_flow::output::PendingFile;
use lmecc_flow::stream;
use lmecc_model::page::{Layout, PageFormat};
use lmecc_model::{Error, Result, refuse};

pub struct SpareInput {
    file: File,
    name: PathBuf,
    /// The bytes of a page, and the pages that were asked for.
    each: u64,
    pages: u64,
}

pub struct SpareOutput {
    file: BufWriter<PendingFile>,
    name: PathBuf,
}

impl SpareInput {
    pub fn open(page: &PageFormat, name: &Path, data: &Path) -> Result<Self> {
        let each = bytes_a_page(page)? as u64;
        if is_same(name, data) {
            refuse!("--spare names the file of the data; give it one of its own");
        }
        let file = stream::open(name).map_err(Error::io(name.display()))?;
        Ok(Self { file, name: name.into(), each, pages: 0 })
    }

    /// The bytes of the next pages.
    pub fn read(&mut self, pages: u64) -> Result<Vec<u8>> {
        let (bytes, each) = (self.next(pages * self.each)?, self.each);
        if (bytes.len() as u64) < pages * each {
            refuse!(
                "{} ends after {} bytes, before the data does; it needs {each} for each page",
                self.name.display(),
                self.pages * each + bytes.len() as u64
            );
        }
        self.pages += pages;
        Ok(bytes)
    }

    /// Refuses bytes that no page took, since they would be lost.
    pub fn finish(mut self) -> Result<()> {
        if !self.next(1)?.is_empty() {
            refuse!(
                "{} is longer than the {} bytes that the data's pages take; it needs {} for each page",
                self.name.display(),
                self.pages * self.each,
                self.each
            );
        }
        Ok(())
    }

    fn next(&mut self, most: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (&self.file).take(most).read_to_end(&mut bytes).map_err(Error::io(self.name.display()))?;
        Ok(bytes)
    }
}

impl SpareOutput {
    pub fn new(
        page: &PageFormat,
        name: &Path,
        data: &Path,
        create: impl FnOnce() -> Result<PendingFile>,
    ) -> Result<Self> {
        bytes_a_page(page)?;
        if is_same(name, data) {
            refuse!("--spare and -o name the same file; give each its own");
        }
        Ok(Self { file: BufWriter::new(create()?), name: name.into() })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(Error::io(self.name.display()))
    }

    /// All of it is written, and waits only to be put in its place.
    pub fn flushed(self) -> Result<PendingFile> {
        self.file.into_inner().map_err(|error| Error::io(self.name.display())(error.into_error()))
    }
}

fn bytes_a_page(page: &PageFormat) -> Result<usize> {
    match page.nand().map(|nand| (nand.side_bytes(), nand.layout)) {
        None => refuse!("only the pages of --nand have a spare area; drop --spare"),
        Some((0, Layout::Linux)) => {
            refuse!("the ECC bytes leave no spare byte free; use a smaller -t, or drop --spare")
        }
        Some((0, _)) => {
            refuse!("these sectors have no meta bytes; add --meta-bytes, or drop --spare")
        }
        Some((bytes, _)) => Ok(bytes),
    }
}

/// Also of files that do not exist yet.
fn is_same(one: &Path, other: &Path) -> bool {
    let place = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    match (fs::metadata(one), fs::metadata(other)) {
        (Ok(one), Ok(other)) => stream::is_same_file(&one, &other),
        _ => place(one).is_some_and(|one| Some(one) == place(other)),
    }
}
