//! The page cores.

use crate::common::json::json;

use crate::Proof;
use crate::common::Sandbox;
use crate::edits::{generated_without_references, wrap};

const TINY: &str = "-q 4 -l 1 -k 4 --stages 0 --page-bytes 2 --crc none --bus-bytes 1 --lanes 8";
const NAMES: [&str; 4] = ["page_protocol", "page_framing", "page_stalls", "page_round_trip"];

fn results(proof: &Proof) -> [&str; 4] {
    NAMES.map(|name| proof.property(name)["result"].as_str().unwrap())
}

fn prove_wrapped(module: &str, logic: &str) -> Proof {
    let sandbox = generated_without_references(TINY);
    wrap(&sandbox, "rtl", module, logic);
    Proof::run(&sandbox, "--design rtl --require-pages")
}

#[test]
fn small_pages_are_proved_for_runs_of_any_length() {
    for options in [
        "-q 16 -l 1 --symmetric -k 4 --stages 0 --page-bytes 2 --bus-bytes 3 --lanes 7 --reset async-low",
        "--code bch -q 4 -k 8 -t 1 --stages 0 --page-bytes 2 --crc none --packed --bus-bytes 1 --lanes 2",
    ] {
        let proof =
            Proof::run(&generated_without_references(options), "--design rtl --require-pages");
        assert_eq!(results(&proof), ["proved"; 4], "{options}: {:#}", proof.0);
        let premises = proof.property("page_round_trip")["premises_met"].to_string();
        assert!(premises.contains("errors that the code corrects"), "{premises}");
    }
}

#[test]
#[ignore = "takes minutes; `make test-proofs` runs it"]
fn streaming_cores_are_proved_to_a_depth() {
    let options =
        "--code bch -q 2 -k 8 -t 5 --page-bytes 1 --crc none --packed --bus-bytes 1 --lanes 1";
    let proof = Proof::run(&Sandbox::new(), &format!("{options} --require-pages"));
    assert_eq!(results(&proof), ["proved", "bounded", "bounded", "bounded"], "{:#}", proof.0);
    assert_eq!(proof.property("page_round_trip")["depth_unit"], "upsets");
}

#[test]
fn a_reader_that_ignores_tready_fails() {
    let proof = prove_wrapped("lmecc_read", "assign core_m_axis_tready = 1;");
    let cycles = proof.refutation("page_protocol", "lmecc_read")["cycles"].as_array().unwrap();
    assert!(cycles.iter().any(|row| row["m_axis_tvalid"] == 1 && row["m_axis_tready"] == 0));
    assert_eq!(results(&proof), ["failed", "failed", "failed", "unknown"]);
}

#[test]
fn each_fault_of_a_port_is_named() {
    for (module, fault, property, promise) in [
        (
            "lmecc_write",
            "assign m_axis_tvalid = core_m_axis_tvalid && m_axis_tready;",
            "page_framing",
            "no wait",
        ),
        ("lmecc_write", "assign s_axis_tready = 1;", "page_stalls", "as it does alone"),
    ] {
        prove_wrapped(module, fault).refutation(property, promise);
    }
}

#[test]
fn a_fault_on_one_byte_is_found_with_its_page() {
    let fault =
        "assign m_axis_tdata = core_m_axis_tdata ^ (core_m_axis_tdata == 8'hA5 && m_axis_tlast);";
    let proof = prove_wrapped("lmecc_read", fault);
    let example = proof.refutation("page_round_trip", "comes back whole");
    assert_eq!([&example["page"][1], &example["returned"][1]], [&json!(0xA5), &json!(0xA4)]);
}

#[test]
fn a_reader_that_calls_a_corrected_page_bad_fails() {
    let fault = "assign status_crc_error = core_status_cells_up + core_status_cells_down == 3;";
    prove_wrapped("lmecc_read", fault).refutation("page_round_trip", "not called bad");
}

#[test]
fn large_pages_are_unknown_and_fail_only_if_they_are_required() {
    let sandbox = generated_without_references(&TINY.replace("--page-bytes 2", "--page-bytes 200"));
    let proof = Proof(sandbox.expect(0, "lmecc prove --design rtl --json").json());
    assert_eq!(results(&proof)[1..], ["unknown"; 3]);
    let shown = sandbox.expect(1, "lmecc prove --design rtl --require-pages").stdout;
    assert!(shown.contains("too large") && shown.contains("--page-bytes 4"), "{shown}");
}

#[test]
fn a_design_with_no_word_cores_does_not_pass_for_want_of_properties() {
    let options = "--code bch -k 8 -q 2 -t 5 --page-bytes 200 --timeout 0.01";
    let proof = Proof(Sandbox::new().expect(1, &format!("lmecc prove {options} --json")).json());
    assert_eq!(results(&proof), ["unknown"; 4]);
}
