//! The memory controller: its size beside its two word cores, and how fast code runs from it.

use std::process::Command;

use crate::common::{Sandbox, example, repo};
use crate::measure::table;

const BUSES: [&str; 4] = ["axi4-lite", "axi4", "ahb-lite", "wishbone-burst"];

pub fn section() -> String {
    // Verilator's makefile refuses a space in the path.
    let sandbox = Sandbox::with_plain_path();
    let synth = |flags: &str| {
        sandbox.json(&format!("lmecc synth {} --litex=false {flags}", example("soc/memory")))
    };
    let number = |core: &serde_json::Value, key: &str| core[key].as_f64().unwrap();
    let words = synth("--core encoder,decoder");
    let of_words = number(&words["encoder"], "luts") + number(&words["decoder"], "luts");
    let row = |name: &str, core: &serde_json::Value, beyond: &str| {
        let [luts, ffs, rams, mhz] =
            ["luts", "ffs", "block_rams", "mhz"].map(|key| number(core, key));
        format!("{name} | {luts} | {beyond} | {ffs} | {rams} | {mhz:.0}")
    };
    let controllers = BUSES.map(|bus| {
        let core = &synth(&format!("--core memory --bus {bus}"))["memory"];
        row(&format!("controller, `{bus}`"), core, &(number(core, "luts") - of_words).to_string())
    });
    let rows = ["encoder", "decoder"]
        .map(|name| row(name, &words[name], ""))
        .into_iter()
        .chain(controllers);
    let [rom, memory] = clocks_of_code(&sandbox);
    format!(
        "`examples/soc/memory.toml` on an iCE40 HX8K, from `lmecc synth`. Each controller holds both word cores.\n\n{}\n\
         In `make demo-soc`, VexRiscv runs 16 KiB of code with no branch in {memory} clocks from this memory, over an array \
         that answers in 3. From LiteX's ROM, with bursts, it takes {rom}, so the memory takes {:.2} times as long.\n",
        table("core | LUTs | beyond the word cores | flip-flops | block RAMs | MHz", rows),
        memory / rom
    )
}

/// From the ROM, and from the memory.
fn clocks_of_code(sandbox: &Sandbox) -> [f64; 2] {
    let mut soc = Command::new(repo("build/venv/bin/python"));
    soc.arg(repo("examples/soc/soc.py"))
        .arg(sandbox.path("soc"))
        .env("LMECC", env!("CARGO_BIN_EXE_lmecc"));
    let ran = soc.output().unwrap();
    assert!(ran.status.success(), "{ran:?}");
    let text = String::from_utf8(ran.stdout).unwrap();
    ["from the ROM: ", "from the memory: "]
        .map(|label| text.lines().find_map(|line| line.split_once(label)?.1.parse().ok()).unwrap())
}
