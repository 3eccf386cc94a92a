//! The round trip, the exact flags and the error count.

use crate::common::json::json;

use super::Proof;
use super::edits::{generated, prove_wrapped, wrap};
use crate::common::{Sandbox, corrects_and_detects, families};

const SMALL: &str = "-q 10 -l 1 --symmetric -k 2 --stages 0";

#[test]
fn a_small_code_of_every_family_is_proved() {
    const INTACT: &str = "a codeword with no error";
    const CORRECTED: &str = "an error that the code corrects";
    const DETECTED: &str = "an error that the code detects";
    let sandbox = Sandbox::new();
    sandbox.stand_in("yosys-abc", "exit 1");
    let variants = [
        ("-q 11 -l 1 --wrap --guard -k 3 --block 2", [true, true]),
        ("-q 8 --reach 0-1,0-2,1-3,2-4,3-5,4-6,5-6,7-7 -k 3", [true, false]),
        ("--code non-systematic -q 3 --reach 0-0,0-2,2-2 -k 2", [false, false]),
        ("--code detect -q 4 -l 1 -t 3 -k 5", [false, true]),
        ("--code detect -q 10 -l 2 --symmetric -k 3", [false, true]),
        (
            "--code array -q 16 --rows 2 --cols 3 --delta 2 --pack arithmetic --pack-into row",
            [true, false],
        ),
        ("--code unidirectional --family hadamard --length 12", [true, true]),
    ];
    let families = families();
    let families = families.iter().map(|(_, flags)| (flags.as_str(), corrects_and_detects(flags)));
    for (options, [corrects, detects]) in families.chain(variants) {
        let proof = Proof::run(&sandbox, &format!("{options} --scrub --require-reference"));
        proof.assert_proved(options);
        assert_eq!(proof.property("reference")["result"], "proved", "{options}");
        let met = proof.property("round_trip")["premises_met"].to_string();
        let found = [INTACT, CORRECTED, DETECTED].map(|premise| met.contains(premise));
        assert_eq!(found, [true, corrects, detects], "{options}");
    }
}

#[test]
fn a_fault_on_one_data_word_in_four_billion_is_found() {
    let fault = "assign core_in_data = in_data ^ (in_data == 32'hdeadbeef);";
    let proof = prove_wrapped("-q 16 -l 1 --symmetric -k 8", "lmecc_enc", fault);
    let example = proof.refutation("round_trip", "data cells are stored as they are");
    assert_eq!(example["data"], json!([13, 14, 10, 13, 11, 14, 14, 15]));
    assert_eq!(proof.property("handshake")["result"], "proved");
}

#[test]
fn a_fault_on_one_received_word_in_four_billion_is_printed_as_cells() {
    let sandbox = generated("-q 10 -l 1 --symmetric -k 4");
    wrap(
        &sandbox,
        "rtl",
        "lmecc_dec",
        "assign core_in_data = in_data == 32'h53723363 ? 0 : in_data;",
    );
    let shown = sandbox.expect(1, "lmecc prove --design rtl").stdout;
    let lines: Vec<_> =
        shown.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for start in [
        "round_trip proved",
        "exact_flags failed",
        "received 5 3 7 2 3 3 6 3",
        "out_data 0 0 0 0",
        "out_uncorrectable 0",
        "recoded 0 0 0 0 0 0 0 0",
        "handshake proved",
    ] {
        assert!(lines.iter().any(|line| line.starts_with(start)), "{start}:\n{shown}");
    }
}

#[test]
fn each_claim_about_the_encoder_can_fail() {
    for (fault, promise) in [
        ("assign out_invalid = 0;", "out_invalid is high exactly"),
        ("assign out_data = core_out_data | 15;", "every cell of a codeword is a level"),
    ] {
        prove_wrapped(SMALL, "lmecc_enc", fault).refutation("round_trip", promise);
    }
}

#[test]
fn each_claim_about_the_decoder_can_fail() {
    let (round_trip, exact_flags) = ("round_trip", "exact_flags");
    let faults: [(_, &[_], _); 7] = [
        (
            "assign out_data = core_out_corrected ? in_data[15:8] : core_out_data;",
            &[(round_trip, "gives its data back")],
            "failed failed proved proved",
        ),
        (
            "assign out_corrected = 0;",
            &[(round_trip, "is corrected"), (exact_flags, "clean exactly when")],
            "failed failed proved proved",
        ),
        (
            "assign out_uncorrectable = core_out_uncorrectable | core_out_corrected;
             assign out_corrected = 0;
             assign out_data = out_uncorrectable ? in_data[15:8] : core_out_data;
             assign out_codeword = in_data; assign out_errors = 0;",
            &[(round_trip, "")],
            "failed proved proved proved",
        ),
        (
            "assign out_corrected = core_out_corrected | core_out_uncorrectable;",
            &[(exact_flags, "not also corrected")],
            "proved failed proved proved",
        ),
        (
            "assign out_data = core_out_uncorrectable ? 0 : core_out_data;",
            &[(exact_flags, "left as received")],
            "proved failed proved proved",
        ),
        (
            "assign out_codeword = in_data; assign out_errors = 0;",
            &[(round_trip, "codeword that was written"), (exact_flags, "out_codeword is")],
            "failed failed proved proved",
        ),
        (
            "assign out_errors = core_out_errors & 3;",
            &[("error_count", "out_errors counts")],
            "proved proved proved failed",
        ),
    ];
    for (fault, promises, results) in faults {
        let proof = prove_wrapped(&format!("{SMALL} --scrub"), "lmecc_dec", fault);
        assert_eq!(proof.results(), results, "{fault}");
        for (property, promise) in promises {
            proof.refutation(property, promise);
        }
    }
}

#[test]
fn a_detected_error_must_be_flagged() {
    let options = "-q 16 -l 1 --symmetric --guard -k 1";
    let proof = prove_wrapped(options, "lmecc_dec", "assign out_uncorrectable = 0;");
    let example = proof.refutation("round_trip", "an error that the code detects");
    let cells =
        |name: &str| example[name].as_array().unwrap().iter().map(|at| at.as_u64().unwrap());
    let largest = cells("written").zip(cells("received")).map(|(a, b)| a.abs_diff(b)).max();
    assert_eq!(largest, Some(2), "{example}");
    proof.refutation("exact_flags", "");
}

#[test]
fn a_result_may_not_depend_on_the_user_bits() {
    let fault = "assign core_in_data = in_data ^ (in_user == 12'habc);";
    let proof = prove_wrapped(&format!("{SMALL} --user-bits 12"), "lmecc_dec", fault);
    assert_eq!(proof.refutation("round_trip", "")["decoder_user"], "0xabc");
}
