//! Any bytes are refused, or give a design's options, which a manifest can hold and a code can be asked of.
#![no_main]

use lmecc_hdl::Options;
use lmecc_model::{Code, read::text::read_whole};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = read_whole("input", bytes, 1 << 20).and_then(|text| Options::parse("input", &text));
    let Ok(options) = read else { return };
    let held = Options::from_map(&options.to_map()).unwrap();
    assert_eq!((&held.code, &held.hw, &held.page), (&options.code, &options.hw, &options.page));
    // Large codes are slow to build, and are no matter for the reader.
    if options.code.levels <= Some(16) && options.code.data_cells <= Some(32) {
        _ = Code::new(&options.code).and_then(|code| lmecc_hdl::check_limits(&code));
    }
});
