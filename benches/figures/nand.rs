//! The NAND controller, placed and routed on the parts that it is meant for.

use rayon::prelude::*;

use crate::common::Sandbox;
use crate::measure::table;

const SMALL: &str = "--nand 2048+64 -t 8";
const LARGE: &str = "--nand 8192+744 --sector-bytes 1024 --strengths 24,40";
/// The options, the part and the goal. The slowest to route comes first.
const CONTROLLERS: [(&str, &str, &str); 3] = [
    (LARGE, "ecp5 --device 25k", "fits, at 100 MHz"),
    (SMALL, "hx8k", "4,000 LUTs, at 100 MHz"),
    (SMALL, "up5k", "fits"),
];
const FLOW: &str = "--nand-controller --core nand --seeds 1";

pub fn section() -> String {
    let row = |(options, part, goal): &(&str, &str, &str)| {
        let report = Sandbox::new().json(&format!("lmecc synth {options} --target {part} {FLOW}"));
        let [luts, ffs, rams] = ["luts", "ffs", "block_rams"].map(|key| &report["nand"][key]);
        let mhz = report["nand"]["mhz"].as_f64().expect("the controller fits its part");
        format!("`{options}` | `{part}` | {luts} | {ffs} | {rams} | {mhz:.0} | {goal}")
    };
    let rows: Vec<_> = CONTROLLERS.par_iter().with_max_len(1).map(row).collect();
    format!(
        "{}\n`lmecc synth OPTIONS --target PART {FLOW}`, so each clock is that of one routed placement. The port is AXI4-Lite.\n",
        table("options | part | LUTs | FFs | block RAMs | MHz | goal", rows)
    )
}
