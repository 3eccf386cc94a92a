//! The headline cores do not grow unnoticed. No tool writes the budgets below, so that a larger core
//! takes an edit that a reviewer sees. The counts are those of Yosys 0.23.

use crate::common::{Sandbox, repo};
use rayon::prelude::*;

/// LUTs and flip-flops, of the encoder and of the decoder.
const BUDGETS: [(&str, [[u32; 2]; 2]); 4] = [
    ("--config examples/qlc-fast.toml", [[127, 271], [279, 376]]),
    ("-q 16 -l 1 --symmetric -k 16", [[217, 349], [362, 565]]),
    ("--code single-error -q 16 -l 1 --symmetric -k 16", [[112, 247], [298, 423]]),
    ("--code bch -q 2 -k 64 -t 2 --guard --dec-stages 6", [[107, 80], [499, 491]]),
];
/// Yosys's count moves by a few LUTs when a signal is only renamed.
const SLACK: f64 = 0.03;

#[test]
fn each_headline_core_is_at_its_budget() {
    BUDGETS.par_iter().for_each(|(options, budgets)| {
        let sandbox = Sandbox::new();
        std::os::unix::fs::symlink(repo("examples"), sandbox.path("examples")).unwrap();
        let report = sandbox.json(&format!("lmecc synth {options} --area-only"));
        for (role, budgets) in ["encoder", "decoder"].into_iter().zip(budgets) {
            for (part, &budget) in ["luts", "ffs"].into_iter().zip(budgets) {
                let (count, budget) = (report[role][part].as_f64().unwrap(), f64::from(budget));
                let found =
                    format!("{options}: the {role} has {count} {part}, and a budget of {budget}");
                assert!(count <= (1.0 + SLACK) * budget, "{found}");
                assert!(
                    count >= (1.0 - 2.0 * SLACK) * budget,
                    "{found}; lower it, to keep the gain"
                );
            }
        }
    });
}
