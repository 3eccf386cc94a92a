//! The headline cores do not grow unnoticed. The counts are those of Yosys 0.23.

mod common;

use common::{Sandbox, repo};
use rayon::prelude::*;

/// The rows of the table in `docs/figures.md` that are held to their figures.
const HEADLINES: [&str; 3] = [
    "--config examples/qlc-fast.toml",
    "-q 16 -l 1 --symmetric -k 16",
    "--code single-error -q 16 -l 1 --symmetric -k 16",
];

#[test]
fn no_headline_core_is_5_percent_larger_than_the_docs_say() {
    let figures = std::fs::read_to_string(repo("docs/figures.md")).unwrap();
    HEADLINES.par_iter().for_each(|options| {
        let sandbox = Sandbox::new();
        std::os::unix::fs::symlink(repo("examples"), sandbox.path("examples")).unwrap();
        let row = figures.lines().find(|line| line.contains(&format!("| `{options}` |"))).unwrap();
        let report = sandbox.json(&format!("lmecc synth {options} --area-only"));
        for (role, column) in ["encoder", "decoder"].into_iter().zip(row.split(" | ").skip(3)) {
            let stated: f64 = column.split(' ').next().unwrap().parse().unwrap();
            let luts = report[role]["luts"].as_f64().unwrap();
            assert!(
                luts <= 1.05 * stated,
                "{options}: the {role} has {luts} LUTs, and the docs say {stated}"
            );
        }
    });
}
