//! Reports on disk. Each ends with the hash of its text, so a later run replaces it only if it is unchanged.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use lmecc_hdl::hash;
use lmecc_model::Result;

use crate::output::PendingFile;

/// How far into a file its mark may lie.
const HEAD_BYTES: u64 = 1024;

/// The language of a report, which decides how its hash is written.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "a comment would repeat the name")]
pub enum Syntax {
    Verilog,
    Xml,
    Vcd,
    Json,
    Csv,
}

/// A report that is about to be written.
pub struct ReportFile {
    file: PendingFile,
    syntax: Syntax,
}

impl Syntax {
    /// What the hash takes the place of at the end of the text, and what stands before and after it.
    fn seal(self) -> [&'static str; 3] {
        match self {
            Self::Verilog => ["", "// lmecc-sha256 ", "\n"],
            Self::Csv => ["", "# lmecc-sha256 ", "\n"],
            Self::Xml => ["", "<!-- lmecc-sha256 ", " -->\n"],
            Self::Vcd => ["", "$comment lmecc-sha256 ", " $end\n"],
            Self::Json => ["\n}\n", ",\n  \"lmecc-sha256\": \"", "\"\n}\n"],
        }
    }

    fn sealed(self, text: &str) -> String {
        let [end, before, after] = self.seal();
        let body = text.strip_suffix(end).unwrap_or(text);
        format!("{body}{before}{}{after}", hash(body.as_bytes()))
    }

    fn is_unchanged(self, text: &str) -> bool {
        let [end, before, _] = self.seal();
        match text.rsplit_once(before) {
            Some((body, _)) => self.sealed(&format!("{body}{end}")) == text,
            // The first release wrote no hash. Of its reports, only Verilog is meant to be worked on.
            None => !matches!(self, Self::Verilog | Self::Csv) && !text.contains("lmecc-sha256"),
        }
    }
}

impl ReportFile {
    /// It may replace an unchanged earlier report, known by `mark` in its first lines, and with
    /// `force` any file but one of `inputs`.
    pub fn create(
        path: &Path,
        inputs: &[PathBuf],
        mark: &str,
        syntax: Syntax,
        force: bool,
    ) -> Result<Self> {
        let inputs: Vec<_> = inputs.iter().map(PathBuf::as_path).collect();
        let is_ours = |old: &Path| {
            let mut head = Vec::new();
            let read =
                File::open(old).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
            read.is_ok()
                && String::from_utf8_lossy(&head).contains(mark)
                && fs::read_to_string(old).is_ok_and(|text| syntax.is_unchanged(&text))
        };
        Ok(Self { file: PendingFile::create(path, &inputs, |old| force || is_ours(old))?, syntax })
    }

    /// Writes all of it, and gives it its name.
    pub fn commit_with(self, text: impl AsRef<str>) -> Result<()> {
        self.file.commit_with(self.syntax.sealed(text.as_ref()))
    }
}
