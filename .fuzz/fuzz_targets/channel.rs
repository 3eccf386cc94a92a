//! Any bytes are refused, or give a channel whose rows are distributions.
#![no_main]

use lmecc_model::channel::{Channel, Side};
use lmecc_model::read::lines::Lines;
use lmecc_model::read::table::{Column, Worst};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let rows = [None, Some(Side::Written), Some(Side::Read)][bytes.len() % 3];
    let ages = [Column::Name("age".into())];
    let worst = [Worst::By(&[]), Worst::By(&ages)][bytes.len() % 2];
    let parsed =
        Lines::new("input", bytes).and_then(|lines| Channel::parse_groups(lines, rows, worst));
    let Ok(channel) = parsed else { return };
    assert!((2..=512).contains(&channel.levels()));
    for written in 0..channel.levels() as u16 {
        let row = channel.probabilities(written);
        assert_eq!(row.len(), channel.levels() as usize);
        assert!(row.iter().all(|chance| (0.0..=1.0).contains(chance)));
        assert!((row.iter().sum::<f64>() - 1.0).abs() < 1e-9);
    }
});
