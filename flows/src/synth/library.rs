//! The standard cells of one or more Liberty files, in the forms that the tools can read.
//!
//! Yosys 0.23 maps to one plain file and cannot leave cells out, so it gets the files merged.
//! OpenSTA gets each file whole, since each has thresholds and defaults of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use flate2::bufread::MultiGzDecoder;
use globset::{Glob, GlobMatcher};
use lmecc_model::{Error, refuse};

use super::liberty::{self, Group};
use crate::Result;
use crate::scratch::Scratch;

/// The name of the merged file in a scratch folder.
pub(super) const MERGED: &str = "cells.lib";
const MAX_GIB: u64 = 2;
const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];
/// Those that ABC reads, and would take from the first file for all.
const UNITS: [&str; 2] = ["time_unit", "capacitive_load_unit"];

/// Standard cells.
pub struct Library {
    given: Vec<PathBuf>,
    folder: Scratch,
    left_out: Vec<String>,
    pub(super) inverter: OnceLock<String>,
}

/// The merged library, while it grows.
#[derive(Default)]
struct Merged<'a> {
    /// All but the closing brace.
    text: Vec<u8>,
    /// The first file, and its units.
    units: Option<(&'a Path, [String; 2])>,
    /// Every cell, and the file that has it.
    cells: BTreeMap<String, &'a Path>,
}

impl Library {
    /// The cells of all `paths`, less those that a pattern of `dont_use` matches.
    pub fn open(paths: &[PathBuf], dont_use: &[String]) -> Result<Self> {
        let patterns = dont_use.iter().map(|text| pattern(text)).collect::<Result<Vec<_>>>()?;
        let is_left_out = |cell: &str| patterns.iter().any(|pattern| matches(pattern, cell));
        let (folder, mut merged) = (Scratch::new()?, Merged::default());
        let (mut given, mut seen) = (Vec::new(), BTreeSet::new());
        for path in paths {
            if seen.insert(fs::canonicalize(path).map_err(Error::io(path.display()))?) {
                let text = read(path)?;
                merged.add(path, &text, given.len(), is_left_out)?;
                folder.write(&part_name(given.len()), text)?;
                given.push(path.clone());
            }
        }
        for pattern in &patterns {
            if !merged.cells.keys().any(|cell| matches(pattern, cell)) {
                let some: Vec<_> = merged.cells.keys().take(3).collect();
                refuse!(
                    "--dont-use {:.80?} matches no cell; * stands for any letters, and the cells have names such as {some:?}",
                    pattern.glob().glob()
                );
            }
        }
        merged.text.extend(b"\n}\n");
        folder.write(MERGED, merged.text)?;
        let left_out = merged.cells.into_keys().filter(|cell| is_left_out(cell)).collect();
        Ok(Self { given, folder, left_out, inverter: OnceLock::new() })
    }

    /// The cells that `dont_use` matched.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// The name of each file in a scratch folder.
    pub(super) fn parts(&self) -> Vec<String> {
        (0..self.given.len()).map(part_name).collect()
    }

    pub(super) fn link_into(&self, scratch: &Scratch) -> Result<()> {
        for name in self.parts().into_iter().chain([MERGED.into()]) {
            std::os::unix::fs::symlink(self.folder.path().join(&name), scratch.path().join(&name))
                .map_err(Error::io(scratch.path().display()))?;
        }
        Ok(())
    }

    pub(super) fn name(&self) -> String {
        let names = self.given.iter().map(|path| path.file_name().unwrap_or_default());
        names.map(|name| name.to_string_lossy()).collect::<Vec<_>>().join(", ")
    }

    /// The refusal of cells that a tool could not use, from what it said.
    pub(super) fn unfit(&self, complaint: &str) -> Error {
        let paths: Vec<_> = self.given.iter().map(|path| path.display().to_string()).collect();
        let named = self.parts().into_iter().zip(&paths);
        let complaint = complaint.replace(MERGED, "the library");
        let cause = named.fold(complaint, |text, (part, path)| text.replace(&part, path));
        let (paths, are) = match &paths[..] {
            [path] => (path.clone(), "is not a Liberty file"),
            _ => (paths.join(", "), "are not Liberty files"),
        };
        let less = if self.left_out.is_empty() { "" } else { ", less the cells of --dont-use" };
        Error::Invalid(format!(
            "{paths} {are} with gates, a flip-flop and their timing{less}: {cause}"
        ))
    }
}

