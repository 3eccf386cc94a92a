//! Any bytes are refused, or give reads that are finite and add up.
#![no_main]

use lmecc_model::read::analog::ReadBacks;
use lmecc_model::read::lines::Lines;
use lmecc_model::read::table::{Column, Worst};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let ages = [Column::Name("age".into())];
    let worst = [Worst::Pooled, Worst::By(&[]), Worst::By(&ages)][bytes.len() % 3];
    for names in [["target", "read"], ["1", "2"], ["target", "3"]] {
        let [target, read] = names.map(|name| Column::Name(name.into()));
        let parsed = Lines::new("input", bytes)
            .and_then(|lines| ReadBacks::parse(lines, Some(&target), Some(&read), worst));
        let Ok(ReadBacks { rows, reads, .. }) = parsed else { continue };
        assert!(rows.iter().all(|row| (row.target + row.read).is_finite() && row.count > 0));
        assert_eq!(rows.iter().map(|row| row.count).sum::<u64>(), reads);
        assert!(reads > 0);
    }
});
