//! The NAND controller: its bus port, and its pins.

use super::Proof;
use super::edits::{generated, wrap};
use crate::common::Sandbox;

const SMALL: &str = "--nand 512+16 -t 1 --nand-controller --bus-bytes 1 --lanes 1";

/// RE# rises so late that the gap after it is too short, though DQ is never driven while it is low.
const LONG_READ: &str = "
    reg [5:0] was_high;
    always @(posedge clk) was_high <= rst ? 6'h3F : {was_high, core_nand_re_n};
    assign nand_re_n = core_nand_re_n && (&was_high || nand_ce_n || nand_dq_oe);";

fn with_fault(bus: &str, fault: &str) -> Proof {
    let sandbox = generated(&format!("{SMALL} --bus {bus}"));
    wrap(&sandbox, "rtl", "lmecc_nand", fault);
    Proof::run(&sandbox, "--design rtl --core nand")
}

#[test]
fn a_controller_that_drives_too_early_or_drops_an_answer_fails() {
    let proof = with_fault(
        "wishbone",
        "assign nand_dq_oe = core_nand_dq_oe || !nand_ce_n && nand_re_n;
         assign s_wb_err = 1'b0;",
    );
    proof.refutation("nand_pins", "DQ is driven only");
    proof.refutation("nand_protocol", "answered within");
}

#[test]
#[ignore = "takes minutes; `make test-proofs` runs it"]
fn each_claim_on_the_controller_catches_a_fault() {
    for (of_port, port_promise, of_pins, pins_promise) in [
        (
            "assign s_axil_rdata = core_s_axil_rdata ^ s_axil_rready;",
            "as the protocol says",
            "assign nand_ce_n = core_nand_ce_n || !nand_re_n;",
            "only with CE#",
        ),
        (
            "assign nand_wp_n = core_nand_wp_n || s_axil_bvalid;",
            "WP# is low",
            LONG_READ,
            "DQ is driven only",
        ),
        (
            "assign s_axil_bvalid = core_s_axil_bvalid || s_axil_rvalid && s_axil_bready;",
            "without a request",
            "assign nand_dq_oe = core_nand_dq_oe || !nand_re_n;",
            "DQ is driven only",
        ),
    ] {
        let proof = with_fault("axi4-lite", &format!("{of_port}\n{of_pins}"));
        proof.refutation("nand_protocol", port_promise);
        proof.refutation("nand_pins", pins_promise);
    }
}

#[test]
#[ignore = "takes minutes; `make test-proofs` runs it"]
fn the_nand_controller_is_proved_on_both_buses() {
    for options in [
        SMALL,
        "--nand 2048+64 --layout sectors --scramble --strengths 2,4 --nand-controller \
         --bus wishbone --base 0x80000000 --reset async-low",
    ] {
        let proof = Proof::run(&Sandbox::new(), &format!("{options} --core nand --timeout 1200"));
        assert_eq!(proof.results(), "proved proved", "{:#}", proof.0);
    }
}
