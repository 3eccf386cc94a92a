//! Whether `--mhz` keeps its word.

use std::collections::HashMap;

use crate::common::Sandbox;
use crate::measure::table;

const CLOCKS: [f64; 3] = [60.0, 100.0, 140.0];
const CODES: &[&str] = &[
    "-q 16 -l 1 --symmetric -k 16",
    "-q 8 -l 1 --symmetric -k 8 --scrub",
    "-q 10 -l 2 -k 4 --skid",
    "-q 32 -l 1 --symmetric -k 4",
    "--code non-systematic -q 16 -l 1 --symmetric -k 12",
    "--code pairs -q 8 -l 1 --symmetric -k 2",
    "--code single-error -q 16 -l 1 --symmetric -k 16",
    "--code detect -q 8 -l 2 -k 20",
    "--code array -q 16 --rows 4 --cols 5",
    "--code array -q 32 --rows 2 --cols 3 --delta 2 --pack arithmetic",
    "--code unidirectional -k 4",
    "--code unidirectional --family hadamard --length 16",
];

pub fn section() -> String {
    let sandbox = Sandbox::new();
    let mut known = HashMap::new();
    let mut measured = |code: &'static str, role: &'static str, stages: u64| {
        *known.entry((code, role, stages)).or_insert_with(|| {
            let report =
                sandbox.json(&format!("lmecc synth {code} --stages {stages} --core {role}"));
            report[role]["mhz"].as_f64().unwrap()
        })
    };
    let (mut cases, mut reached, mut lean) = (0, 0, 0);
    let mut rows = Vec::new();
    for &code in CODES {
        let mut row = format!("`{code}`");
        for clock in CLOCKS {
            let manifest = sandbox.json(&format!("lmecc gen {code} --mhz {clock} -o rtl"));
            let [encoder, decoder] = ["encoder", "decoder"].map(|role| {
                let stages = manifest[role]["latency"].as_u64().unwrap();
                let mhz = measured(code, role, stages);
                let wasteful = stages > 2 && measured(code, role, stages - 2) >= clock;
                let marks = format!(
                    "{}{}",
                    if mhz < clock { " **missed**" } else { "" },
                    if wasteful { " **long**" } else { "" }
                );
                (format!("{mhz:.0} ({stages}){marks}"), mhz >= clock, !wasteful)
            });
            cases += 1;
            reached += u32::from(encoder.1 && decoder.1);
            lean += u32::from(encoder.1 && decoder.1 && encoder.2 && decoder.2);
            row += &format!(" | {}, {}", encoder.0, decoder.0);
        }
        eprintln!("{row}");
        rows.push(row);
    }
    format!(
        "{}\nBoth cores reach the clock in {reached} of {cases} cases, and in {lean} neither would with two stages fewer.\n",
        table("options | `--mhz 60` | `--mhz 100` | `--mhz 140`", rows)
    )
}
