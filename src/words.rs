//! What `encode` and `decode` share: where words come from, and how they are listed.

use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use lmecc_model::read::{lines::Lines, words};
use lmecc_model::{Error, Level, Result, Status};
use tempfile::SpooledTempFile;

use crate::options::CodeArgs;
use crate::report::{self, Format};

/// A longer listing waits in a temporary file.
const MAX_BYTES_IN_MEMORY: usize = 4 << 20;

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct WordArgs {
    /// The words, one a line (default, or -: standard input)
    file: Option<PathBuf>,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    pub code: CodeArgs,
}

impl WordArgs {
    pub fn for_each(&self, visit: impl FnMut(&[Level]) -> Result<()>) -> Result<()> {
        let lines = match self.file.as_deref().filter(|&path| path != Path::new("-")) {
            Some(path) => Lines::open(path)?,
            None => {
                if io::stdin().is_terminal() {
                    report::note("Type one word a line, and then Ctrl-D.");
                }
                Lines::new("standard input", io::stdin())?
            }
        };
        words::for_each(lines, visit)
    }
}

/// Output that is held back until all of the input is known to be good.
pub struct Listing {
    held: BufWriter<SpooledTempFile>,
    json: bool,
    is_empty: bool,
}

impl Listing {
    pub fn new(format: &Format) -> Self {
        let held = BufWriter::new(SpooledTempFile::new(MAX_BYTES_IN_MEMORY));
        Self { held, json: format.json, is_empty: true }
    }

    /// Adds a word. JSON has all of its `fields`, and text only the first.
    pub fn push(&mut self, fields: &[(&str, &[Level])], status: Option<Status>) -> Result<()> {
        let written = if self.json {
            self.json_entry(fields, status)
        } else {
            self.line(fields[0].1, status)
        };
        self.is_empty = false;
        written.map_err(unheld)
    }

    fn line(&mut self, cells: &[Level], status: Option<Status>) -> io::Result<()> {
        for (at, cell) in cells.iter().enumerate() {
            write!(self.held, "{}{cell}", if at == 0 { "" } else { " " })?;
        }
        match status {
            Some(status) => writeln!(self.held, " {status}"),
            None => writeln!(self.held),
        }
    }

    fn json_entry(
        &mut self,
        fields: &[(&str, &[Level])],
        status: Option<Status>,
    ) -> io::Result<()> {
        write!(self.held, "{}\n    {{", if self.is_empty { "" } else { "," })?;
        for (at, (key, cells)) in fields.iter().enumerate() {
            write!(self.held, "{}\"{key}\": {cells:?}", if at == 0 { "" } else { ", " })?;
        }
        match status {
            Some(status) => write!(self.held, ", \"status\": \"{status}\"}}"),
            None => write!(self.held, "}}"),
        }
    }

    /// Prints every word and, in JSON, the `totals`.
    pub fn print(self, totals: &[(&str, u64)]) -> lmecc_flow::Result<()> {
        let mut held = self.held.into_inner().map_err(|error| unheld(error.into_error()))?;
        held.rewind().map_err(unheld)?;
        let (mut before, mut after) = ("", String::new());
        if self.json {
            let totals = totals.iter().map(|(key, total)| format!(",\n  \"{key}\": {total}"));
            before = "{\n  \"words\": [";
            after = format!("\n  ]{}\n}}\n", totals.collect::<String>());
        }
        let mut whole = io::Read::chain(io::Read::chain(before.as_bytes(), held), after.as_bytes());
        report::stdout_result(io::copy(&mut whole, &mut io::stdout().lock()).map(drop))
    }
}

fn unheld(error: io::Error) -> Error {
    Error::io(format!("a temporary file in {}", std::env::temp_dir().display()))(error)
}
