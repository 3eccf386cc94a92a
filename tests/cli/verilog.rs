//! The emitted Verilog is silent under three tools, means the same to two simulators, and keeps to its own rules.

use crate::common::Sandbox;
use lmecc_model::random::Random;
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

/// The options of a word core, page cores, page cores of sectors, or a memory controller.
fn drawn_options(kind: usize, random: &mut Random) -> String {
    let cells = [
        "-q 2",
        "-q 4",
        "-q 8",
        "-q 8 --use 0,3,6,7",
        "-q 7 --use 0,3,6",
        "-q 16 --use 0,5,9,12,14,15",
    ];
    let bch = format!("--code bch {} {}", random.pick(&cells), random.pick(&["", "--guard=1"]));
    let (bytes, t) = (*random.pick(&[1, 2, 4, 8, 16]), 1 + random.below(4));
    let word = match random.one_in(4) {
        true => random.pick(crate::common::VARIANTS).1.into(),
        false => format!("{bch} -k {} -t {t}", 8 * bytes),
    };
    let page = format!(
        "--page-bytes {} --bus-bytes {} --lanes {} {} {}",
        12 + random.below(60),
        1 + random.below(3),
        1 + random.below(4),
        random.pick(&["", "--patterns", "--packed"]),
        random.pick(&["", "--scramble", "--crc none"]),
    );
    let stages = random.pick(&["", "--stages 0", "--stages 1", "--stages 3 --skid", "--mhz 40"]);
    match kind % 4 {
        0 => format!("{word} {stages} {}", random.pick(&["", "--scrub"])),
        1 => format!("{word} {stages} {page}"),
        2 => format!("{bch} -t {} --sectors {} {page}", 4 + t, 1 + random.below(2)),
        _ => format!("{word} {stages} --memory-words {} --seal=false", 2 + random.below(99)),
    }
}

/// Runs the designs' own benches in Icarus, and all in one build of Verilator with its default
/// optimizations. Each design must be in the folder under its name, such as `d0`.
fn assert_simulators_agree(sandbox: &Sandbox, designs: &[String]) {
    let (mut expected, mut top) = (Vec::new(), String::new());
    for (at, options) in designs.iter().enumerate() {
        let bench = format!("d{at}_tb");
        sandbox.expect(0, &format!("iverilog -g2005 -y . -o icarus {bench}.v"));
        let ran = sandbox.run("vvp -n icarus");
        assert!(ran.stdout.starts_with("PASS"), "Icarus, on {options}: {ran:?}");
        expected.extend(ran.stdout.lines().map(String::from));
        // A bench that has passed waits for the others. One that fails must not: Verilator 5.006 loses
        // the order of nonblocking assignments in a block that holds a delay.
        let waits = "begin top.running = top.running - 1; #1000000000; end";
        let file = format!("{bench}.v");
        let text = sandbox.read(&file);
        let (before, after) = text.rsplit_once("$finish;").unwrap();
        sandbox.write(&file, format!("{before}{waits}{after}"));
        top += &format!("  {bench} d{at} ();\n");
    }
    let running =
        format!("integer running = {};\n  always #10 if (running == 0) $finish;", designs.len());
    sandbox.write("top.v", format!("module top;\n  {running}\n{top}endmodule\n"));
    // Only the C++ compiler is told to hurry.
    let make = "-MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0 OBJCACHE=ccache VM_PARALLEL_BUILDS=0'";
    sandbox.expect(0, &format!("verilator --binary -y . {make} top.v"));
    let ran = sandbox.run("obj_dir/Vtop");
    let mut found: Vec<_> = ran.stdout.lines().filter(|line| !line.ends_with("$finish")).collect();
    found.sort_unstable();
    expected.sort_unstable();
    assert_eq!(found, expected, "Verilator, on {designs:#?}");
}

/// Generates a design of each kind, the first of them `d0`. Gives their options.
fn drawn_designs(sandbox: &Sandbox, random: &mut Random) -> Vec<String> {
    let draw = |at: usize| {
        let is_accepted = |options: &String| add_design(sandbox, at, options);
        (0..100).map(|_| drawn_options(at, random)).find(is_accepted).expect("all were refused")
    };
    (0..4).map(draw).collect()
}

fn add_design(sandbox: &Sandbox, at: usize, options: &str) -> bool {
    let ran = sandbox.run(&format!("lmecc gen {options} --name d{at} -o d{at}"));
    assert!(matches!(ran.status, 0 | 2), "{options}: {ran:?}");
    ran.status == 0 && sandbox.expect(0, &format!("cp -r d{at}/. .")).status == 0
}

#[test]
fn icarus_and_verilator_agree_on_a_design_of_each_kind() {
    let sandbox = Sandbox::with_plain_path();
    let mut designs = drawn_designs(&sandbox, &mut Random::new(1, 0));
    // A user's own NOT, which Verilator 5.006 would draw into this encoder's XORs, and get wrong.
    designs.push("--code bch -q 2 -k 64 -t 2 --stages 0".into());
    assert!(add_design(&sandbox, 4, &designs[4]));
    let inverse = "reg [63:0] inverse;\n    always @* begin inverse = 0; inverse = ~in_data; end\n";
    sandbox.edit("d4_tb.v", "d4_enc core", &format!("{inverse}    d4_enc core"));
    sandbox.edit("d4_tb.v", ".in_data(in_data)", ".in_data(~inverse)");
    assert_simulators_agree(&sandbox, &designs);
}

#[test]
#[ignore = "takes minutes; make test-simulators runs it"]
fn icarus_and_verilator_agree_on_a_hundred_designs() {
    let seed = std::env::var("SEED").map_or(2, |seed| seed.parse().unwrap());
    (0..25).into_par_iter().for_each(|round| {
        let sandbox = Sandbox::with_plain_path();
        assert_simulators_agree(&sandbox, &drawn_designs(&sandbox, &mut Random::new(seed, round)));
    });
}
