//! The handshake, and that nothing is called proved without it.

use super::Proof;
use super::edits::{generated, generated_without_references, prove_wrapped, wrap};
use crate::common::Sandbox;

const CODE: &str = "-q 6 -l 1 -k 2";

/// Without ABC, which would hide a loss of the quick proof until a wide word timed out.
#[test]
fn every_kind_of_hardware_is_proved() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("yosys-abc", "exit 1");
    for hardware in [
        "--stages 0 --user-bits 1 --reset async-low",
        "--enc-stages 0 --dec-stages 1 --name claims",
        "--enc-stages 1 --dec-stages 40 --skid",
        "--stages 2 --reset sync-low --user-bits 33",
        "--stages 3 --reset async-high --scrub",
        "--enc-stages 1 --dec-stages 3 --reset async-low --skid --user-bits 2",
    ] {
        let proof = Proof::run(&sandbox, &format!("{CODE} {hardware}"));
        proof.assert_proved(hardware);
        let met = proof.property("handshake")["premises_met"].to_string();
        assert!(
            met.contains("stalls") && met.contains("parked") == hardware.contains("skid"),
            "{met}"
        );
    }
}

/// Its tables have entries of 6 bits, a width that is even and no power of two.
#[test]
fn a_pipelined_decoder_of_two_errors_has_the_quick_proof() {
    let sandbox = generated_without_references("--code bch -q 2 -k 32 -t 2");
    sandbox.stand_in("yosys-abc", "exit 1");
    Proof::run(&sandbox, "--design rtl").assert_proved("two errors in 32 bits");
}

/// None of these shows on a word that passes alone.
#[test]
fn a_fault_that_needs_traffic_is_found_and_leaves_the_rest_unknown() {
    let counts_words = "reg [3:0] sent;
        always @(posedge clk) sent <= rst ? 0 : sent + (out_valid & out_ready);
        assign out_corrected = core_out_corrected ^ (sent == 12);";
    let follows_a_word = "reg busy;
        always @(posedge clk) busy <= !rst & in_valid & in_ready;
        assign core_in_data = in_data ^ busy;";
    let parks_badly = "reg stalled;
        always @(posedge clk) stalled <= out_valid & !out_ready & !rst;
        assign core_in_user = in_user ^ (out_valid & !out_ready & !stalled);";
    let never_reset = "reg odd; always @(posedge clk) odd <= odd;
        assign out_corrected = core_out_corrected ^ odd;";
    let late_reset = "reg was; always @(posedge clk) was <= core_out_valid;
        assign out_valid = core_out_valid | (rst & was);";
    for (hardware, fault, port) in [
        ("--stages 2", "assign core_out_ready = 1;", "in_ready"),
        ("--stages 2", "assign core_in_valid = in_valid | !out_ready;", "out_valid"),
        ("--stages 2", "assign out_data = out_ready ? core_out_data : 0;", "out_data"),
        ("--stages 2", "assign out_data = out_ready ? core_out_data : 6'bx;", "out_data"),
        ("--stages 2", "assign core_rst = rst & out_ready;", "out_valid"),
        ("--stages 2", follows_a_word, "out_"),
        ("--stages 1", counts_words, "out_corrected"),
        ("--stages 1", never_reset, "out_corrected"),
        ("--stages 1 --reset async-high", late_reset, "out_valid"),
        ("--stages 1 --skid --user-bits 1", parks_badly, "out_user"),
        ("--stages 1 --user-bits 1", "assign out_user = !core_out_user;", "out_user"),
        ("--stages 0", "assign in_ready = 1;", "in_ready"),
        ("--stages 0", "assign core_in_data = in_data ^ !out_ready;", "out_"),
    ] {
        let proof = prove_wrapped(&format!("{CODE} {hardware}"), "lmecc_dec", fault);
        assert_eq!(proof.results(), "unknown unknown failed", "{fault}");
        let trace = proof.refutation("handshake", "lmecc_dec");
        let last = trace["cycles"].as_array().unwrap().last().unwrap();
        let expected = trace["expected"].as_object().unwrap();
        assert!(expected.iter().all(|(port, value)| last[port] != *value), "{fault}: {trace:#}");
        let is_timing = |name: &str| ["in_ready", "out_valid"].contains(&name);
        let fits = |name: &String| name.starts_with(port) || is_timing(port) && is_timing(name);
        assert!(expected.keys().any(fits), "{fault}: {trace:#}");
    }
}

#[test]
fn a_stage_that_ignores_a_stall_is_printed_as_a_trace() {
    let sandbox = generated("-q 16 -l 1 --symmetric -k 4 --stages 3");
    sandbox.edit("rtl/lmecc_enc.v", "if (advance) begin", "if (1) begin");
    let shown = sandbox.expect(1, "lmecc prove --design rtl").stdout;
    assert!(
        shown.contains("lmecc_enc keeps step with the reference pipeline; see out_data"),
        "{shown}"
    );
    let header = shown.lines().find(|line| line.trim_start().starts_with("cycle")).unwrap();
    let ports = "cycle rst in_valid in_ready in_data out_valid out_ready out_data out_invalid";
    assert_eq!(header.split_whitespace().collect::<Vec<_>>().join(" "), ports);
    let expected: Vec<_> =
        shown.lines().rfind(|line| line.starts_with("    ")).unwrap().split_whitespace().collect();
    assert_eq!((expected[0], expected.len()), ("expected", 1 + 7), "{shown}");
}

#[test]
fn an_edit_that_changes_nothing_is_proved() {
    let quiet_when_idle = "assign out_data = out_valid ? core_out_data : 6'bx;";
    // The two registers are always equal, which only the model checker can see.
    let twins = "reg a, b;
        always @(posedge clk) {a, b} <= rst ? 2'b00 : {a, b} ^ {2{in_valid}};
        assign out_data = core_out_data ^ (a ^ b);";
    for (hardware, edit) in [("--stages 2 --skid", quiet_when_idle), ("--stages 2", twins)] {
        prove_wrapped(&format!("{CODE} {hardware}"), "lmecc_dec", edit).assert_proved(edit);
    }
}

/// No search reaches the fault, and no proof exists.
#[test]
fn a_fault_after_four_billion_clocks_is_not_proved() {
    let sandbox = generated(&format!("{CODE} --stages 1"));
    let fault = "reg [31:0] age;
        always @(posedge clk) age <= rst ? 0 : age + 1;
        assign out_corrected = core_out_corrected ^ (&age);";
    wrap(&sandbox, "rtl", "lmecc_dec", fault);
    assert_eq!(
        Proof::run(&sandbox, "--design rtl --timeout 3").results(),
        "unknown unknown unknown"
    );
}
