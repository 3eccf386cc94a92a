//! The emitted Verilog is silent under three tools, and keeps to its own rules.

mod common;

use common::Sandbox;
use rayon::prelude::*;

#[test]
fn three_tools_are_silent_on_a_spread_of_options() {
    let spread = [
        "-q 16 -l 1 --symmetric -k 16",
        "-q 10 -l 2 -k 4 --stages 0 --scrub --user-bits 1",
        "-q 3 --up 1 -k 1 --stages 1 --skid --reset sync-low",
        "-q 8 -l 1 --symmetric -k 5 --stages 9 --skid --user-bits 70 --reset async-high --name Flash_0",
        "-q 17 -l 1 --symmetric --wrap -k 3 --block 2 --reset async-low --scrub",
        "-q 16 -l 1 --symmetric --guard 1 -k 4 --mhz 50",
        "-q 32 -l 1 --symmetric -k 9 --name verilator",
        "-q 512 -l 8 --symmetric -k 2 --scrub",
        "-q 8 --reach '0-1, 0-2,1-3,2-4,\n3-5,4-6,5-6,7-7' -k 4 --enc-stages 0 --dec-stages 2",
    ];
    spread.par_iter().for_each(|options| {
        let sandbox = Sandbox::new();
        let manifest = sandbox.json(&format!("lmecc gen {options} -o 'my rtl'"));
        sandbox.assert_lint_clean("my rtl");
        for file in manifest["files"].as_array().unwrap() {
            let text = sandbox.read(&format!("my rtl/{}", file.as_str().unwrap()));
            let code: String = text.lines().map(|line| line.split("//").next().unwrap()).collect();
            for forbidden in ["initial", "`", "'bx", "'hx", "'dx", "/*"] {
                assert!(!code.contains(forbidden), "{options}: {file} has {forbidden}");
            }
            assert_eq!(code.matches("endmodule").count(), 1, "{options}: {file}");
        }
    });
}

#[test]
fn a_timescale_opens_every_file_and_suits_a_top_that_has_one() {
    let sandbox = Sandbox::new();
    let options = "-q 4 -l 1 -k 2 --page-bytes 4 --c-model";
    sandbox.expect(0, &format!("lmecc gen {options} --timescale '1 ns / 1ps' -o ."));
    let files = sandbox.list("").into_iter().filter(|name| name.ends_with('v'));
    files.for_each(|name| {
        assert!(sandbox.read(&name).starts_with("`timescale 1ns/1ps\n"), "{name}")
    });
    sandbox.assert_lint_clean(".");
    sandbox.expect(0, "lmecc cosim --design . --words 100");
    for wrong in ["1ps/1ns", "1ns", "2ns/1ps", "1ns/1ps\nmodule"] {
        sandbox.refused(&format!("lmecc gen {options} --timescale '{wrong}' -o new"), "1ns/1ps");
    }
}

#[test]
fn the_command_in_the_header_makes_the_same_bytes() {
    let sandbox = Sandbox::new();
    sandbox.expect(
        0,
        "lmecc gen -q 4 --reach 0-1,0-1,2-3,3-3 -k 6 --block 3 --skid --name x -o first",
    );
    let header = sandbox.read("first/x_dec.v");
    let command = header.lines().find_map(|line| line.strip_prefix("// Made by")).unwrap();
    sandbox.expect(0, &command.replace("-o .", "-o second"));
    assert_eq!(sandbox.list("first"), sandbox.list("second"));
    for file in sandbox.list("first") {
        assert_eq!(sandbox.read(&format!("first/{file}")), sandbox.read(&format!("second/{file}")));
    }
}
