//! The chip model, the C driver, and `cosim` of the NAND controller with both.

use lmecc_cosim::{Cosim, Settings};
use lmecc_hdl::Design;
use rayon::prelude::*;

use crate::common::{Sandbox, repo};

const LINUX: &str = "--nand 1024+32 -t 2 --base 0x40000000";
const SECTORS: &str = "--nand 1024+40 --strengths 1,3 --layout sectors --meta-bytes 3 --scramble \
                       --bus wishbone --reset async-low";

/// Each has a pin, what takes its place, and what the report must say. `was(N)` is that pin N clocks ago, and
/// `was_we_n` is WE# one clock ago.
const PIN_FAULTS: &[(&str, &str, &str)] = &[
    ("ce_n", "@ | was(16)", "is not FF"),
    ("ce_n", "@ | nand_we_n & !was_we_n", "tCH"),
    ("cle", "@ & was(1)", "tCLS"),
    ("cle", "@ & !(nand_we_n & was_we_n)", "tCLH"),
    ("ale", "@ & was(1)", "tALS"),
    ("ale", "@ & !(nand_we_n & was_we_n)", "tALH"),
    ("we_n", "@ | was(1)", "tWP"),
    ("we_n", "@ & was(1)", "rules"),
    ("re_n", "@ | was(1)", "rules"),
    ("re_n", "@ & was(1)", "raw bytes"),
    ("wp_n", "@ & was(31)", "tWW"),
    ("dq_o", "was(1)", "tDS"),
    ("dq_oe", "@ & was(1)", "tDS"),
    ("dq_oe", "@ & !(nand_we_n & was_we_n)", "tDH"),
    ("dq_oe", "@ | !nand_re_n", "drives DQ"),
    ("dq_i", "was(1)", "result"),
    ("rb_n", "was(3)", "busy"),
];

/// Each has text of the driver, what takes its place, and what the report must say.
const DRIVER_FAULTS: &[(&str, &str, &str)] = &[
    ("ADDRESS_TO_DATA_NS 400u", "ADDRESS_TO_DATA_NS 300u", "tADL"),
    ("{10, 7, 20, 10, 7, 20, 16, 15, 5, 100}", "{10, 7, 20, 10, 7, 20, 16, 15, 5, 50}", "rules"),
    ("{17, 15, 35, 17,", "{17, 15, 30, 17,", "tWC"),
    ("MARKER_PAGES 3u", "MARKER_PAGES 2u", "bad_blocks"),
    ("<< bits_for(block_pages) |", "* block_pages +", "chip"),
];

fn generated(flags: &str) -> Sandbox {
    let sandbox = Sandbox::with_plain_path();
    sandbox.expect(0, &format!("lmecc gen {flags} --nand-controller --name flash -o ."));
    sandbox
}

/// Puts a module around the controller, in which the plusarg `+fault=N` spoils a pin.
fn with_pin_faults(design: Design) -> Design {
    let ports = design.nand_core().unwrap().ports;
    let (mut header, mut body, mut joins) = (Vec::new(), String::new(), Vec::new());
    for port in &ports {
        let (name, direction, top) = (port.name, port.direction.keyword(), port.width - 1);
        header.push(format!("{direction} wire [{top}:0] {name}"));
        let Some(pin) = name.strip_prefix("nand_") else { continue };
        let inner = format!("inner_{pin}");
        let (from, to) = if direction == "input" { (name, &*inner) } else { (&*inner, name) };
        body += &format!(
            "wire [{top}:0] {inner}; reg [31:0][{top}:0] past_{pin};\n\
             always @(posedge clk) past_{pin} <= {{past_{pin}[30:0], {from}}};\nassign {to} = "
        );
        for ((_, wrong, _), number) in PIN_FAULTS.iter().zip(1..).filter(|((it, ..), _)| *it == pin)
        {
            let wrong = wrong.replace('@', from).replace("was_we_n", "past_we_n[0]");
            let wrong = match wrong.split_once("was(") {
                Some((before, clocks)) => {
                    format!("{before}past_{pin}[{} - 1]", clocks.trim_end_matches(')'))
                }
                None => wrong,
            };
            body += &format!("fault == {number} && clocks == 32 ? {wrong} : ");
        }
        body += &format!("{from};\n");
        joins.push(format!(".{name}({inner})"));
    }
    let outer = format!(
        "module flash_nand ({});\ninteger fault, clocks = 0;\n\
         initial if (!$value$plusargs(\"fault=%d\", fault)) fault = 0;\n\
         always @(posedge clk) if (clocks < 32) clocks <= clocks + 1;\n\
         {body}flash_nand_inner inner ({}, .*);\nendmodule\n",
        header.join(", "),
        joins.join(", ")
    );
    design.edited(|name, text| match name {
        "flash_nand.v" => text.replace("module flash_nand (", "module flash_nand_inner (") + &outer,
        _ => text.into(),
    })
}

/// The log must show that the chip named each rule that the bench broke, and before any other.
fn assert_chip_bench_passes(log: &str) {
    assert!(log.contains("\nPASS\n"), "{log}");
    let (mut first, mut rules) = (None, 0);
    for line in log.lines() {
        if let Some(rule) = line.strip_prefix("broke ") {
            assert!(first.take().is_some_and(|said: &str| said.contains(rule)), "{rule}:\n{log}");
            rules += 1;
        } else if line.starts_with("NAND chip") {
            first = first.or(Some(line));
        }
    }
    assert_eq!(rules, 35);
}

fn with_chip_bench() -> Sandbox {
    let sandbox = generated("--nand 2048+64 -t 1");
    std::fs::copy(repo("tests/fixtures/nand_chip_bench.v"), sandbox.path("bench.v")).unwrap();
    sandbox
}

