//! Any bytes are refused, or give options that a manifest can hold and a code can be asked of.
#![no_main]

use lmecc_hdl::Options;
use lmecc_model::{Code, read::text::read_whole};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = read_whole("input", bytes, 1 << 20).and_then(|text| Options::parse("input", &text));
    let Ok(options) = read else { return };
    assert_eq!(Options::from_map(&options.to_map()).unwrap(), options);
    // Large codes are slow to build, and are no matter for the reader.
    if options.code.levels <= Some(16) && options.code.data_cells <= Some(32) {
        _ = Code::new(&options.code).and_then(|code| lmecc_hdl::check_limits(&code));
    }
});
