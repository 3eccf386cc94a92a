//! The memory controller, beside its two word cores.

use crate::common::{Sandbox, example};
use crate::measure::table;

pub fn section() -> String {
    let report = Sandbox::new().json(&format!("lmecc synth {}", example("soc/memory")));
    let number = |core: &str, key: &str| report[core][key].as_f64().unwrap();
    let row = |core| {
        let [luts, ffs, brams, mhz] = ["luts", "ffs", "brams", "mhz"].map(|key| number(core, key));
        format!("{core} | {luts} | {ffs} | {brams} | {mhz:.0}")
    };
    format!(
        "`examples/soc/memory.toml` on an iCE40 HX8K, from `lmecc synth`. The controller holds both word \
         cores, and takes {} LUTs beyond them. A read takes {} clocks, and one can start in every clock.\n\n{}",
        number("memory", "luts") - number("encoder", "luts") - number("decoder", "luts"),
        number("decoder", "latency") + 4.0,
        table(
            "core | LUTs | flip-flops | block RAMs | MHz",
            ["encoder", "decoder", "memory"].map(row)
        )
    )
}
