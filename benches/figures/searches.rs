//! The slowest known options: for the searches that build a code, and for generation at the limits.

use crate::common::Sandbox;
use crate::measure::{measure, table};

/// `info` builds the code, and then searches again for its hints.
const SEARCHES: &[&str] = &[
    "--code single-error -q 255 --up 254 -k 10",
    "--code single-error -q 251 -l 125 --symmetric -k 4096",
    "--code single-error -q 27 --up 16 -k 237",
    "--code pairs -q 511 -l 14 -k 4096",
    "--code pairs -q 511 -l 170 -k 4096",
    "--code non-systematic -q 5 -l 1 -k 4096",
    "--code detect -q 512 -l 300 --symmetric -k 4096",
    "--code unidirectional -k 64 --length 128 --paper-labels",
];

const GENERATIONS: &[&str] = &[
    "--code single-error -q 509 -l 2 --symmetric -k 1022 --wrap",
    "--code detect -q 511 -l 510 -k 1024",
    "--code detect -q 511 -l 16 --symmetric -k 64",
    "--code array -q 509 --rows 2 --cols 1025 --delta 30 --stages 256 --skid",
    "--code array -q 512 --rows 17 --cols 61 --delta 2 --pack arithmetic",
    "--code unidirectional -k 16 --length 128 --paper-labels",
    "--code non-systematic -q 510 -l 1 -k 511",
    "--code pairs -q 64 -l 2 -k 128",
    "--code pairs -q 49 -l 16 -k 128",
];

pub fn section() -> String {
    let searches = SEARCHES.iter().map(|options| {
        let took = measure(&Sandbox::new(), "", &format!("lmecc info {options}"));
        format!("`{options}` | {:.2} | {:.0}", took.seconds, took.megabytes)
    });
    let generations = GENERATIONS.iter().map(|options| {
        let sandbox = Sandbox::new();
        let took = measure(&sandbox, "", &format!("lmecc gen {options} --scrub -o rtl"));
        let size = |name: &String| sandbox.path("rtl").join(name).metadata().unwrap().len();
        let written = sandbox.list("rtl").iter().map(size).sum::<u64>() as f64 / 1048576.0;
        format!("`{options}` | {:.2} | {:.0} | {written:.1}", took.seconds, took.megabytes)
    });
    format!(
        "Wall time and peak memory of one run, for the slowest options that sweeps have found. \
         Every search should end within 5 s and 500 MB.\n\n{}\n\
         Generation takes time and memory in step with the circuit, which for a change of base \
         grows with the square of its digits. These rows are single blocks: a word of many such \
         blocks is accepted too, and needs several times as much of both.\n\n{}",
        table("`lmecc info` | seconds | MB", searches),
        table("`lmecc gen --scrub` | seconds | MB | MB written", generations),
    )
}
