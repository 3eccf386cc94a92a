//! The reference modules.

use rayon::prelude::*;

use crate::common::{Sandbox, small_codes};

const MOST_LINES: usize = 120;

/// The largest words that have cores, and the widest tables.
const LARGE: [&str; 12] = [
    "-q 16 -l 1 --symmetric -k 1024 --block 8",
    "-q 512 -l 7 --symmetric -k 30 --wrap --guard",
    "-q 16 -l 1 -k 1024",
    "--code pairs -q 23 -l 2 --up 1 --guard 1 -k 61 --block 6",
    "--code non-systematic -q 16 -l 2 -k 165",
    "--code single-error -q 2 -l 1 -k 1024",
    "--code detect -q 16 -l 2 --symmetric -k 64",
    "--code array -q 512 --rows 9 --cols 11 --delta 7 --pack bit-field",
    "--code unidirectional -k 16",
    "--code unidirectional --family hadamard --length 24",
    "--code bch -q 2 -k 512 -t 2 --guard",
    "--code bch -q 32 --use 0,3,6,9,12,15,18,21,24,27,30 -k 64 -t 4 --guard",
];

/// Writes a design, and gives the names of its references.
fn short_references(sandbox: &Sandbox, options: &str) -> Vec<String> {
    let manifest = sandbox.json(&format!("lmecc gen {options} --name x -o ."));
    let names: Vec<String> = serde_json::from_value(manifest["reference"].0.clone()).unwrap();
    assert_eq!(names, ["x_enc_ref.v", "x_dec_ref.v"]);
    for name in &names {
        let text = sandbox.read(name);
        let code =
            text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
        let lines = code.count();
        assert!(lines <= MOST_LINES, "{options}: {name} has {lines} lines of code");
    }
    names
}

/// Runs the folder's bench, whose vectors come from the model, with the references in place of the cores.
fn assert_passes_the_bench(sandbox: &Sandbox, options: &str) {
    let shell = |core: &str| {
        let text = sandbox.read(&format!("{core}.v"));
        let ports = text.split_once("\nmodule ").unwrap().1.split_once("\n);").unwrap().0;
        let names = ports
            .lines()
            .skip(1)
            .filter_map(|line| line.split([',', '/']).next()?.split_whitespace().last());
        let of_the_word =
            names.filter(|name| !name.ends_with("_valid") && !name.ends_with("_ready"));
        let wired: Vec<_> = of_the_word.map(|name| format!(".{name}({name})")).collect();
        format!(
            "module {}\n);\nassign in_ready = out_ready, out_valid = in_valid;\n{core}_ref it ({});\nendmodule\n",
            ports.replace(" reg ", " wire "),
            wired.join(", ")
        )
    };
    sandbox.write("shells.v", shell("x_enc") + &shell("x_dec"));
    sandbox.expect(0, "iverilog -g2005 -o bench x_tb.v shells.v x_enc_ref.v x_dec_ref.v");
    assert!(sandbox.expect(0, "vvp bench").stdout.starts_with("PASS"), "{options}");
}

fn assert_clean_and_right(options: &str) {
    let sandbox = Sandbox::new();
    for name in short_references(&sandbox, &format!("{options} --stages 0")) {
        sandbox.assert_silent("", name.trim_end_matches(".v"), &name, options);
    }
    assert_passes_the_bench(&sandbox, options);
}

#[test]
fn each_is_short_and_lint_clean_and_gives_what_the_model_gives() {
    small_codes().par_iter().enumerate().for_each(|(at, code)| {
        assert_clean_and_right(&format!("{code} --scrub={}", at % 2 == 0));
    });
}

#[test]
fn they_stay_short_for_the_largest_words() {
    LARGE.par_iter().for_each(|code| {
        _ = short_references(&Sandbox::new(), &format!("{code} --scrub --stages 0"))
    });
}

#[test]
#[ignore = "make test-large runs it"]
fn those_of_the_largest_words_give_what_the_model_gives() {
    LARGE.par_iter().for_each(|code| {
        let sandbox = Sandbox::new();
        for name in short_references(&sandbox, &format!("{code} --scrub --stages 0")) {
            sandbox.expect(0, &format!("verilator --lint-only -Wall {name}"));
        }
        assert_passes_the_bench(&sandbox, code);
    });
}
