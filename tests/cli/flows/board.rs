//! What `lmecc board` writes, spares and refuses. Scripts stand in for the slow tools.

use crate::common::json::json;

use super::SMALL;
use super::stand_ins::run;
use crate::common::{Sandbox, repo};

fn board(flags: &str) -> String {
    let folder = if flags.split(' ').any(|word| word == "-o") { "" } else { "-o out" };
    format!("lmecc board {SMALL} --board icebreaker {folder} {flags}")
}

fn placer_reaches(sandbox: &Sandbox, mhz: f64) {
    let report = json!({ "fmax": { "clk": { "achieved": mhz } } });
    sandbox.stand_in("nextpnr-ice40", &format!("echo placed; echo '{report}' > report.json"));
}

fn with_stand_ins() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.stand_in("yosys", "echo synthesized: $2");
    placer_reaches(&sandbox, 30.0);
    sandbox.stand_in("icepack", "echo bits > $2");
    sandbox
}

#[test]
fn the_folder_has_sources_logs_and_a_makefile() {
    let sandbox = with_stand_ins();
    let ran = run(&sandbox, 0, &board(""), "");
    assert!(ran.stdout.contains("Load it with: iceprog out/selftest.bin"), "{ran:?}");
    let logs = || sandbox.read("out/yosys.log") + &sandbox.read("out/nextpnr.log");
    let script = "synth_ice40 -top selftest_top; delete t:$scopeinfo; write_json selftest.json";
    assert_eq!(logs(), format!("synthesized: {script}\nplaced\n"));
    let stock = std::fs::read_to_string(repo("constraints/icebreaker.pcf")).unwrap();
    assert_eq!(sandbox.read("out/selftest.pcf"), stock);
    std::fs::remove_file(sandbox.path("out/selftest.bin")).unwrap();
    run(&sandbox, 0, "make -C out", "");
    assert_eq!(sandbox.read("out/selftest.bin"), "bits\n");
    assert!(logs().contains(script), "{}", logs());
}

#[test]
fn a_ulx3s_holds_the_wifi_gpio0_of_its_revision_high_and_says_which() {
    let sandbox = Sandbox::new();
    let ulx3s = |flags: &str| board(&format!("--board ulx3s --sources-only --json {flags}"));
    for (flags, pin, other) in [
        ("", "L2", "F1"),
        ("--revision v3.0.8", "L2", "F1"),
        ("--revision 3.1.4", "L2", "F1"),
        ("--revision 3.1.6", "F1", "L2"),
        ("--revision V3.1.7", "F1", "L2"),
    ] {
        let ran = run(&sandbox, 0, &ulx3s(flags), &format!("held high on pin {pin}"));
        let pins = sandbox.read("out/selftest.lpf");
        assert_eq!(ran.json()["wifi_gpio0"], pin);
        assert!(pins.contains(&format!("\"wifi_gpio0\" SITE \"{pin}\"")), "{pins}");
        assert!(!pins.contains(&format!("\"{other}\"")), "{pins}");
        assert!(sandbox.read("out/selftest_top.v").contains("assign wifi_gpio0 = 1'b1;"));
    }
    sandbox.write("own.lpf", sandbox.read("out/selftest.lpf").replace("wifi_gpio0", "led_off1"));
    let ran = run(&sandbox, 0, &ulx3s("--constraints own.lpf"), "no pin is named wifi_gpio0");
    assert!(ran.json()["wifi_gpio0"].is_null());
}

#[test]
fn the_bench_is_verilog_2005() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &board("--sources-only -o ."));
    sandbox.assert_verilog_2005("selftest_bench.v");
}

#[test]
fn missed_timing_leaves_the_logs_and_no_bitstream() {
    let sandbox = with_stand_ins();
    run(&sandbox, 0, &board(""), "");
    placer_reaches(&sandbox, 11.5);
    let report =
        run(&sandbox, 1, &board("--json"), "reaches 11.5 MHz, and the board's clock is 12").json();
    assert_eq!(json!([report["bitstream"], report["mhz"]]), json!([null, 11.5]));
    assert!(sandbox.path("out/nextpnr.log").exists() && !sandbox.path("out/selftest.bin").exists());

    let usage = "Info: ICESTORM_LC: 6000/ 5280 113%";
    sandbox.stand_in("nextpnr-ice40", &format!("echo '{usage}'; exit 255"));
    run(&sandbox, 1, &board(""), "does not fit the iCE40 UP5K: it needs 6000 logic cells");
    run(&sandbox, 1, &board(""), "720 too few; try --board ulx3s");
}

