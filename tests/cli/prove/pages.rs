//! The page cores.

use crate::common::json::json;

use super::Proof;
use super::edits::{generated_without_references, wrap};
use crate::common::Sandbox;

const TINY: &str = "-q 4 -l 1 -k 4 --stages 0 --page-bytes 2 --crc none --bus-bytes 1 --lanes 8";
/// Just past the limit for proofs.
const LARGE: &str = "-q 4 -l 1 -k 4 --stages 0 --page-bytes 132 --crc none --bus-bytes 1 --lanes 8";
const STREAMING: &str =
    "--code bch -q 2 -k 8 -t 5 --page-bytes 1 --crc none --packed --bus-bytes 1 --lanes 1";
const PAGE_CORES: &str = "--design rtl --core page-reader";
const NAMES: [&str; 4] = ["page_protocol", "page_framing", "page_stalls", "page_round_trip"];

fn results(proof: &Proof) -> [&str; 4] {
    NAMES.map(|name| proof.property(name)["result"].as_str().unwrap())
}

fn prove_wrapped(module: &str, logic: &str) -> Proof {
    let sandbox = generated_without_references(TINY);
    wrap(&sandbox, "rtl", module, logic);
    Proof::run(&sandbox, PAGE_CORES)
}

#[test]
fn small_pages_are_proved_for_runs_of_any_length() {
    for options in [
        "-q 16 -l 1 --symmetric -k 4 --stages 0 --page-bytes 2 --bus-bytes 3 --lanes 7 --reset async-low",
        "--code bch -q 4 -k 8 -t 1 --stages 0 --page-bytes 2 --crc none --packed --bus-bytes 1 --lanes 2",
    ] {
        let proof = Proof::run(&generated_without_references(options), PAGE_CORES);
        assert_eq!(results(&proof), ["proved"; 4], "{options}: {:#}", proof.0);
        let premises = proof.property("page_round_trip")["premises_met"].to_string();
        assert!(premises.contains("errors that the code corrects"), "{premises}");
    }
}

#[test]
#[ignore = "takes minutes; `make test-proofs` runs it"]
fn streaming_cores_are_proved_to_a_depth() {
    let proof = Proof::run(&Sandbox::new(), STREAMING);
    assert_eq!(results(&proof), ["proved", "bounded", "bounded", "bounded"], "{:#}", proof.0);
    assert_eq!(proof.property("page_round_trip")["depth_unit"], "first_page_upsets");
}

/// Random runs have too many upsets to meet it.
const LONE_STALL: &str = "
    reg [6:0] smooth;
    reg is_over, is_hit;
    always @(posedge clk)
      if (rst) {smooth, is_over, is_hit} <= 0;
      else if (!is_over) begin
        smooth <= smooth + 1;
        is_over <= !s_axis_tvalid || !m_axis_tready || smooth == 65;
        is_hit <= smooth == 65 && !m_axis_tready;
      end
    assign m_axis_tdata = core_m_axis_tdata ^ is_hit;";

#[test]
#[ignore = "takes minutes; `make test-proofs` runs it"]
fn a_streaming_reader_that_one_stall_spoils_does_not_pass() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {STREAMING} -o rtl"));
    wrap(&sandbox, "rtl", "lmecc_read", LONE_STALL);
    let proof = Proof::run(&sandbox, &format!("{PAGE_CORES} --timeout 120"));
    let reason = proof.property("page_stalls")["reason"].as_str().unwrap();
    assert!(
        reason.contains("may depend on stalls") || reason.contains("see lmecc_read"),
        "{reason}"
    );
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
fn a_page_that_is_too_large_passes_only_if_its_cores_are_left_out() {
    let sandbox = generated_without_references(LARGE);
    let proof = Proof::run(&sandbox, "--design rtl");
    assert_eq!(proof.results(), "proved proved proved proved unknown unknown unknown");
    let reason = proof.property("page_round_trip")["reason"].as_str().unwrap();
    assert!(reason.contains("--page-bytes 4") && reason.contains("--core encoder,decoder"));

    let shown = sandbox.expect(0, "lmecc prove --design rtl --core decoder").stdout;
    assert!(
        shown.starts_with("Checked lmecc_enc, lmecc_dec\nNot checked: lmecc_write, lmecc_read\n")
    );
    sandbox.refused("lmecc prove --design rtl --core memory", "this design has no memory");
}

#[test]
fn samples_find_the_faults_of_large_pages() {
    let inverts = "assign m_axis_tdata = ~core_m_axis_tdata;";
    let swaps = |from: &str, to: &str| format!("assign {to} = {{{from}[3:0], {from}[7:4]}};");
    let (swaps_in, swaps_out) =
        (swaps("s_axis_tdata", "core_s_axis_tdata"), swaps("core_m_axis_tdata", "m_axis_tdata"));
    let loses = "assign s_axis_tready = 1;";
    let never_ends = "assign m_axis_tlast = 0;";
    for (writer, reader, faults) in [
        (
            loses,
            inverts,
            [
                ("page_stalls", "as it does alone"),
                ("page_round_trip", "comes back whole; see byte 0"),
            ],
        ),
        (
            &swaps_in,
            &format!("{swaps_out}{never_ends}"),
            [("page_round_trip", "stored format"), ("page_framing", "its length")],
        ),
    ] {
        let sandbox = generated_without_references(LARGE);
        wrap(&sandbox, "rtl", "lmecc_write", writer);
        wrap(&sandbox, "rtl", "lmecc_read", reader);
        let proof = Proof::run(&sandbox, PAGE_CORES);
        for (property, promise) in faults {
            proof.refutation(property, promise);
        }
    }
}

#[test]
fn a_reader_that_drops_a_bit_of_the_page_number_fails() {
    let sandbox = generated_without_references(&format!("{LARGE} --scramble"));
    wrap(&sandbox, "rtl", "lmecc_read", "assign core_page_number = page_number[30:0];");
    let proof = Proof::run(&sandbox, PAGE_CORES);
    let example = proof.refutation("page_round_trip", "comes back whole");
    assert!(example["page_number"].as_u64().unwrap() >= 1 << 31);
}

#[test]
fn a_design_with_no_word_cores_does_not_pass_for_want_of_properties() {
    let options = "--code bch -k 8 -q 2 -t 5 --page-bytes 200 --timeout 0.01";
    let proof = Proof(Sandbox::new().expect(1, &format!("lmecc prove {options} --json")).json());
    assert_eq!(results(&proof), ["unknown"; 4]);
}
