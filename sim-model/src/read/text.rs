//! Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{Error, Result, refuse};

/// The whole of a small file, which is refused if it is longer than `limit` bytes.
pub fn read_small(path: &Path, limit: u64) -> Result<String> {
    let file = File::open(path).map_err(Error::io(path.display()))?;
    let mut bytes = Vec::new();
    let decoder = DecodeReaderBytesBuilder::new().strip_bom(true).build(file);
    decoder.take(limit + 1).read_to_end(&mut bytes).map_err(Error::io(path.display()))?;
    if bytes.len() as u64 > limit {
        refuse!(
            "{}: larger than the limit of {} KiB; is it the right file?",
            path.display(),
            limit / 1024
        );
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
