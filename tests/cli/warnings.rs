//! A folder and `info` say what a code and a page format cannot do.

use crate::common::Sandbox;

#[test]
fn a_flag_that_cannot_rise_is_named_with_the_levels_that_are_written() {
    let sandbox = Sandbox::new();
    let full = "--code non-systematic -q 8 -l 1 -k 8";
    let generated = sandbox.expect(0, &format!("lmecc gen {full} -o rtl"));
    let info = sandbox.expect(0, &format!("lmecc info {full}")).stdout;
    // Level 7 is the only one that no stored level can fall to.
    assert!(!generated.stderr.contains("cannot rise") && !info.contains("cannot rise"));

    let full = "--code non-systematic -q 8 --up 1 -k 8";
    let generated = sandbox.expect(0, &format!("lmecc gen {full} -o rtl"));
    let info = sandbox.expect(0, &format!("lmecc info {full}")).stdout;
    let sheet = sandbox.read("rtl/lmecc.md");
    for text in [&(generated.stdout + &generated.stderr), &sheet] {
        assert!(text.contains("cannot rise") && text.contains("levels 0, 2, 4, 6 are"), "{text}");
    }
    assert!(info.contains("cannot rise") && !sheet.contains("no codeword fits"));
    sandbox.refused(&format!("lmecc info {full} --page-bytes 8 --patterns"), "not systematic");
}

#[test]
fn both_fingerprints_of_a_folder_are_explained() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json("lmecc gen -q 8 -l 1 -k 4 --page-bytes 8 -o .");
    let words = sandbox.json("lmecc info -q 8 -l 1 -k 4")["fingerprint"].clone();
    assert_eq!(manifest["word_fingerprint"], words);
    assert!(
        sandbox
            .read("lmecc.md")
            .contains(&format!("`{}`, of the code alone", words.as_str().unwrap()))
    );
}

#[test]
fn a_threshold_that_hides_pages_is_refused_or_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.write("a.bin", "data");
    let format = "-q 16 -l 1 --symmetric -k 16 --page-bytes 4096";
    let safe =
        sandbox.json(&format!("lmecc info {format}"))["safe_erased_threshold"].as_u64().unwrap();
    for command in ["info", "gen -o rtl", "write-image a.bin -o a.img", "read-image a.img -o b.bin"]
    {
        let line = |threshold| format!("lmecc {command} {format} --erased-threshold {threshold}");
        assert_eq!(sandbox.expect(0, &format!("lmecc {command} {format}")).stderr, "");
        assert_eq!(sandbox.expect(0, &line(safe)).stderr, "");
        assert!(sandbox.expect(0, &line(safe + 1)).stderr.contains("can hide a written page"));
        sandbox.refused(&line(13_338), "every bad page would read as erased");
    }
}

#[test]
fn a_format_that_confuses_blank_erased_and_zero_gets_a_warning() {
    let sandbox = Sandbox::new();
    for (options, blank_differs, zero_passes) in [
        ("-q 16 -l 1 --symmetric -k 4", false, false),
        ("--code detect -q 8 -l 2 -k 20", true, false),
        ("--code unidirectional -k 4", true, false),
        ("-q 16 -l 1 --symmetric -k 4 --erased-level 15", true, true),
    ] {
        let said = sandbox.expect(0, &format!("lmecc info {options} --page-bytes 64")).stderr;
        let found = ["is not erased cells", "all-zero cells"].map(|words| said.contains(words));
        assert_eq!(found, [blank_differs, zero_passes], "{options}: {said}");
    }
}
