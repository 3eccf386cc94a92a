//! The headline cores in standard cells with no registers, as a memory that decodes within its read cycle has them.

use crate::common::{OSU018, Sandbox};
use crate::measure::table;

const CODES: [(&str, &str); 5] = [
    ("SECDED", "--code bch -q 2 -k 64 -t 1 --guard"),
    ("DEC-TED", "--code bch -q 2 -k 64 -t 2 --guard"),
    ("BCH", "--code bch -q 8 --use 0,3,6,7 -k 128 -t 4"),
    ("all-error", "-q 16 -l 1 --symmetric -k 16 --block 8"),
    ("single-error", "--code single-error -q 16 -l 1 --symmetric -k 16"),
];

pub fn section() -> String {
    let sandbox = Sandbox::new();
    let row = |(name, options): (&str, &str)| {
        let report = sandbox
            .json(&format!("lmecc synth {options} --stages 0 --target asic --liberty {OSU018}"));
        let [encoder, decoder] = ["encoder", "decoder"].map(|role| {
            assert_eq!(report[role]["ffs"], 0, "the {role} of {options} has registers");
            let [area, mhz] = ["area", "mhz"].map(|key| report[role][key].as_f64().unwrap());
            format!("{area:.0} / {:.2}", 1e3 / mhz)
        });
        format!("{name} | `{options}` | {encoder} | {decoder}")
    };
    table("code | options | encoder: µm² / ns | decoder", CODES.map(row))
}
