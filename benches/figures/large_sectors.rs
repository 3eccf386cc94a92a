//! The size of readers of long BCH words on an ECP5. Routing them takes longer than a benchmark can wait.

use rayon::prelude::*;

use crate::common::Sandbox;
use crate::measure::table;

const DESIGNS: [&str; 2] = [
    "-q 2 --crc none --patterns --packed -k 8192 -t 40 --page-bytes 4096 --bus-bytes 4 --lanes 4",
    "-q 16 --use 0,5,9,12,14,15 -k 8192 -t 45 --page-bytes 4092 --bus-bytes 1 --lanes 4",
];
const FLOW: &str = "--target ecp5 --core page-reader --area-only";

pub fn section() -> String {
    let row = |options: &&str| {
        let sandbox = Sandbox::new();
        let info = sandbox.json(&format!("lmecc info --code bch {options}"));
        let report = sandbox.json(&format!("lmecc synth --code bch {options} {FLOW}"));
        let [luts, ffs, rams] =
            ["luts", "ffs", "block_rams"].map(|key| &report["page_reader"][key]);
        let clocks = &info["page_reader"]["clocks_a_page"];
        format!("`{options}` | {luts} | {ffs} | {rams} | {clocks}")
    };
    let rows: Vec<_> = DESIGNS.par_iter().map(row).collect();
    let readers = table("options | reader: LUTs | FFs | block RAMs | clocks a page", rows);
    format!("{readers}\n`lmecc synth --code bch OPTIONS {FLOW}`.\n")
}
