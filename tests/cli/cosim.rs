//! `lmecc cosim`, on right designs and on designs with planted faults.

use std::fs;
use std::os::unix::fs::symlink;

use crate::common::json::Value;
use crate::common::{Ran, Sandbox, repo};

const SMALL: &str = "-q 6 -l 1 -k 3 --stages 2";

fn count(report: &Value, key: &str) -> u64 {
    report[key].as_u64().unwrap_or_else(|| panic!("no {key} in {report}"))
}

/// Runs a command with one variable set.
fn run_with(sandbox: &Sandbox, name: &str, value: &str, line: &str) -> Ran {
    Ran::of(sandbox.command(line).env(name, value))
}

#[test]
fn measured_errors_lose_no_word_and_counts_follow_the_seed_alone() {
    let sandbox = Sandbox::new();
    fs::copy(repo("examples/tlc.toml"), sandbox.path("tlc.toml")).unwrap();
    fs::copy(repo("examples/channels/rram-q8-relaxed.csv"), sandbox.path("rram.csv")).unwrap();
    let run = |threads: &str, flags: &str| {
        let line = format!("lmecc cosim --config tlc.toml --cache 'my cache' --json {flags}");
        let ran = run_with(&sandbox, "RAYON_NUM_THREADS", threads, &line);
        assert_eq!(ran.status, 0, "{ran:?}");
        let mut report = ran.json();
        report["seconds"].take().as_f64().unwrap();
        report
    };

    let measured = run("2", "--channel rram.csv --words 30001");
    assert_eq!(count(&measured, "clean") + count(&measured, "corrected"), 30_001);
    assert!(count(&measured, "corrected") > 0);
    assert_eq!(["mismatches", "silent"].map(|key| count(&measured, key)), [0, 0]);

    let mixed = run("1", "--words 150000 --seed 7");
    let statuses = ["clean", "corrected", "uncorrectable"].map(|key| count(&mixed, key));
    assert!(statuses.iter().all(|&words| words > 5000), "{mixed}");
    assert_eq!((statuses.iter().sum(), count(&mixed, "words")), (150_000, 150_000));
    assert!(count(&mixed, "silent") > 0 && count(&mixed, "cycles") > 153_000, "{mixed}");
    assert_eq!(run("3", "--words 150000 --seed 7"), mixed);
    assert_ne!(run("3", "--words 150000 --seed 8")["clean"], mixed["clean"]);

    // With this channel a cell is misread one time in a hundred, whatever its level.
    let row = |level: usize| {
        let other = if level == 0 { 1 } else { level - 1 };
        let entry = |read| {
            if read == level {
                "99"
            } else if read == other {
                "1"
            } else {
                "0"
            }
        };
        (0..8).map(entry).collect::<Vec<_>>().join(",") + "\n"
    };
    sandbox.write("even.csv", (0..8).map(row).collect::<String>());
    let clean = count(&run("2", "--channel even.csv --words 100000"), "clean") as f64;
    assert!((clean - 1e5 * 0.99f64.powi(32)).abs() < 600.0, "{clean}");

    // A kept simulator that was damaged is built again.
    let [kept] = &sandbox.list("my cache")[..] else { panic!("one design, one build") };
    sandbox.write(&format!("my cache/{kept}"), "\x7fELF");
    assert_eq!(count(&run("2", "--words 1"), "words"), 1);
}