#[test]
fn a_broken_tool_leaves_the_last_build_alone() {
    let sandbox = with_stand_ins();
    run(&sandbox, 0, &board(""), "");
    let before = (sandbox.list("out"), sandbox.read("out/lmecc_dec.v"));
    sandbox.stand_in("icepack", "echo 'Error: no room'");
    run(&sandbox, 3, &board("--stages 7"), "icepack gave no result:\n  Error: no room");
    assert_eq!((sandbox.list("out"), sandbox.read("out/lmecc_dec.v")), before);
}

#[test]
fn only_its_own_files_are_replaced() {
    let sandbox = with_stand_ins();
    run(&sandbox, 0, &board(""), "");
    sandbox.write("out/notes.txt", "mine");
    run(&sandbox, 0, &board("--name other"), "");
    assert!(sandbox.path("out/notes.txt").exists() && !sandbox.path("out/lmecc_dec.v").exists());

    for name in ["Makefile", "other_dec.v", "selftest.pcf", "selftest.bin"] {
        let path = format!("out/{name}");
        sandbox.write(&path, "mine");
        run(&sandbox, 2, &board("--name other"), &format!("{path} was edited"));
        assert_eq!(sandbox.read(&path), "mine");
        run(&sandbox, 0, &board("--name other --force"), "");
    }
}

#[test]
fn a_design_can_share_its_folder_and_stays_the_users() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {SMALL} -o out"));
    sandbox.edit("out/lmecc_dec.v", "endmodule", "endmodule // mine");
    sandbox.expect(0, "lmecc board --design out --board ulx3s --sources-only -o out");
    sandbox.refused(&board("--sources-only"), "out/lmecc_dec.v was edited");
    sandbox.expect(0, &board("--sources-only --name other"));
    assert!(sandbox.read("out/lmecc_dec.v").contains("// mine"));
}

#[test]
fn a_users_constraints_choose_the_ports_and_the_baud_rate() {
    let sandbox = Sandbox::new();
    let pins = "set_io CLK 35\r\nset_io uart_tx 9\r\nset_io LED_PASS_N 39\r\nset_io spi_cs 16\r\n";
    sandbox.write("my pins.pcf", format!("\u{feff}set_frequency CLK 48\r\n{pins}"));
    let ran = sandbox.expect(0, &board("--constraints 'my pins.pcf' --sources-only --json"));
    assert!(
        ran.stderr.contains("no port for spi_cs") && ran.json()["clock_mhz"] == 48.0,
        "{ran:?}"
    );
    assert!(sandbox.read("out/selftest.v").contains("TICKS_PER_BIT = 417 "));
    let top = sandbox.read("out/selftest_top.v");
    assert!(
        top.contains("LED_PASS_N = !(pass && alive)") && !top.contains("wire uart_rx"),
        "{top}"
    );
}

#[test]
fn pins_that_nextpnr_refuses_are_the_files_fault() {
    let sandbox = Sandbox::new();
    sandbox.write("own.pcf", "set_frequency clk 12\nset_io clk 35\nset_io led_fail 99\n");
    sandbox.refused(&board("--constraints own.pcf"), "does not have a pin named '99' (on line 3)");
    let sandbox = with_stand_ins();
    sandbox.write("own.pcf", "set_frequency clk 12\nset_io clk 35\nset_io led_fail 11\n");
    sandbox.stand_in("nextpnr-ice40", "echo 'ERROR: no chip database'; exit 1");
    run(&sandbox, 3, &board("--constraints own.pcf"), "no chip database");
}

#[test]
fn options_that_make_no_sense_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "set_io clk 35\nset_io led_fail 11\n");
    for (flags, cause) in [
        ("--device 12k", "use --board ulx3s"),
        ("--revision 3.0", "use --board ulx3s"),
        ("--board ulx3s --revision 3.1", "3.1.4, 3.1.6 or 3.1.7"),
        ("--board ulx3s --revision 3.0 --constraints file", "cannot be used with"),
        ("--package sg48", "--constraints"),
        ("--constraints absent.pcf", "absent.pcf"),
        ("--constraints file", "set_frequency clk 12"),
        ("--constraints file --board ulx3s", "file: line 1"),
        ("--constraints file --package '$(x)'", "letters and digits"),
        ("-o file/out", "file is not a folder"),
    ] {
        sandbox.refused(&board(flags), cause);
    }
}
