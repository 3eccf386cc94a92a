//! Area, clock and latency of a core of each family.

use crate::common::{Sandbox, repo};
use crate::measure::table;

/// A family that has no row here gets one from its config in `examples/families`.
const CORES: &[(&str, &str)] = &[
    ("all-error, tuned", "--config examples/qlc-fast.toml"),
    ("all-error", "-q 16 -l 1 --symmetric -k 16"),
    ("all-error", "-q 8 -l 1 --symmetric -k 16"),
    ("all-error", "-q 32 -l 1 --symmetric -k 16"),
    ("all-error", "-q 32 -l 1 --symmetric -k 16 --block 4"),
    ("all-error, guard", "-q 16 -l 1 --symmetric -k 16 --guard 1"),
    ("non-systematic", "--code non-systematic -q 16 -l 1 --symmetric -k 16"),
    ("pairs", "--code pairs -q 16 -l 1 --symmetric -k 4"),
    ("single-error", "--code single-error -q 16 -l 1 --symmetric -k 16"),
    ("single-error", "--code single-error -q 16 -l 1 --symmetric -k 124"),
    ("detect", "--code detect -q 16 -l 1 -k 16"),
    ("array", "--code array -q 16 --rows 4 --cols 5"),
    ("group", "--code unidirectional -k 8"),
    ("Hadamard", "--code unidirectional --family hadamard --length 16"),
    ("SECDED", "--code bch -q 2 -k 64 -t 1 --guard"),
    ("SECDED", "--code bch -q 2 -k 64 -t 1 --guard --dec-stages 2"),
    ("DEC-TED", "--code bch -q 2 -k 64 -t 2 --guard --dec-stages 6"),
    ("BCH", "--code bch -q 8 --use 0,3,6,7 -k 128 -t 4"),
];

pub fn section() -> String {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(repo("examples"), sandbox.path("examples")).unwrap();
    let has_no_row = |family: &&str| {
        CORES
            .iter()
            .all(|(_, options)| sandbox.json(&format!("lmecc info {options}"))["code"] != *family)
    };
    let others = lmecc_model::codes::family_names().into_iter().filter(has_no_row);
    let others = others.map(|family| (family, format!("--config examples/families/{family}.toml")));
    let row = |(name, options): (&str, String)| {
        let (info, report) = (
            sandbox.json(&format!("lmecc info {options}")),
            sandbox.json(&format!("lmecc synth {options}")),
        );
        let [encoder, decoder] = ["encoder", "decoder"].map(|role| {
            let core = &report[role];
            format!(
                "{} / {} / {:.0} / {}",
                core["luts"],
                core["ffs"],
                core["mhz"].as_f64().unwrap(),
                core["latency"]
            )
        });
        format!("{name} | `{options}` | {} in {} | {encoder} | {decoder}", info["k"], info["n"])
    };
    table(
        "code | options | cells | encoder: LUTs / FFs / MHz / latency | decoder",
        CORES.iter().map(|&(name, options)| (name, options.into())).chain(others).map(row),
    )
}
