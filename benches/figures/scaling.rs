//! How generation and area grow with the word, at a fixed block.

use crate::common::Sandbox;
use crate::measure::{measure, table};

pub fn section() -> String {
    let sandbox = Sandbox::new();
    let row = |k: u32| {
        let run = measure(
            &sandbox,
            "",
            &format!("lmecc gen -q 16 -l 1 --symmetric -k {k} --block 8 -o rtl"),
        );
        let synth =
            measure(&sandbox, "", "lmecc synth --design rtl --core decoder --area-only --json");
        let decoder = &synth.ran.json()["decoder"];
        let (luts, latency) = (decoder["luts"].as_f64().unwrap(), &decoder["latency"]);
        format!(
            "{k} | {:.2} | {:.0} | {:.0} | {:.0} | {luts} | {:.1} | {latency}",
            run.seconds,
            run.megabytes,
            synth.seconds,
            synth.megabytes,
            luts / f64::from(k)
        )
    };
    table(
        "k | `gen` seconds | MB | Yosys seconds | MB | decoder LUTs | LUTs a data cell | latency",
        [16, 64, 256, 1024].map(row),
    )
}
