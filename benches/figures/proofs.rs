//! How long `lmecc prove` takes, on right cores and on one with a fault on a single word.

use serde_json::Value;

use crate::common::Sandbox;
use crate::measure::{measure, table};

const TIME_LIMIT: &str = "--timeout 120";

const CODES: [&str; 11] = [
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
];

pub fn section() -> String {
    let sandbox = Sandbox::new();
    let proved = CODES.map(|options| {
        let measured = measure(&sandbox, "", &format!("lmecc prove {options} {TIME_LIMIT} --json"));
        format!("`{options}` | {}", results(&measured.ran.json()))
    });
    let fault =
        format!("The first, with a fault on one data word | {}", results(&refuted(&sandbox)));
    table(
        "design | round trip | exact flags | handshake | reference",
        proved.into_iter().chain([fault]),
    ) + &format!(
        "\nEach row is one run of `lmecc prove {TIME_LIMIT}`. The proofs run side by side, and a \
             time counts from the start of the run, so it includes Yosys. The fault flips a bit of one \
             of the encoder's 2^32 inputs.\n"
    )
}

fn refuted(sandbox: &Sandbox) -> Value {
    sandbox.expect(0, &format!("lmecc gen {} -o rtl", CODES[0]));
    let fault = "\n);\n  wire [31:0] hit = in_data ^ (in_data == 32'hdeadbeef);\n";
    let text = sandbox.read("rtl/lmecc_enc.v");
    let (ports, body) = text.split_once("\n);\n").unwrap();
    sandbox.write("rtl/lmecc_enc.v", format!("{ports}{fault}{}", body.replace("in_data", "hit")));
    let report = sandbox.expect(1, &format!("lmecc prove --design rtl {TIME_LIMIT} --json")).json();
    let found = &report["properties"][0]["counterexample"]["data"];
    assert_eq!(*found, serde_json::json!([13, 14, 10, 13, 11, 14, 14, 15]));
    report
}

fn results(report: &Value) -> String {
    let shown = |property: &Value| {
        let (result, seconds) = (property["result"].as_str(), property["seconds"].as_f64());
        format!("{}, {:.1} s", result.unwrap(), seconds.unwrap())
    };
    report["properties"].as_array().unwrap().iter().map(shown).collect::<Vec<_>>().join(" | ")
}
