//! The single-error, pairs, non-systematic and detect codes, through the command line.

use std::fs;

use crate::common::{Sandbox, example, repo};
use rayon::prelude::*;

#[test]
fn each_family_is_lint_clean_and_matches_its_model_in_verilator() {
    let correcting = [
        format!("{} -k 16", example("single-error")),
        "--code single-error -q 13 --up 2 -k 9 --lead 1,3,4,9,10,12 --wrap --scrub --skid".into(),
        example("pairs"),
        "--code pairs -q 23 -l 2 --up 1 --guard 1 -k 3 --scrub --stages 3".into(),
        example("non-systematic"),
        "--code non-systematic -q 11 -l 1 --symmetric --wrap -k 9 --block 4 --scrub --stages 0"
            .into(),
    ];
    let detecting = [
        example("detect"),
        "--code detect -q 3 -l 2 -t 4 -k 14 --scrub --user-bits 3".into(),
        "--code detect -q 10 -l 2 --symmetric -k 4 --reset async-low".into(),
    ];
    correcting.par_iter().chain(&detecting).for_each(|options| {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("lmecc gen {options} -o rtl"));
        sandbox.assert_lint_clean("rtl");
        let report = sandbox.json("lmecc cosim --design rtl --words 20000 --seed 1");
        let seen = |status: &str| report[status].as_u64().unwrap() > 0;
        assert!(!seen("mismatches") && seen("clean"), "{options}: {report}");
        assert_eq!(seen("corrected"), correcting.contains(options), "{options}: {report}");
        assert!(seen("uncorrectable") || seen("silent"), "{options}: {report}");
    });
}

#[test]
fn the_smallest_and_the_widest_cells_are_lint_clean() {
    let spread = [
        "single-error -q 2 -l 1 -k 1",
        "single-error -q 509 -l 8 --symmetric -k 3 --scrub",
        "single-error -q 256 --up 1 -k 20 --wrap",
        "pairs -q 4 -l 1 -k 1",
        "pairs -q 64 -l 1 --symmetric -k 2 --scrub",
        "non-systematic -q 512 -l 1 -k 1 --scrub",
        "detect -q 2 -l 1 -k 1 --scrub",
        "detect -q 511 -l 510 -k 3",
    ];
    spread.par_iter().for_each(|options| {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("lmecc gen --code {options} -o rtl"));
        sandbox.assert_lint_clean("rtl");
    });
}

#[test]
fn a_size_past_the_limits_for_hardware_is_refused_with_one_that_is_within_them() {
    let sandbox = Sandbox::new();
    for (rest, refused, nearby) in [
        ("single-error -q 16 -l 4 --symmetric", "-k 507", "-k 506"),
        ("single-error -q 16 -l 1", "-k 1025", "-k 1024"),
        ("single-error -q 16 -l 1 --symmetric", "-k 4096", "-k 1024"),
        ("single-error -q 64 -k 4 --symmetric", "-l 9", "-l 8"),
        ("pairs -l 2 -k 4", "-q 65", "-q 64"),
        ("pairs -q 64 -k 4", "-l 17", "-l 16"),
        ("pairs -q 16 -l 2 -k 129", "", "--block 16"),
        ("pairs -q 64 -l 14 -k 1024", "--block 128", "--block 32"),
        ("non-systematic -q 510 -l 1 -k 1024", "--block 511", "--block 32"),
        ("non-systematic -q 16 -l 2", "-k 166", "-k 165"),
        ("non-systematic -q 16 -l 2", "-k 4096", "-k 165"),
        ("non-systematic -q 64 -k 8", "-l 17", "-l 16"),
        ("detect -q 16 -l 2 --symmetric", "-k 65", "-k 64"),
        ("detect -q 64 -k 4 --symmetric", "-l 17", "-l 16"),
    ] {
        sandbox.refused(&format!("lmecc gen --code {rest} {refused} -o rtl"), nearby);
        let gen_refuses = |size: &str| {
            let info = sandbox.json(&format!("lmecc info --code {rest} {size}"));
            info["hints"].to_string().contains("gen refuses")
        };
        assert!(gen_refuses(refused) && !gen_refuses(nearby), "{rest}");
    }
}

#[test]
fn info_prints_the_check_matrix_as_the_docs_show_it() {
    let (sandbox, page) =
        (Sandbox::new(), fs::read_to_string(repo("docs/codes/single-error.md")).unwrap());
    let shown = page.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    let small = sandbox.expect(0, "lmecc info --code single-error -q 8 -l 1 --symmetric -k 4");
    assert!(small.stdout.contains(shown), "{}", small.stdout);

    let large = "lmecc info --code single-error -q 16 -l 1 --symmetric -k 2041";
    assert!(!sandbox.expect(0, large).stdout.contains("row 2"));
    assert!(sandbox.expect(0, &format!("{large} --matrix")).stdout.contains("row 2"));
}

#[test]
fn the_page_of_the_bch_code_gives_the_right_sizes() {
    let (sandbox, page) = (Sandbox::new(), fs::read_to_string(repo("docs/codes/bch.md")).unwrap());
    let rows: Vec<_> = page.lines().filter(|line| line.contains("| `-q ")).collect();
    assert!(rows.len() >= 6);
    for row in rows {
        let columns: Vec<_> =
            row.split('|').map(|column| column.trim_matches([' ', '`'])).collect();
        let info = sandbox.json(&format!("lmecc info --code bch {}", columns[2]));
        let density = format!("{:.2}", info["bits_per_cell"].as_f64().unwrap());
        assert_eq!([info["n"].to_string(), density], columns[3..5], "{row}");
    }
}

#[test]
fn the_guide_counts_the_cells_of_each_code_rightly() {
    let (sandbox, page) =
        (Sandbox::new(), fs::read_to_string(repo("docs/choosing-a-code.md")).unwrap());
    let rows: Vec<_> = page.lines().filter(|line| line.starts_with('|')).skip(2).collect();
    assert!(rows.len() >= 7);
    for row in rows {
        let columns: Vec<_> =
            row.split('|').map(|column| column.trim_matches([' ', '`'])).collect();
        let info = sandbox.json(&format!("lmecc info {}", columns[3]));
        assert_eq!(info["n"].to_string(), columns[4], "{row}");
    }
}
