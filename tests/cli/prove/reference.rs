//! Each core equals its reference module.

use std::fs;

use crate::common::json::{Value, json};

use super::Proof;
use super::edits::{generated, wrap};
use crate::common::Sandbox;

const SMALL: &str = "-q 10 -l 1 --symmetric -k 4 --stages 1";

fn required(sandbox: &Sandbox) -> Proof {
    Proof::run(sandbox, "--design rtl --require-reference")
}

#[test]
fn an_edited_reference_fails_even_on_one_word_in_four_billion() {
    let sandbox = generated(SMALL);
    let rare = "out_corrected = in_data == 32'h62810363;";
    sandbox.edit("rtl/lmecc_dec_ref.v", "out_corrected = 0;", rare);
    let proof = required(&sandbox);
    assert_eq!(proof.results(), "proved proved proved");
    assert_eq!(
        *proof.refutation("reference", "lmecc_dec gives what lmecc_dec_ref gives"),
        json!({ "in_data": [6, 2, 8, 1, 0, 3, 6, 3], "out_corrected": 0, "reference_out_corrected": 1 })
    );
}

#[test]
fn cores_that_agree_on_another_format_fail_it_alone() {
    let sandbox = generated(SMALL);
    let swapped = |word: &str| format!("{{{word}[31:8], {word}[3:0], {word}[7:4]}}");
    wrap(&sandbox, "rtl", "lmecc_enc", &format!("assign out_data = {};", swapped("core_out_data")));
    wrap(&sandbox, "rtl", "lmecc_dec", &format!("assign core_in_data = {};", swapped("in_data")));
    let proof = required(&sandbox);
    assert_eq!(proof.results(), "proved proved proved");
    proof.refutation("reference", "lmecc_enc gives what");
}

#[test]
fn a_folder_without_references_passes_unless_they_are_required() {
    let sandbox = generated("-q 4 -l 1 -k 1");
    fs::remove_file(sandbox.path("rtl/lmecc_dec_ref.v")).unwrap();
    let shown = sandbox.expect(0, "lmecc prove --design rtl").stdout;
    assert!(shown.contains("unknown") && shown.contains("lmecc_dec_ref.v"), "{shown}");

    let mut manifest: Value = serde_json::from_str(&sandbox.read("rtl/manifest.json")).unwrap();
    manifest.as_object_mut().unwrap().remove("reference");
    sandbox.write("rtl/manifest.json", manifest.to_string());
    assert!(!sandbox.expect(0, "lmecc prove --design rtl").stdout.contains("reference"));
    let shown = sandbox.expect(1, "lmecc prove --design rtl --require-reference").stdout;
    assert!(shown.contains("no reference modules"), "{shown}");
}

#[test]
fn a_reference_that_is_no_function_of_its_word_is_refused() {
    for (from, to, cause) in [
        ("out_corrected = 0;", "", "holds a value"),
        ("endmodule", "assign out_data[0] = in_data[0] ^ in_data[1];\nendmodule", "two drivers"),
        ("output reg           out_corrected", "output reg [1:0] out_corrected", "of width 1"),
    ] {
        let sandbox = generated("-q 4 -l 1 -k 1");
        sandbox.edit("rtl/lmecc_dec_ref.v", from, to);
        sandbox.refused("lmecc prove --design rtl --require-reference", cause);
    }
}
