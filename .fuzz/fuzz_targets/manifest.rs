//! Any manifest is refused, or gives a design whose cores can be listed.
#![no_main]

use std::fs;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    for source in ["lmecc_enc.v", "lmecc_dec.v", "lmecc_write.v", "lmecc_read.v"] {
        fs::write(folder.path().join(source), "").unwrap();
    }
    fs::write(folder.path().join("manifest.json"), bytes).unwrap();
    if let Ok(design) = lmecc_hdl::Design::load(folder.path()) {
        assert!(design.cores().len() >= 2);
    }
});
