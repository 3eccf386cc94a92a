//! Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{Error, Result, refuse};

/// How some files that are mistaken for text begin, and what to do with them.
const NOT_TEXT: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a workbook or a zip archive; save it as CSV, or unpack it"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook; save it as CSV"),
    (b"\x1F\x8B", "compressed with gzip; unpack it"),
    (b"\x93NUMPY", "a NumPy array in binary; write it with numpy.savetxt"),
    (b"\xFF\xFE\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32; save it as UTF-8"),
];

/// The bytes of `source` without a byte-order mark, and as UTF-8 if they were UTF-16.
pub(super) fn decode<'a>(name: &str, mut source: impl Read + 'a) -> Result<impl Read + 'a> {
    let mut start = Vec::new();
    source.by_ref().take(6).read_to_end(&mut start).map_err(Error::io(name))?;
    if let Some((_, what)) = NOT_TEXT.iter().find(|(magic, _)| start.starts_with(magic)) {
        refuse!("{name}: this file is {what}");
    }
    let unmarked = match start[..] {
        [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    };
    let mut builder = DecodeReaderBytesBuilder::new();
    Ok(builder.encoding(unmarked).strip_bom(true).build(Cursor::new(start).chain(source)))
}

/// The whole of a small file, which is refused if it is longer than `limit` bytes.
pub fn read_small(path: &Path, limit: u64) -> Result<String> {
    let name = path.display().to_string();
    read_whole(&name, File::open(path).map_err(Error::io(&name))?, limit)
}

/// [`read_small`] from any source, which messages call `name`.
pub fn read_whole(name: &str, source: impl Read, limit: u64) -> Result<String> {
    let mut bytes = Vec::new();
    decode(name, source)?.take(limit + 1).read_to_end(&mut bytes).map_err(Error::io(name))?;
    if bytes.len() as u64 > limit {
        refuse!("{name}: larger than the limit of {} KiB; is it the right file?", limit / 1024);
    }
    if bytes.contains(&0) {
        refuse!("{name}: this file is not text: it holds a zero byte");
    }
    Ok(String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
}

/// Where the comment of a line begins. A spreadsheet's error, such as `#N/A`, is data and begins none.
pub(super) fn comment_start(line: &str) -> Option<usize> {
    const ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    line.find('#').filter(|&at| !ERRORS.iter().any(|error| line[at..].starts_with(error)))
}

/// A piece of a user's file as a message shows it: short, quoted, and safe for a terminal.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let shown = text.chars().take(SHOWN).map(|c| if c.is_control() { '\u{FFFD}' } else { c });
    let more = if text.chars().nth(SHOWN).is_some() { "..." } else { "" };
    format!("`{}{more}`", shown.collect::<String>())
}
