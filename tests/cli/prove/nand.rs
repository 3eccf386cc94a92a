//! The NAND controller: its bus port, and its pins.

use super::Proof;
use super::edits::{generated, wrap};
use crate::common::Sandbox;

const SMALL: &str = "--nand 512+16 -t 1 --nand-controller --bus-bytes 1 --lanes 1";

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
    for (bus, [of_port, port_promise], [of_pins, pins_promise]) in [
        (
            "axi4-lite",
            ["assign s_axil_rdata = core_s_axil_rdata ^ s_axil_rready;", "as the protocol says"],
            ["assign nand_wp_n = core_nand_wp_n || !nand_ce_n;", "WP# is low"],
        ),
        (
            "axi4-lite",
            ["assign s_axil_arready = 1'b0; assign core_s_axil_arvalid = 1'b0;", "answered within"],
            ["assign nand_ce_n = core_nand_ce_n || !nand_re_n;", "only with CE#"],
        ),
        (
            "wishbone",
            ["reg again; always @(posedge clk) again <= core_s_wb_ack && !rst;
              assign s_wb_ack = core_s_wb_ack || again;", "without a request"],
            ["reg late; always @(posedge clk) late <= core_nand_re_n || rst; reg [5:0] later;
              always @(posedge clk) later <= rst ? 6'h3F : {later, late};
              assign nand_re_n = core_nand_re_n && (&later || nand_ce_n || !nand_we_n || nand_dq_oe);", "DQ is driven only"],
        ),
    ] {
        let proof = with_fault(bus, &format!("{of_port}\n{of_pins}"));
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
