//! How long the NAND controller takes to read a page with `t` errors in every sector.

use crate::common::Sandbox;
use crate::measure::table;

const CONTROLLERS: [&str; 2] =
    ["--nand 2048+64 -t 8", "--nand 8192+744 --sector-bytes 1024 --strengths 24,40"];

pub fn section() -> String {
    let sandbox = Sandbox::new();
    let rows = CONTROLLERS.into_iter().flat_map(|flags| {
        let report = sandbox.json(&format!("lmecc cosim {flags} --nand-controller --pages 1"));
        let row = |time: &crate::common::json::Value| {
            let [ready, chip, pins] =
                ["ready_ns", "chip_ns", "pins_ns"].map(|key| time[key].as_f64().unwrap() / 1e3);
            let (board, goal, share) =
                (&time["board_ns"], chip + 1.5 * pins, (ready - chip) / pins);
            format!("`{flags}` | {board} ns | {ready:.1} µs | {goal:.1} µs | {share:.2}")
        };
        report["nand"]["read_times"].as_array().unwrap().iter().map(row).collect::<Vec<_>>()
    });
    format!(
        "A page with `t` errors in every sector, in mode 5 at 100 MHz, from `lmecc cosim`. The time runs from the write to `COMMAND` \
         until `STATUS` says that the read has ended.\nThe chip takes 25 µs. The goal is that, plus 1.5 times the page's time on the pins at 20 ns a byte.\n\n{}",
        table(
            "controller | the board adds | ready in | goal | beyond the chip's time, in pages on the pins",
            rows
        )
    )
}
