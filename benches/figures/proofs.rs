//! How long `lmecc prove` takes, on right cores and on one with a fault on a single word.

use crate::common::json::Value;

use crate::common::Sandbox;
use crate::measure::{measure, table};

const TIME_LIMIT: &str = "--timeout 120";

const CODES: [&str; 16] = [
    "-q 16 -l 1 --symmetric -k 8",
    "-q 16 -l 1 --symmetric -k 8 --skid --reset async-low",
    "-q 16 -l 1 --symmetric -k 16",
    "-q 16 -l 1 --symmetric -k 32 --block 8",
    "-q 16 -l 1 --symmetric -k 16 --guard",
    "--code pairs -q 16 -l 1 --symmetric -k 4",
    "--code non-systematic -q 16 -l 1 --symmetric -k 16",
    "--code single-error -q 8 -l 1 --symmetric -k 6",
    "--code detect -q 8 -l 1 -k 8",
    "--code array -q 8 --rows 2 --cols 3 --delta 2",
    "--code unidirectional -k 8",
    "--code bch -q 2 -k 256 -t 1 --guard --stages 1",
    "--code bch -q 2 -k 128 -t 2 --guard --stages 1",
    "--code bch -q 2 -k 64 -t 3 --guard --stages 1",
    "--code bch -q 2 -k 32 -t 4 --guard --stages 1",
    "--code bch -q 2 -k 64 -t 2 --guard",
];

const PAGES: [&str; 2] = [
    "-q 16 -l 1 --symmetric -k 4 --stages 1 --page-bytes 2 --bus-bytes 1 --lanes 4",
    "--code bch -q 2 -k 8 -t 5 --page-bytes 1 --crc none --packed --bus-bytes 1 --lanes 1",
];

/// Its proofs need more than the others' time limit.
const MEMORY: &str = "--code bch -q 2 -k 32 -t 1 --guard --stages 1 --memory-bytes 8";
const MEMORY_TIME_LIMIT: &str = "--timeout 1800";

pub fn section() -> String {
    let sandbox = Sandbox::new();
    let row = |options: &str, prefix: &str| {
        let measured = measure(&sandbox, "", &format!("lmecc prove {options} {TIME_LIMIT} --json"));
        format!("`{options}` | {}", results(&measured.ran.json(), prefix))
    };
    let [first, .., last] = CODES;
    let faults =
        [(first, "The first", 32), (last, "The last", 64)].map(|(options, which, bits)| {
            format!(
                "{which}, with a fault on one data word | {}",
                results(&refuted(options, bits), "")
            )
        });
    let words = CODES.map(|options| row(options, "")).into_iter().chain(faults);
    let pages = PAGES.map(|options| row(options, "page"));
    let report = measure(&sandbox, "", &format!("lmecc prove {MEMORY} {MEMORY_TIME_LIMIT} --json"))
        .ran
        .json();
    let memory = format!("`{MEMORY}` | {}", results(&report, "memory"));
    format!(
        "{}\n{}\n{}\nEach row is one run of `lmecc prove {TIME_LIMIT}`, but the last has `{MEMORY_TIME_LIMIT}`. The proofs run side by side, and a \
         time counts from the start of the run, so it includes Yosys. Each fault flips a bit of one of \
         the encoder's 2^32 or 2^64 inputs.\n",
        table("design | round trip | exact flags | handshake | reference", words),
        table("design | page protocol | framing | stalls | round trip", pages),
        table("design | memory protocol | writes | bad words | reads | bursts | races", [memory]),
    )
}

fn refuted(options: &str, bits: usize) -> Value {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {options} -o rtl"));
    let (top, word) = (bits - 1, 0xdead_beef_u64);
    let fault = format!("\n);\n  wire [{top}:0] hit = in_data ^ (in_data == {bits}'d{word});\n");
    let text = sandbox.read("rtl/lmecc_enc.v");
    let (ports, body) = text.split_once("\n);\n").unwrap();
    sandbox.write("rtl/lmecc_enc.v", format!("{ports}{fault}{}", body.replace("in_data", "hit")));
    let report = sandbox.expect(1, &format!("lmecc prove --design rtl {TIME_LIMIT} --json")).json();
    let cells = report["properties"][0]["counterexample"]["data"].as_array().unwrap();
    let join = |high: u64, cell: &Value| high << (bits / cells.len()) | cell.as_u64().unwrap();
    assert_eq!(cells.iter().fold(0, join), word);
    report
}

/// Those of the properties whose names begin with `prefix`.
fn results(report: &Value, prefix: &str) -> String {
    let shown = |property: &Value| {
        if property["name"] == "reference" && property["result"] == "unknown" {
            return "samples only".into();
        }
        let (result, seconds) = (property["result"].as_str(), property["seconds"].as_f64());
        let depth = (property.get("depth_unit").and_then(|unit| unit.as_str()))
            .map_or_else(String::new, |unit| format!(" to {} {unit}", property["depth"]));
        format!("{}{depth}, {:.1} s", result.unwrap(), seconds.unwrap())
    };
    let properties = report["properties"].as_array().unwrap().iter();
    let chosen =
        properties.filter(|property| property["name"].as_str().unwrap().starts_with(prefix));
    chosen.map(shown).collect::<Vec<_>>().join(" | ")
}
