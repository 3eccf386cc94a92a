//! Any bytes are refused, or give a suite, and neither takes long.
#![no_main]

use lmecc_cosim::regress::Suite;
use lmecc_model::read::text::read_whole;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = read_whole("input", bytes, 1 << 20).and_then(|text| Suite::parse("input", &text));
});
