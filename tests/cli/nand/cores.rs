//! The page cores, whose cell side is the chip's raw page.

use rayon::prelude::*;

use super::{LINUX, SECTORS};
use crate::common::Sandbox;

#[test]
fn they_are_lint_clean_and_pass_their_bench_and_cosim() {
    let designs = [
        "--nand 1024+16 -t 2 --bus-bytes 1".to_owned(),
        format!("{SECTORS} --bus-bytes 4 --lanes 3 --reset async-low"),
    ];
    designs.par_iter().for_each(|options| {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("lmecc gen {options} -o ."));
        sandbox.assert_lint_clean(".");
        sandbox.expect(0, "iverilog -g2005 -y . -o bench lmecc_tb.v");
        let printed = sandbox.expect(0, "vvp bench").stdout;
        assert!(printed.starts_with("PASS") && printed.contains("sector_ref"), "{printed}");

        let report = sandbox.json("lmecc cosim --design . --pages 300");
        let came_up = |kind: &str| report["pages"][kind].as_u64().unwrap() > 0;
        assert!(["good", "bad", "erased", "length_errors"].into_iter().all(came_up), "{report}");
    });
}

#[test]
fn they_keep_the_pace_of_the_raw_page() {
    for (options, raw) in [(LINUX, 2112), (SECTORS, 1072)] {
        let info = Sandbox::new().json(&format!("lmecc info {options}"));
        for core in ["page_writer", "page_reader"] {
            let clocks = info[core]["clocks_a_page"].as_u64().unwrap();
            assert!((raw..raw * 105 / 100).contains(&clocks), "{options}: {core} takes {clocks}");
        }
    }
}

#[test]
fn the_data_sheet_says_where_each_byte_lies() {
    for (options, row) in [
        (LINUX, "| 1 | 512 to 1023 | 512 to 1023 |  |  | 2091 to 2097 |"),
        (SECTORS, "| 523 to 1023 and 1026 to 1036 | 1037 to 1039 | 1040 to 1043 | 1044 to 1047 |"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("lmecc gen {options} -o ."));
        assert!(sandbox.read("lmecc.md").contains(row), "{options}");
    }
}

#[test]
fn the_self_test_refuses_them() {
    let line = format!("lmecc board {LINUX} --board hx8k-breakout -o out");
    Sandbox::new().refused(&line, "test one such sector");
}
