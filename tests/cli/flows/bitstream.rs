//! Real bitstreams. Those for iCE40 are turned back into netlists, and their pins watched.

use std::fs;

use crate::common::json::{Value, json};

use super::selftest::assert_passes;
use super::stand_ins::run;
use crate::common::{Sandbox, repo};

const TINY: &str = "-q 3 -l 1 -k 1";
const FULL_SIZE: &str = "-q 16 -l 1 --symmetric -k 16";

/// What each pin of the board is wired to, written out again so that a slip in `constraints/` shows.
const ICEBREAKER: [&str; 2] = [
    "sg48",
    "wire green_n, red_n;
     assign {led_alive, led_pass, led_fail} = ~{green_n, green_n, red_n};
     chip chip (.pin_35(clk), .pin_6(uart_rx), .pin_9(uart_tx), .pin_10(!button), .pin_37(green_n), .pin_11(red_n));",
];
const HX8K_BREAKOUT: [&str; 2] = [
    "ct256",
    "chip chip (.pin_J3(clk), .pin_B10(uart_rx), .pin_B12(uart_tx), .pin_C3(led_alive), .pin_B3(led_pass), .pin_C4(led_fail),
                .pin_C5(), .pin_A1(), .pin_A2(), .pin_B4(), .pin_B5());",
];

fn build(sandbox: &Sandbox, options: &str, clock_mhz: f64) -> Value {
    let report = sandbox.json(&format!("lmecc board {options} -o 'my board'"));
    assert_eq!(report["clock_mhz"], json!(clock_mhz));
    assert!(report["mhz"].as_f64().unwrap() >= clock_mhz, "{report}");
    let path = report["bitstream"].as_str().unwrap();
    assert!(report["program"].as_str().unwrap().ends_with(&format!(" '{path}'")), "{report}");
    report
}

/// `icebox_vlog` declares each port twice, which Verilator allows only in this style.
fn with_old_style_ports(netlist: &str) -> String {
    let (_, rest) = netlist.split_once("module chip (").unwrap();
    let (ports, body) = rest.split_once(");").unwrap();
    let names = ports.replace("input ", "").replace("output ", "");
    format!("module chip ({names});\n{};{body}", ports.replace(',', ";"))
}

/// Runs the bench on what the bitstream holds, at the board's 104 clocks a bit.
fn assert_runs(sandbox: &Sandbox, report: &Value, [package, wiring]: [&str; 2]) {
    // Verilator's make cannot work in a folder with a space in its name.
    let objects = tempfile::tempdir().unwrap();
    let objects = objects.path().display();
    sandbox.expect(0, "iceunpack 'my board/selftest.bin' chip.asc");
    let netlist = sandbox.expect(0, &format!("icebox_vlog -s -l -d {package} chip.asc")).stdout;
    sandbox.write("chip.v", with_old_style_ports(&netlist));
    sandbox.write(
        "board.v",
        format!(
            "module selftest #(parameter TICKS_PER_BIT = 0)
               (input clk, uart_rx, button, output uart_tx, led_alive, led_pass, led_fail);
             {wiring}
             endmodule"
        ),
    );
    sandbox.write("bench.v", sandbox.read("my board/selftest_bench.v"));
    if !wiring.contains("button") {
        sandbox.edit("bench.v", "repeat (3) begin", "send(0); repeat (0) begin");
    }
    let quick = "-MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0' --output-split 0";
    // The netlist leaves its block RAMs to Yosys's models.
    sandbox.expect(0, "yosys -q -p 'write_file cells.v +/ice40/cells_sim.v'");
    let files =
        "bench.v board.v chip.v -DNO_ICE40_DEFAULT_ASSIGNMENTS --timescale 1ps/1ps -v cells.v";
    sandbox.expect(
        0,
        &format!("verilator --binary -Wno-fatal {quick} -GTICKS_PER_BIT=104 --Mdir {objects} -o run {files}"),
    );
    assert_passes(&sandbox.run(&format!("{objects}/run")), &report["fingerprint"]);
}

fn assert_is_ecp5(sandbox: &Sandbox, part: &str) {
    let bits = fs::read(sandbox.path("my board/selftest.bit")).unwrap();
    assert!(bits.len() > 100_000 && String::from_utf8_lossy(&bits[..64]).contains(part));
}

#[test]
fn an_icebreaker_bitstream_passes_and_can_be_made_to_fail() {
    let sandbox = Sandbox::new();
    let report = build(&sandbox, &format!("{TINY} --board icebreaker"), 12.0);
    assert_runs(&sandbox, &report, ICEBREAKER);
}

/// The self-test is swapped for a few flip-flops here, since the ECP5 tools are slow.
#[test]
fn the_ulx3s_pins_and_tools_give_a_bitstream_for_the_part_asked() {
    let sandbox = Sandbox::new();
    let probe = repo("board/templates/probe.v");
    let script =
        format!("PATH=${{PATH#*:}} exec yosys $1 \"$2\" selftest_top.v '{}'", probe.display());
    sandbox.stand_in("yosys", &script);
    let line = format!("lmecc board {TINY} --board ulx3s --device 12k -o 'my board' --json");
    assert_eq!(run(&sandbox, 0, &line, "").json()["clock_mhz"], 25.0);
    assert_is_ecp5(&sandbox, "LFE5U-12F-6CABGA381");
}

#[test]
#[ignore = "takes minutes; make test-boards runs it"]
fn a_full_size_code_runs_on_every_board() {
    for (board, pins) in [("icebreaker", ICEBREAKER), ("hx8k-breakout", HX8K_BREAKOUT)] {
        let sandbox = Sandbox::new();
        let report = build(&sandbox, &format!("{FULL_SIZE} --board {board}"), 12.0);
        assert_runs(&sandbox, &report, pins);
    }
    let sandbox = Sandbox::new();
    build(&sandbox, &format!("{FULL_SIZE} --board ulx3s"), 25.0);
    assert_is_ecp5(&sandbox, "LFE5U-85F-6CABGA381");
}

#[test]
#[ignore = "takes minutes; make test-boards runs it"]
fn a_nand_sector_runs_on_an_hx8k() {
    let sandbox = Sandbox::new();
    let sector = "--code bch -q 2 -t 8 --sectors 1 --page-bytes 512 --packed --patterns";
    let report =
        build(&sandbox, &format!("{sector} --bus-bytes 1 --lanes 1 --board hx8k-breakout"), 12.0);
    assert_runs(&sandbox, &report, HX8K_BREAKOUT);
}

#[test]
#[ignore = "takes a minute; make test-boards runs it"]
fn the_makefile_builds_the_same_bits_for_a_board_of_ones_own() {
    let sandbox = Sandbox::new();
    sandbox.write("own.pcf", "set_frequency CLK 16\r\nset_io CLK P7\r\nset_io LED_FAIL J11\r\n");
    let own = "--board hx8k-breakout --constraints own.pcf --package cb132";
    build(&sandbox, &format!("{TINY} {own}"), 16.0);
    let bitstream = sandbox.path("my board/selftest.bin");
    let first = fs::read(&bitstream).unwrap();
    fs::remove_file(&bitstream).unwrap();
    sandbox.expect(0, "make -C 'my board'");
    assert!(first == fs::read(&bitstream).unwrap());

    sandbox.edit("own.pcf", "16", "400");
    let ran = sandbox.expect(1, &format!("lmecc board {TINY} {own} -o 'my board'"));
    assert!(ran.stderr.contains("misses timing") && !bitstream.exists(), "{ran:?}");
}
