//! Time limits, designs that cannot be proved, and tools that are missing or broken.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::Proof;
use crate::common::{Ran, Sandbox};
use crate::edits::{generated, wrap};

const SMALL: &str = "-q 4 -l 1 -k 1 --stages 1";

#[test]
fn a_time_out_is_unknown() {
    let proof = Proof::run(&Sandbox::new(), "-q 32 -l 1 --symmetric -k 32 --timeout 0.05");
    assert_eq!(proof.results(), "unknown unknown unknown");
    assert!(proof.property("round_trip")["reason"].as_str().unwrap().contains("--timeout"));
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
        sandbox.write("cadical", format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(sandbox.path("cadical"), Permissions::from_mode(0o755)).unwrap();
        let path = format!("{}:{}", sandbox.path("").display(), std::env::var("PATH").unwrap());
        let ran = Ran::of(sandbox.command(&format!("lmecc prove {SMALL}")).env("PATH", path));
        assert_eq!((ran.status, ran.stdout.as_str()), (3, ""), "{script}");
        assert!(ran.stderr.contains("cadical"), "{}", ran.stderr);
    }
}
