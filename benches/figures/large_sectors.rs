//! Readers of long BCH words, each placed and routed on the smallest common part that holds it.

use rayon::prelude::*;

use crate::common::Sandbox;
use crate::measure::table;

const KIB: &str = "--code bch -q 2 --crc none --patterns --packed -k 8192 -t 40 --page-bytes 4096";
const SIX: &str = "--code bch -q 16 --use 0,5,9,12,14,15 -k 8192 -t 45 --page-bytes 4092";
const TWO_KIB: &str = "--code bch -q 2 --patterns --packed -t 136 --page-bytes 16384 --sectors 8";
/// A name, the options in two parts, and the part. The slowest to route come first.
const READERS: [(&str, &str, &str, &str); 5] = [
    ("2 KiB, t = 136, with a CRC", TWO_KIB, "--bus-bytes 2 --lanes 2", "ecp5 --device 45k"),
    ("1 KiB, t = 40", KIB, "--bus-bytes 4 --lanes 4", "ecp5 --device 45k"),
    ("1 KiB, t = 40", KIB, "--bus-bytes 1 --lanes 1", "ecp5 --device 25k"),
    ("1 KiB, t = 40", KIB, "--bus-bytes 1 --lanes 1 --pace 2", "hx8k"),
    ("six levels, t = 45", SIX, "--bus-bytes 1 --lanes 4", "ecp5 --device 25k"),
];
const FLOW: &str = "--core page-reader --seeds 1";

pub fn section() -> String {
    let row = |(name, code, buses, part): &(&str, &str, &str, &str)| {
        let sandbox = Sandbox::new();
        let info = sandbox.json(&format!("lmecc info {code} {buses}"));
        let report = sandbox.json(&format!("lmecc synth {code} {buses} --target {part} {FLOW}"));
        let [luts, ffs, rams, mhz] =
            ["luts", "ffs", "block_rams", "mhz"].map(|key| &report["page_reader"][key]);
        let [mhz, bytes, clocks, latency] = [
            mhz,
            &info["page_bytes"],
            &info["page_reader"]["clocks_a_page"],
            &info["page_reader"]["latency"],
        ]
        .map(|value| value.as_f64().expect("the reader fits its part"));
        let (flags, rate) = (format!("{buses} --target {part}"), mhz * bytes / clocks);
        format!("{name} | `{flags}` | {luts} | {ffs} | {rams} | {mhz:.0} | {rate:.0} | {latency}")
    };
    let rows: Vec<_> = READERS.par_iter().with_max_len(1).map(row).collect();
    let readers = table(
        "sector | flags | LUTs | FFs | block RAMs | MHz | MB/s of data | clocks to the first byte",
        rows,
    );
    format!(
        "{readers}\n`lmecc synth CODE FLAGS {FLOW}`, so each clock is that of one routed placement. The codes are \
         `{TWO_KIB}`, `{KIB}` and `{SIX}`.\n"
    )
}
