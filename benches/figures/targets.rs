//! The cores on each target, and the self-test on each board.

use crate::common::{OSU018, Sandbox};
use crate::measure::{measure, table};

const CODE: &str = "-q 16 -l 1 --symmetric -k 16";
const BOARDS: [&str; 3] = ["icebreaker", "hx8k-breakout", "ulx3s"];

pub fn section() -> String {
    let sandbox = Sandbox::new();
    let targets = ["up5k", "ecp5", &format!("asic --liberty {OSU018}")];
    let cores = targets.iter().flat_map(|target| {
        let report = sandbox.json(&format!("lmecc synth {CODE} --target {target}"));
        ["encoder", "decoder"].map(|role| {
            let (part, core) = (report["part"].as_str().unwrap(), &report[role]);
            let size = match core.get("area").and_then(|area| area.as_f64()) {
                Some(area) => format!("{area:.0} µm²"),
                None => format!("{} LUTs", core["luts"]),
            };
            let mhz = core["mhz"].as_f64().unwrap();
            format!("{part} | {role} | {size} | {} | {mhz:.0} | {}", core["ffs"], core["latency"])
        })
    });
    let boards = BOARDS.map(|board| {
        let built =
            measure(&sandbox, "", &format!("lmecc board {CODE} --board {board} -o {board} --json"));
        let report = built.ran.json();
        let [mhz, clock] = ["mhz", "clock_mhz"].map(|key| report[key].as_f64().unwrap());
        format!(
            "{board} | {} | {clock} | {mhz:.0} | {:.0}",
            report["part"].as_str().unwrap(),
            built.seconds
        )
    });
    format!(
        "{}\n`lmecc synth {CODE} --target TARGET`. The osu018 figures are before layout, with no wires.\n\n\
         {}\n`lmecc board {CODE} --board BOARD`. Fmax is that of the whole self-test, with one seed.\n",
        table("target | core | size | FFs | MHz | latency", cores),
        table("board | part | clock, MHz | Fmax, MHz | build, s", boards)
    )
}
