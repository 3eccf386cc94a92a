//! The array and unidirectional codes as users meet them: linted, co-simulated, drawn and refused.

use crate::common::json::Value;
use crate::common::{Sandbox, example, repo};
use rayon::prelude::*;

/// Generates a design, and holds it to three linters and to the model.
fn check_design(options: &str, words: u64) -> Value {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {options} -o rtl"));
    sandbox.assert_lint_clean("rtl");
    let report = sandbox.json(&format!("lmecc cosim --design rtl --words {words}"));
    assert_eq!([&report["words"], &report["mismatches"]], [words, 0], "{options}");
    for status in ["clean", "corrected", "uncorrectable"] {
        assert!(report[status].as_u64().unwrap() > words / 20, "{options}: {report}");
    }
    report
}

#[test]
fn the_published_array_follows_its_model_for_a_million_words() {
    let options = example("array");
    let info = Sandbox::new().json(&format!("lmecc info {options}"));
    assert_eq!([&info["q"], &info["k"], &info["n"], &info["delta"]], [512, 90, 99, 7]);
    assert_eq!(format!("{:.2}", info["rate"].as_f64().unwrap()), "0.91");
    check_design(&options, 1_000_000);
}

#[test]
fn every_other_array_variant_follows_its_model() {
    let variants = [
        "-q 16 --rows 4 --cols 5 --skid",
        "-q 8 --rows 2 --cols 3 --delta 2 --scrub --stages 0",
        "-q 32 --rows 4 --cols 5 --delta 2 --pack arithmetic --user-bits 3",
        "-q 20 --rows 3 --cols 6 --delta 2 --pack arithmetic --pack-into row --scrub",
        "-q 16 --rows 2 --cols 3 --delta 1 --pack bit-field --pack-into row --reset async-low",
    ];
    variants.par_iter().for_each(|variant| {
        let report = check_design(&format!("--code array {variant}"), 50_000);
        // Only an error past the guarantee is miscorrected, so the stimulus has those too.
        assert!(report["silent"].as_u64().unwrap() > 0, "{variant}");
    });
}

#[test]
fn every_unidirectional_family_follows_its_model() {
    let families = [
        &example("unidirectional"),
        "-k 16",
        "--family simplex --length 7 --skid",
        "--family hadamard --length 12 --scrub",
        "--family hadamard --length 16",
    ];
    families.par_iter().for_each(|family| {
        check_design(&format!("--code unidirectional {family}"), 200_000);
    });
}

#[test]
fn three_tools_are_silent_on_odd_shapes() {
    for options in [
        "array -q 5 --rows 2 --cols 4 --scrub --skid",
        "unidirectional -k 3 --length 8 --paper-labels --scrub --stages 0",
    ] {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("lmecc gen --code {options} -o rtl"));
        sandbox.assert_lint_clean("rtl");
    }
}

#[test]
fn info_draws_the_array() {
    let ran = Sandbox::new().expect(0, "lmecc info --code array -q 16 --rows 4 --cols 5");
    let manual = std::fs::read_to_string(repo("docs/codes/array.md")).unwrap();
    let drawing = manual.split("```text\n").nth(1).unwrap().lines().take(4);
    drawing.for_each(|row| assert!(ran.stdout.contains(row), "{row}\n{}", ran.stdout));
}

#[test]
fn gen_refuses_what_only_the_model_can_run_and_names_a_choice() {
    let sandbox = Sandbox::new();
    for (options, choice) in [
        ("array -q 16 --rows 3 --cols 700", "the nearest that fits is --cols 513"),
        ("array -q 16 --rows 36 --cols 37", "the nearest that fits is --rows 30 --cols 31"),
        ("array -q 512 --rows 4 --cols 5 --delta 32", "use --delta 31"),
        ("unidirectional -k 17", "at most -k 16"),
        ("unidirectional --family hadamard --length 68", "the longest is --length 64"),
        ("unidirectional --family simplex --length 127", "the longest is --length 63"),
    ] {
        sandbox.refused(&format!("lmecc gen --code {options} -o rtl"), choice);
        sandbox.expect(0, &format!("lmecc info --code {options}"));
    }
}