impl<'a> Merged<'a> {
    /// Takes the first file whole, and the templates and cells of the others.
    fn add(
        &mut self,
        path: &'a Path,
        text: &[u8],
        number: usize,
        is_left_out: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let groups = one_library(path, text)?;
        let library = groups[0].span.clone();
        let units = UNITS.map(|name| unit(&text[library.clone()], name));
        let (first, first_units) = self.units.get_or_insert((path, units.clone()));
        if let Some(at) = (0..UNITS.len()).find(|&at| units[at] != first_units[at]) {
            let (first, path) = (first.display(), path.display());
            refuse!(
                "{} is {:?} in {first} and {:?} in {path}; give files of one library, with the same units",
                UNITS[at],
                first_units[at],
                units[at]
            );
        }

        let name = |group: &Group| &text[group.name.clone()];
        let is_template = |group: &&Group| group.kind == b"lu_table_template";
        let templates: BTreeSet<_> = groups.iter().filter(is_template).map(name).collect();
        let mut copied = 0;
        for members in groups[1..].chunk_by(|_, next| next.depth > 1) {
            let group = &members[0];
            let is_wanted = match group.kind {
                b"cell" => !is_left_out(&self.claim(name(group), path)?),
                _ => number == 0 || is_template(&group),
            };
            if number == 0 {
                self.text.extend(&text[copied..group.span.start]);
            }
            copied = group.span.start;
            if is_wanted {
                // Two files may give one name to different templates.
                let is_table = |group: &&Group| !matches!(group.kind, b"cell" | b"pin");
                let renamed = members.iter().filter(is_table).filter(|_| number > 0);
                for table in renamed.filter(|table| templates.contains(name(table))) {
                    self.text.extend(&text[copied..table.name.end]);
                    self.text.extend(format!("_of_file_{number}").bytes());
                    copied = table.name.end;
                }
                self.text.extend(&text[copied..group.span.end]);
                self.text.extend((number > 0).then_some(b'\n'));
            }
            copied = group.span.end;
        }
        if number == 0 {
            self.text.extend(&text[copied..library.end - 1]);
        }
        Ok(())
    }

    /// Notes which file has a cell, and gives its name.
    fn claim(&mut self, cell: &[u8], path: &'a Path) -> Result<String> {
        let cell = String::from_utf8_lossy(cell).into_owned();
        if let Some(other) = self.cells.insert(cell.clone(), path).filter(|&other| other != path) {
            let (other, path) = (other.display(), path.display());
            refuse!(
                "the cell {cell:.80} is in both {other} and {path}; give the files of one corner"
            );
        }
        Ok(cell)
    }
}

/// The groups of a file, which are one library and those inside it.
fn one_library<'a>(path: &Path, text: &'a [u8]) -> Result<Vec<Group<'a>>> {
    let fault = |at: usize, cause: &str| {
        let line = 1 + text[..at].iter().filter(|&&byte| byte == b'\n').count();
        Error::Invalid(format!("{} is not a Liberty file: line {line}: {cause}", path.display()))
    };
    let groups = liberty::groups(text).map_err(|(at, cause)| fault(at, cause))?;
    let mut outermost = groups.iter().filter(|group| group.depth == 0);
    if outermost.next().is_none_or(|group| group.kind != b"library") {
        return Err(fault(0, "it does not open with library (NAME) {").into());
    }
    if let Some(second) = outermost.next() {
        let cause = "a group follows the library; give each file with a --liberty of its own";
        return Err(fault(second.span.start, cause).into());
    }
    Ok(groups)
}

/// In one spelling: `(1.000, "pF")` is `1pf`.
fn unit(library: &[u8], name: &str) -> String {
    let spell = |value: &&[u8]| {
        let value = String::from_utf8_lossy(value).to_lowercase();
        let (number, suffix) =
            value.split_at(value.find(char::is_alphabetic).unwrap_or(value.len()));
        number.trim().parse::<f64>().map_or(value.clone(), |number| format!("{number}{suffix}"))
    };
    liberty::attribute(library, name).unwrap_or_default().iter().map(spell).collect()
}

/// Its text, unpacked if it is gzip.
fn read(path: &Path) -> Result<Vec<u8>> {
    if !path.is_file() {
        refuse!("{} is not a file; --liberty takes a .lib or .lib.gz file", path.display());
    }
    let io = || Error::io(path.display());
    let mut file = BufReader::new(File::open(path).map_err(io())?);
    let is_packed = file.fill_buf().map_err(io())?.starts_with(&GZIP_MARK);
    let source: Box<dyn Read> =
        if is_packed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    let mut text = Vec::new();
    if source.take(MAX_GIB << 30).read_to_end(&mut text).map_err(io())? as u64 == MAX_GIB << 30 {
        refuse!("{} holds {MAX_GIB} GiB of text or more, which is past the limit", path.display());
    }
    if text.starts_with("\u{feff}".as_bytes()) {
        text.drain(..3);
    }
    Ok(text)
}

fn part_name(number: usize) -> String {
    format!("part{number}.lib")
}

fn pattern(text: &str) -> Result<GlobMatcher> {
    match Glob::new(text) {
        Ok(glob) => Ok(glob.compile_matcher()),
        Err(error) => refuse!("--dont-use {text:.80?} is no pattern: {}", error.kind()),
    }
}

/// The whole name, or what follows a library's prefix such as `sky130_fd_sc_hd__`.
fn matches(pattern: &GlobMatcher, cell: &str) -> bool {
    pattern.is_match(cell) || cell.split_once("__").is_some_and(|(_, rest)| pattern.is_match(rest))
}
