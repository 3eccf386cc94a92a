//! Any bytes are refused, or give words that read the same when they are printed.
#![no_main]

use lmecc_model::read::{lines::Lines, words};

fn read(bytes: &[u8]) -> lmecc_model::Result<Vec<Vec<u16>>> {
    let mut found = Vec::new();
    words::for_each(Lines::new("input", bytes)?, |word| {
        found.push(word.to_vec());
        Ok(())
    })?;
    Ok(found)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(found) = read(bytes) else { return };
    let line = |word: &Vec<u16>| word.iter().map(|cell| format!("{cell} ")).collect::<String>();
    let printed = found.iter().map(line).collect::<Vec<_>>().join("\n");
    assert_eq!(read(printed.as_bytes()).unwrap(), found);
});
