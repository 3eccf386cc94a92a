//! A text file of any length, one line at a time.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use super::text;
use crate::{Error, Result};

/// The longest line, in bytes.
pub const MAX_LINE: usize = 1 << 20;

/// Lines that end in LF, CRLF or CR.
pub struct Lines<'a> {
    name: String,
    source: BufReader<Box<dyn Read + Send + 'a>>,
    bytes: Vec<u8>,
    line: String,
    number: usize,
    after_cr: bool,
}

impl<'a> Lines<'a> {
    /// The lines of a file.
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        Self::new(&name, File::open(path).map_err(Error::io(&name))?)
    }

    /// The lines of `source`, which messages call `name`.
    pub fn new(name: &str, source: impl Read + Send + 'a) -> Result<Self> {
        Ok(Self {
            name: name.into(),
            source: BufReader::with_capacity(1 << 16, Box::new(text::decode(name, source)?)),
            bytes: Vec::new(),
            line: String::new(),
            number: 0,
            after_cr: false,
        })
    }

    /// Moves to the next line, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        self.bytes.clear();
        self.number += 1;
        let mut ended = false;
        while !ended {
            let buffer = match self.source.fill_buf() {
                Ok([]) => break,
                Ok(buffer) => buffer,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(Error::io(&self.name)(error)),
            };
            if std::mem::take(&mut self.after_cr) && buffer[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r' | 0));
            let length = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            match buffer.get(length) {
                Some(0) => return Err(self.fault("this file is not text: it holds a zero byte")),
                Some(&byte) => (ended, self.after_cr) = (true, byte == b'\r'),
                None => {}
            }
            self.source.consume(length + usize::from(ended));
            if self.bytes.len() > MAX_LINE {
                return Err(self.fault("the line is longer than the limit of 1 MiB"));
            }
        }
        self.line.clear();
        // Files that were joined end to end keep a byte-order mark at each seam.
        self.line.push_str(String::from_utf8_lossy(&self.bytes).trim_start_matches('\u{FEFF}'));
        Ok(ended || !self.bytes.is_empty())
    }

    /// The current line, without its ending.
    pub fn line(&self) -> &str {
        &self.line
    }

    /// The number of the current line, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// What messages call the source.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A refusal of the current line.
    pub fn fault(&self, cause: impl Display) -> Error {
        Error::at(&self.name, self.number, cause)
    }
}
