//! Readers of long BCH words on an ECP5. Placing them takes far longer than any other section.

use crate::sectors::cores;

const DESIGNS: [&str; 2] = [
    "-q 2 --crc none --patterns --packed -k 8192 -t 40 --page-bytes 4096 --bus-bytes 4 --lanes 4",
    "-q 16 --use 0,5,9,12,14,15 -k 8192 -t 45 --page-bytes 4092 --bus-bytes 1 --lanes 4",
];

pub fn section() -> String {
    let readers = cores("ecp5", &DESIGNS, &["page_reader"]);
    format!("{readers}\n`lmecc synth --code bch OPTIONS --target ecp5`.\n")
}