#[test]
fn the_chip_names_each_rule_that_a_host_breaks() {
    let sandbox = with_chip_bench();
    for timing in ["--timing", "--no-timing"] {
        let lint =
            sandbox.expect(0, &format!("verilator --lint-only -Wall {timing} flash_nand_chip.v"));
        assert_eq!(lint.stderr, "");
    }
    assert_eq!(
        sandbox.expect(0, "iverilog -g2005 -Wall -o bench flash_nand_chip.v bench.v").stderr,
        ""
    );
    assert_chip_bench_passes(&sandbox.expect(0, "vvp bench").stdout);
    let image = std::fs::read(sandbox.path("chip.raw")).unwrap();
    let written: Vec<_> = image.iter().enumerate().filter(|(_, byte)| **byte != 0xFF).collect();
    let page = 5 * 2112;
    assert_eq!(image.len(), 8 * 2112);
    assert_eq!(written, [(page + 3, &0x0C), (page + 4, &0x7E), (page + 2050, &0)]);
}

#[test]
#[ignore = "make test-nand runs it"]
fn the_chip_does_the_same_in_verilator() {
    let sandbox = with_chip_bench();
    sandbox.expect(
        0,
        "verilator --binary -MAKEFLAGS OPT_FAST=-O0 --top-module bench flash_nand_chip.v bench.v",
    );
    assert_chip_bench_passes(&sandbox.expect(0, "obj_dir/Vbench").stdout);
}

#[test]
fn the_driver_is_strict_c99_and_allocates_nothing() {
    for flags in [LINUX, SECTORS] {
        let sandbox = generated(flags);
        let strict = "-Wall -Wextra -Wconversion -Wshadow -pedantic -Werror";
        sandbox
            .expect(0, &format!("gcc -std=c99 -O1 -fno-stack-protector {strict} -c flash_nand.c"));
        sandbox.expect(0, &format!("g++ {strict} -fsyntax-only -x c++ flash_nand.h"));
        for needed in sandbox.expect(0, "nm -u flash_nand.o").stdout.lines() {
            assert!(
                ["memcmp", "memcpy", "memset"].iter().any(|it| needed.ends_with(it)),
                "{needed}"
            );
        }
    }
}

#[test]
fn a_fault_in_the_timing_of_any_pin_is_caught() {
    let design = with_pin_faults(Design::load(&generated(LINUX).path("")).unwrap());
    let settings = Settings { pages: Some(1), seed: 1, ..Settings::default() };
    let cosim = Cosim::new(&design, &settings).unwrap();
    let report = cosim.run(|_| ()).unwrap();
    assert!(report.passed(), "{report}");
    let missed = PIN_FAULTS.par_iter().enumerate().filter_map(|(at, (pin, wrong, cause))| {
        let found = cosim.mismatch_in_case(&format!("+fault={}", at + 1), "clocks");
        let said = found.map_or("nothing".into(), |found| found.to_string());
        (!said.contains(cause)).then(|| format!("{pin} = {wrong}: {said}"))
    });
    assert_eq!(missed.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn cosim_says_what_it_checked() {
    let sandbox = generated(SECTORS);
    let report = sandbox.json("lmecc cosim --design . --pages 1");
    let nand = &report["nand"];
    for count in [
        "reads",
        "programs",
        "erases",
        "failed",
        "clean",
        "at_the_limit",
        "erased",
        "uncorrectable",
    ] {
        assert!(nand[count].as_u64().unwrap() > 0, "{count}: {nand}");
    }
    assert_eq!((&nand["settings"], nand["checked"].as_object().unwrap().len()), (&18.into(), 15));
    let strengths = nand["checked"]["strengths"].as_str().unwrap();
    assert!(
        strengths.ends_with("3 in 1024+40, 3 in 1024+26, 1 in 1024+40, 1 in 1024+20"),
        "{strengths}"
    );

    std::fs::remove_file(sandbox.path("flash_nand.h")).unwrap();
    sandbox.refused("lmecc cosim --design .", "flash_nand.h is not in the folder");
}

#[test]
#[ignore = "make test-nand runs it"]
fn a_fault_in_the_driver_is_caught() {
    let sandbox = generated(LINUX);
    let right = sandbox.read("flash_nand.c");
    for (from, to, cause) in DRIVER_FAULTS {
        sandbox.edit("flash_nand.c", from, to);
        let said = sandbox.expect(1, "lmecc cosim --design . --pages 1").stdout;
        assert!(said.split("First mismatch").nth(1).unwrap().contains(cause), "{to}: {said}");
        sandbox.write("flash_nand.c", &right);
    }
    sandbox.edit("flash_nand.c", "return bits;", "return bits");
    sandbox.refused("lmecc cosim --design .", "the driver does not compile");
}

#[test]
#[ignore = "make test-nand runs it"]
fn controllers_of_every_kind_pass() {
    for flags in [
        "--nand 2048+64 -t 8",
        "--nand 2048+64 -t 4 --layout sectors --meta-bytes 4 --scramble --pace 2",
        "--nand 4096+224 --strengths 4,8,16 --bus wishbone --base 0xFFFFC000 --timescale 1ns/1ns",
        "--nand 512+16 -t 1 --reset async-low",
        "--nand 8192+744 --sector-bytes 1024 --strengths 24,40",
    ] {
        let report = generated(flags).json("lmecc cosim --design . --pages 1");
        assert!(report["nand"]["at_the_limit"].as_u64().unwrap() > 0, "{flags}");
    }
}
