//! Any bytes are refused, or give pages that read the same when they are spelled again.
#![no_main]

use std::sync::LazyLock;

use lmecc_hdl::Options;
use lmecc_model::page::{HexReader, ImageFormat, ImageOptions, PageFormat, write_hex};
use lmecc_model::read::lines::Lines;

/// Two words a page, of 7 cells in 2 digits, and of 5 cells in 4.
static FORMATS: LazyLock<[PageFormat; 2]> = LazyLock::new(|| {
    ["levels = 2\npacked = true\ndata-cells = 4", "levels = 8\ndata-cells = 7\nguard = 1"].map(
        |text| {
            let text = format!("code = 'bch'\nerrors = 1\npage-bytes = 1\ncrc = 'none'\n{text}");
            let options = Options::parse("format", &text).unwrap();
            PageFormat::new(&options.code().unwrap(), &options.page).unwrap()
        },
    )
});

fn read(format: &PageFormat, bytes: &[u8], pages_at_once: usize) -> lmecc_model::Result<Vec<u8>> {
    let (mut reader, mut stored) =
        (HexReader::new(format, Lines::new("input", bytes)?), Vec::new());
    loop {
        let before = stored.len();
        reader.read(pages_at_once, &mut stored)?;
        if stored.len() == before {
            return Ok(stored);
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for format in &*FORMATS {
        let Ok(stored) = read(format, bytes, 1) else { continue };
        assert_eq!(stored.len() % format.stored_bytes(), 0);
        let hex = ImageOptions { format: Some(ImageFormat::Hex), ..Default::default() };
        let (mut text, mut lines) = (Vec::new(), vec![0; hex.page_length(format).unwrap()]);
        for page in stored.chunks(format.stored_bytes()) {
            write_hex(format, page, &mut lines);
            text.extend(&lines);
        }
        assert_eq!(read(format, &text, 3).unwrap(), stored);
    }
});