/// One build holds every fault, and the environment switches one on.
#[test]
fn planted_faults_are_found_and_none_ends_the_process() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "lmecc gen -q 14 -l 1 -k 5 --stages 2 --scrub --user-bits 2 -o 'my rtl'");
    for (core, wrapper) in [
        ("enc", include_str!("../fixtures/faulty_enc.v")),
        ("dec", include_str!("../fixtures/faulty_dec.v")),
    ] {
        let file = format!("my rtl/lmecc_{core}.v");
        sandbox.edit(&file, &format!("module lmecc_{core} "), &format!("module right_{core} "));
        sandbox.write(&file, sandbox.read(&file) + wrapper);
    }
    let cosim = "lmecc cosim --design 'my rtl' --cache cache --trace run.vcd";
    let run = |fault: u32, line: &str| run_with(&sandbox, "FAULT", &fault.to_string(), line);

    let right = run(0, &format!("{cosim} --words 200000 --json"));
    assert_eq!((right.status, count(&right.json(), "mismatches")), (0, 0), "{right:?}");
    assert!(count(&right.json(), "invalid") > 0);
    assert!(right.stderr.contains("the decoder speaks") && right.stderr.lines().count() < 60);
    assert!(sandbox.read("run.vcd").contains("out_uncorrectable"));

    for (fault, what, core, sign) in [
        (1, "one word in half a million", "encoder", "out_data"),
        (2, "an illegal level passes", "encoder", "out_invalid"),
        (3, "a word after 65,535 without a stall", "encoder", "out_data"),
        (4, "a stall of 4,095 cycles", "encoder", "out_valid"),
        (5, "only the first reset works", "encoder", "out_valid"),
        (6, "a register that is never reset", "encoder", "out_data"),
        (7, "reset acts before the edge", "encoder", "out_valid"),
        (8, "data is used while not valid", "encoder", "in_ready"),
        (11, "a user bit", "decoder", "out_user"),
        (12, "the count of errors, at its largest", "decoder", "out_errors"),
        (13, "a check cell of a flagged word", "decoder", "out_codeword"),
        (14, "$finish", "design", "$finish"),
        (15, "$stop", "design", "$stop"),
        (16, "$fatal", "design", "$fatal"),
        (17, "a loop that never settles", "design", "converge"),
    ] {
        let ran = run(fault, &format!("{cosim} --json"));
        assert_eq!(ran.status, 1, "{what}: {ran:?}");
        let first = &ran.json()["first_mismatch"];
        let is_wrong = |output: &Value| output["port"] == sign && output["differs"] == true;
        let is_named = first["outputs"].as_array().unwrap().iter().any(is_wrong)
            || first["details"][0].as_str().unwrap().contains(sign);
        assert!(first["core"] == core && is_named, "{what}: {first}");
    }

    let ran = run(12, cosim);
    let (report, repeat) = ran.stdout.split_once("Repeat it with: ").unwrap();
    let mismatch = &report[report.find("First mismatch: the decoder, in cycle").unwrap()..];
    for part in ["word ", "written ", "in_data ", "out_errors         model 7", "RTL   6"] {
        assert!(mismatch.contains(part), "{mismatch}");
    }
    let again = run(12, &format!("{} --cache cache --trace run.vcd", repeat.trim()));
    assert!(again.status == 1 && again.stdout.contains(mismatch), "{again:?}");
    let cycle: u64 = mismatch.split_whitespace().nth(6).unwrap().parse().unwrap();
    assert!(sandbox.read("run.vcd").contains(&format!("\n#{}\n", 10 * cycle)));
}

#[test]
fn bad_input_is_refused_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {SMALL} -o rtl"));
    sandbox.write("two.csv", "9,1\n0,10\n");
    sandbox.write("ragged.csv", "9,1,0\n1,x,1\n0,1,9\n");
    sandbox.write("notes.txt", "mine");
    for (flags, cause) in [
        ("--words 0", "--words 0 is outside"),
        ("--words 18446744073709551615", "outside the limits"),
        ("--pages 5", "needs page cores"),
        ("--channel two.csv --trace new.vcd", "has 2 levels"),
        ("--channel ragged.csv", "line 2"),
        ("--channel absent.csv", "absent.csv"),
        ("--trace notes.txt", "--force"),
        ("--trace rtl/lmecc_dec.v --force", "also an input"),
        ("--trace run.fst", "run.vcd"),
        ("--trace absent/run.vcd", "absent/run.vcd"),
        ("--cache notes.txt", "notes.txt"),
    ] {
        sandbox.refused(&format!("lmecc cosim --design rtl {flags}"), cause);
    }
    sandbox.edit("rtl/lmecc_dec.v", "endmodule", "wire;\nendmodule");
    sandbox.refused("lmecc cosim --design rtl", "lmecc_dec.v:");
}

#[test]
fn a_missing_or_broken_tool_is_named() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("bin")).unwrap();
    let path = sandbox.path("bin");
    let run =
        || run_with(&sandbox, "PATH", path.to_str().unwrap(), &format!("lmecc cosim {SMALL}"));
    for tool in ["verilator", "make", "g++"] {
        let ran = run();
        assert!(ran.status == 3 && ran.stderr.contains(&format!("apt install {tool}")), "{ran:?}");
        symlink("/bin/false", path.join(tool)).unwrap();
    }
    let ran = run();
    assert!(ran.status == 3 && ran.stderr.contains("verilator failed"), "{ran:?}");
}
