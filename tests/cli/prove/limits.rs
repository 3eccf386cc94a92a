//! Time limits, designs that cannot be proved, and tools that are missing or broken.

use super::edits::{generated, generated_without_references, wrap};
use super::{Proof, prove};
use crate::common::{Ran, Sandbox};

const SMALL: &str = "-q 4 -l 1 -k 1 --stages 1";

#[test]
fn a_time_out_is_unknown() {
    let proof = Proof::run(&Sandbox::new(), "-q 32 -l 1 --symmetric -k 32 --timeout 0.05");
    assert_eq!(proof.results(), "unknown unknown unknown");
    assert!(proof.property("round_trip")["reason"].as_str().unwrap().contains("--timeout"));
}

/// Few random wires are data of ten levels.
#[test]
fn samples_find_a_fault_with_no_solver() {
    let sandbox = generated_without_references("-q 10 -l 1 -k 24 --block 2 --stages 1");
    wrap(&sandbox, "rtl", "lmecc_enc", "assign out_data = core_out_data ^ {1'b0, !out_ready};");
    wrap(
        &sandbox,
        "rtl",
        "lmecc_dec",
        "assign out_data = core_out_data ^ (core_out_corrected | !out_ready);",
    );
    sandbox.stand_in("cadical", "exit 0");
    let proof = Proof::run(&sandbox, "--design rtl");
    for name in ["round_trip", "exact_flags", "handshake"] {
        proof.refutation(name, "");
    }
}

#[test]
fn a_time_limit_must_be_a_positive_number() {
    for seconds in ["0", "-1", "nan", "inf", "1e300", "2m"] {
        Sandbox::new().refused(&format!("lmecc prove {SMALL} --timeout={seconds}"), "such as 120");
    }
}

#[test]
fn what_the_proof_cannot_model_is_refused() {
    let uses = |logic: &str| format!("{logic}\nassign out_corrected = core_out_corrected ^ odd;");
    for (logic, cause) in [
        (uses("reg odd; always @(negedge clk) odd <= 0;"), "rising edge of clk"),
        ("assign core_clk = clk & out_ready;".into(), "rising edge of clk"),
        (uses("reg odd; always @* if (in_valid) odd = rst;"), "a latch"),
        (uses("wire odd = !(odd & in_valid);"), "combinational loop"),
        (uses("wire odd = rst & in_valid; assign odd = rst ^ out_ready;"), "two drivers"),
        (uses("wire odd = rst & in_valid; assign odd = 0;"), "two drivers"),
        (uses("wire odd; nowhere part (odd);"), "nowhere"),
        ("this is no Verilog".into(), "lmecc_dec.v:"),
    ] {
        let sandbox = generated(SMALL);
        wrap(&sandbox, "rtl", "lmecc_dec", &logic);
        let ran = sandbox.run("lmecc prove --design rtl");
        assert!(ran.status == 2 && ran.stderr.contains(cause), "{logic}: {ran:?}");
    }
}

#[test]
fn a_port_of_another_width_is_refused() {
    let sandbox = generated(SMALL);
    wrap(&sandbox, "rtl", "lmecc_enc", "");
    sandbox.edit("rtl/lmecc_enc.v", "input wire [1:0] in_data", "input wire [2:0] in_data");
    sandbox.refused("lmecc prove --design rtl", "lmecc_enc has no input in_data of width 2");
}

#[test]
fn a_missing_tool_is_named() {
    let sandbox = Sandbox::new();
    let ran =
        Ran::of(sandbox.command(&format!("lmecc prove {SMALL}")).env("PATH", sandbox.path("")));
    assert_eq!(ran.status, 3);
    assert!(ran.stderr.contains("apt install yosys"), "{}", ran.stderr);
}

#[test]
fn a_broken_solver_gives_no_result() {
    for script in ["exit 0", "exit 20", "echo s SATISFIABLE; echo v 0; exit 10"] {
        let sandbox = Sandbox::new();
        sandbox.stand_in("cadical", script);
        let ran = prove(&sandbox, SMALL);
        assert_eq!((ran.status, ran.stdout.as_str()), (3, ""), "{script}");
        assert!(ran.stderr.contains("cadical"), "{}", ran.stderr);
    }
}

/// The fault is too rare for the random runs, so the model checker is asked.
#[test]
fn a_silent_model_checker_gives_no_result() {
    let sandbox = generated(&format!("{SMALL} --user-bits 32"));
    let fault = "assign out_user = core_out_user ^ (core_out_user == 32'hdeadbeef && !out_ready);";
    wrap(&sandbox, "rtl", "lmecc_dec", fault);
    let proof = Proof::run(&sandbox, "--design rtl");
    assert_eq!(proof.refutation("handshake", "out_user")["expected"]["out_user"], "0xdeadbeef");

    sandbox.stand_in("yosys-abc", "exit 0");
    let ran = prove(&sandbox, "--design rtl");
    assert!(ran.status == 3 && ran.stderr.contains("yosys-abc gave no result"), "{ran:?}");
}
