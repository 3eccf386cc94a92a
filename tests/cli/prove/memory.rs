//! The memory controller. Its full proofs take minutes, so `make test-proofs` runs those.

use super::Proof;
use super::edits::{generated_without_references, wrap};
use crate::common::Sandbox;

const SMALL: &str = "--code bch -q 2 -k 32 -t 1 --guard --stages 1 --memory-bytes 8";

/// A write that the host did not ask for waits here, until one that it did ask for has gone by.
const LATE_SCRUB: &str = "
    reg waits, is_due, is_stalled, address;
    reg [39:0] cells, mask;
    wire takes = core_array_valid && core_array_write && core_array_ready;
    wire is_scrub = !waits && !is_stalled && core_array_write && !(&core_array_wmask)
      && (s_axil_awready || s_axil_wready);
    always @(posedge clk) begin
      is_stalled <= array_valid && !array_ready;
      if (!waits) {address, cells, mask} <= {core_array_address, core_array_wdata, core_array_wmask};
      if (rst || is_due && array_ready) {waits, is_due} <= 0;
      else if (takes) {waits, is_due} <= {waits || is_scrub, waits};
    end
    assign core_array_ready = array_ready && !is_due;
    assign array_valid = is_due || core_array_valid && !is_scrub;
    assign array_write = is_due || core_array_write;
    assign array_address = is_due ? address : core_array_address;
    assign array_wdata = is_due ? cells : core_array_wdata;
    assign array_wmask = is_due ? mask : core_array_wmask;";

#[test]
fn a_scrub_that_overwrites_a_newer_write_fails() {
    let sandbox = generated_without_references(SMALL);
    wrap(&sandbox, "rtl", "lmecc_mem", LATE_SCRUB);
    // The late write breaks both, and the search ends with the first that it finds.
    let proof = Proof::run(&sandbox, "--design rtl");
    let has_failed = |name| proof.property(name)["result"] == "failed";
    assert!(has_failed("memory_writes") || has_failed("memory_bad_words"), "{:#}", proof.0);
    assert_eq!(proof.property("memory_protocol")["result"], "proved");
}

/// A rewrite changes the answer to a read that is open, though the host has written nothing.
const RACED_READ: &str = "
    reg is_open, is_hit, has_written;
    always @(posedge clk) begin
      is_open <= !rst && (s_axil_arvalid && s_axil_arready || is_open && !s_axil_rvalid);
      has_written <= !rst && (has_written || s_axil_awvalid);
      if (!s_axil_rvalid || s_axil_rready)
        is_hit <= is_open && !s_axil_rvalid && !has_written && (is_hit || array_valid && array_write);
    end
    assign s_axil_rdata = core_s_axil_rdata ^ {32{is_hit}};";

#[test]
fn a_read_that_a_scrub_spoils_fails() {
    let sandbox = generated_without_references(SMALL);
    wrap(&sandbox, "rtl", "lmecc_mem", RACED_READ);
    Proof::run(&sandbox, "--design rtl").refutation("memory_races", "while the read was open");
}

#[test]
fn a_partial_write_that_gives_a_bad_word_fresh_check_cells_fails() {
    let sandbox = generated_without_references(&format!("{SMALL} --bus wishbone"));
    // The top wire tells the stand-in for the decoder that a word is lost.
    wrap(&sandbox, "rtl", "lmecc_mem", "assign core_array_rdata = array_rdata[38:0];");
    let proof = Proof::run(&sandbox, "--design rtl");
    // It breaks both of that property's claims, and the search ends with the first that it finds.
    assert_eq!(proof.property("memory_bad_words")["result"], "failed", "{:#}", proof.0);
    assert_eq!(proof.property("memory_protocol")["result"], "proved");
}

#[test]
fn a_controller_that_changes_check_cells_on_their_way_fails() {
    for (fault, promise) in [
        ("assign core_array_rdata = array_rdata ^ 6;", "are refused"),
        ("assign array_wmask = core_array_wmask & ~40'd4;", "array_wmask"),
    ] {
        let sandbox = generated_without_references(&format!("{SMALL} --bus wishbone"));
        wrap(&sandbox, "rtl", "lmecc_mem", fault);
        let proof = Proof::run(&sandbox, "--design rtl --core memory");
        proof.refutation("memory_reads", promise);
        assert_eq!(proof.property("round_trip")["result"], "proved");
    }
}

#[test]
#[ignore = "takes minutes; `make test-proofs` runs it"]
fn a_port_that_breaks_its_protocol_fails() {
    for (bus, fault, property, promise) in [
        (
            "axi4",
            "assign s_axi_rid = core_s_axi_rid ^ s_axi_rready;",
            "memory_protocol",
            "as the protocol says",
        ),
        ("axi4", "assign s_axi_rlast = 1'b1;", "memory_bursts", "just its beats"),
        (
            "ahb-lite",
            "assign s_ahb_hresp = core_s_ahb_hresp & s_ahb_hreadyout;",
            "memory_protocol",
            "as the protocol says",
        ),
        (
            "wishbone-burst",
            "assign core_s_wb_stb = s_wb_stb | s_wb_cti == 2;",
            "memory_protocol",
            "as the protocol says",
        ),
    ] {
        let sandbox = generated_without_references(&format!("{SMALL} --bus {bus}"));
        wrap(&sandbox, "rtl", "lmecc_mem", fault);
        Proof::run(&sandbox, "--design rtl").refutation(property, promise);
    }
}

#[test]
#[ignore = "takes minutes; `make test-proofs` runs it"]
fn the_controller_is_proved_on_every_bus() {
    for (bus, results) in [
        ("axi4-lite", "proved proved proved bounded bounded bounded"),
        ("wishbone", "proved bounded bounded bounded"),
        ("axi4", "proved bounded bounded"),
        ("ahb-lite", "proved bounded"),
        ("wishbone-burst", "proved bounded"),
    ] {
        // Only AXI4-Lite has an induction to finish. Wishbone would spend all the time on a bound.
        let time = if bus == "axi4-lite" { "--timeout 1800" } else { "" };
        let proof = Proof::run(&Sandbox::new(), &format!("{SMALL} --bus {bus} {time}"));
        assert!(proof.results().ends_with(results), "{bus}: {:#}", proof.0);
    }
}
