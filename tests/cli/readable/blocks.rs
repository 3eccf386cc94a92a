//! The equal blocks of a long word are instances of one module.

use rayon::prelude::*;

use crate::common::Sandbox;

#[test]
fn a_long_word_is_instances_that_pass_the_bench() {
    let designs = [
        ("-q 8 -l 1 --symmetric -k 260 --block 10 --stages 0", 1),
        ("-q 10 -l 1 --symmetric -k 257 --block 6 --scrub --skid --user-bits 2", 2),
        ("-q 6 -l 1 --wrap --guard -k 259 --block 4 --stages 12", 2),
    ];
    designs.par_iter().for_each(|(options, shapes)| {
        let sandbox = Sandbox::new();
        let manifest = sandbox.json(&format!("lmecc gen {options} -o ."));
        let files: Vec<String> = serde_json::from_value(manifest["files"].0.clone()).unwrap();
        assert_eq!(files.len(), 2 + 2 * shapes, "{options}: {files:?}");
        sandbox.assert_lint_clean(".");
        sandbox.expect(0, &format!("iverilog -g2005 -o bench lmecc_tb.v {}", files.join(" ")));
        assert!(sandbox.expect(0, "vvp bench").stdout.starts_with("PASS"), "{options}");
    });
}

#[test]
fn synth_counts_every_instance() {
    let sandbox = Sandbox::new();
    let luts = |k: u32| {
        let options = format!("-q 8 -l 1 --symmetric -k {k} --block 4 --core decoder --area-only");
        sandbox.json(&format!("lmecc synth {options}"))["decoder"]["luts"].as_f64().unwrap()
    };
    let ratio = luts(320) / luts(8);
    assert!((34.0..46.0).contains(&ratio), "40 times the cells take {ratio} times the LUTs");
}
