//! The page cores, as `gen` writes them and `cosim` checks them.

use crate::common::json::json;
use crate::common::{Sandbox, repo};
use lmecc_hdl::{Design, Options};

const SMALL: &str = "-q 16 -l 1 --symmetric -k 4 --page-bytes 9 --bus-bytes 4 --lanes 5";
const WIDE: &str = "-q 10 -l 2 -k 5 --page-bytes 37 --bus-bytes 12 --lanes 16 --map 3,1,4,0,5,2,7,6 \
                    --erased-level 9 --reset sync-low --skid --scrub --user-bits 3";

/// Between them: every reset, a bus that is wider than, as wide as and narrower than a word, each
/// place of the CRC in a beat, and each way to treat a byte that is too large.
const SHAPES: &[&str] = &[
    "-q 16 -l 1 --symmetric -k 16 --page-bytes 4096",
    "-q 256 -l 1 -k 2 --page-bytes 1 --bus-bytes 2 --lanes 3 --stages 0 --reset async-low --map binary",
    WIDE,
    "--code non-systematic -q 8 -l 1 -k 5 --page-bytes 6 --bus-bytes 1 --lanes 1 --crc none --reset async-high \
     --erased-threshold 0",
    "--code array -q 4 --rows 3 --cols 5 --page-bytes 21 --bus-bytes 3 --lanes 8 --patterns --erased-threshold 40",
    // Scrambled: pages so short that they overtake their numbers, a bus wider than the seed, and sectors.
    "-q 16 -l 1 --symmetric -k 16 --page-bytes 1 --bus-bytes 5 --lanes 26 --scramble --reset async-low",
    "--code bch -q 4 -t 5 --sectors 1 --page-bytes 21 --bus-bytes 1 --lanes 2 --scramble",
    "-q 8 -l 1 -k 5 --guard --page-bytes 19 --bus-bytes 9 --crc none --scramble",
];

fn assert_clean_and_true_to_the_model(shape: &str) {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {shape} -o rtl"));
    sandbox.assert_lint_clean("rtl");
    let count = if shape.contains("4096") { 64 } else { 1500 };
    let report = sandbox.json(&format!("lmecc cosim --design rtl --words 100 --pages {count}"));
    let pages = |key: &str| report["pages"][key].as_u64().unwrap();
    let kinds = ["good", "bad", "erased", "length_errors"].map(pages);
    assert_eq!((report["mismatches"].as_u64(), kinds.iter().sum()), (Some(0), count), "{shape}");
    assert!(!kinds.contains(&0), "{shape}: {kinds:?}");
    assert_eq!(pages("silent") > 0, shape.contains("--crc none"), "{shape}");
}

#[test]
fn every_shape_is_lint_clean_and_matches_the_model() {
    SHAPES.iter().copied().for_each(assert_clean_and_true_to_the_model);
}

#[test]
#[ignore = "takes minutes; make test-large runs it"]
fn the_widest_buses_are_lint_clean_and_match_the_model() {
    let widest = WIDE.replace("--bus-bytes 12 --lanes 16", "--bus-bytes 128 --lanes 128");
    assert_ne!(widest, WIDE);
    assert_clean_and_true_to_the_model(&widest);
}

#[test]
fn pages_follow_each_other_at_the_speed_of_the_slower_side() {
    for (q, k) in [(16, 16), (8, 16), (10, 7)] {
        for (bus_bytes, lanes) in
            [(4, 16), (1, 1), (1, 5), (3, 10), (5, 16), (2, 7), (8, 16), (7, 24), (64, 128)]
        {
            let options = json!({
            "levels": q, "down": 1, "symmetric": true, "data-cells": k, "page-bytes": 4096,
            "bus-bytes": bus_bytes, "lanes": lanes,
            });
            let design =
                Design::generate(&Options::from_map(options.as_object().unwrap()).unwrap())
                    .unwrap();
            let format = design.page().unwrap();
            let slowest = format
                .words()
                .max(4096usize.div_ceil(bus_bytes))
                .max(format.page_cells().div_ceil(lanes));
            let percent = if (bus_bytes, lanes) == (4, 16) { 101 } else { 110 };
            for core in design.page_cores().unwrap() {
                let clocks = design.pace(&core).unwrap().clocks_a_page;
                assert!(
                    clocks >= slowest && clocks * 100 <= slowest * percent,
                    "{options} {}: {clocks} for {slowest}",
                    core.module
                );
            }
        }
    }
}

#[test]
fn cosim_finds_a_planted_fault() {
    let sandbox = Sandbox::new();
    for (file, right, wrong, core) in [
        ("read_erased", "in_last ? 4'd2", "in_last ? 4'd3", "page_reader"),
        ("read_lanes", "in_data[7:4] != 4'd0", "in_data[6:4] != 3'd0", "page_reader"),
        ("write_frame", "(in_keep != 4'd0)", "in_keep[0]", "page_writer"),
        ("write_seal", "first <= 1'b1;", "", "page_writer"),
    ] {
        sandbox.expect(0, &format!("lmecc gen {SMALL} -o rtl --force"));
        sandbox.edit(&format!("rtl/lmecc_{file}.v"), right, wrong);
        let report =
            sandbox.expect(1, "lmecc cosim --design rtl --words 100 --pages 2000 --json").json();
        assert_eq!(report["first_mismatch"]["core"], core, "{wrong}");
    }
}

#[test]
fn the_manifest_and_info_agree_and_hardware_leaves_the_fingerprint_alone() {
    let sandbox = Sandbox::new();
    let code = "-q 16 -l 1 --symmetric -k 16";
    let info = sandbox.json(&format!("lmecc info {code} --page-bytes 4096"));
    let manifest =
        sandbox.json(&format!("lmecc gen {code} --page-bytes 4096 --lanes 3 --name nand -o rtl"));
    assert_eq!([&manifest["page_cells"], &info["page_cells"]], [13_338; 2]);
    assert_eq!(manifest["page_writer"], json!({ "module": "nand_write" }));
    assert_eq!(manifest["page_reader"], json!({ "module": "nand_read" }));
    assert_eq!(manifest["fingerprint"], info["fingerprint"]);
    assert_ne!(sandbox.json(&format!("lmecc info {code}"))["fingerprint"], info["fingerprint"]);
}

#[test]
fn the_command_in_the_header_makes_the_same_files() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json(&format!("lmecc gen {SMALL} --mhz 90 --patterns -o first"));
    let reader = sandbox.read("first/lmecc_read.v");
    let command = reader.lines().find_map(|line| line.strip_prefix("// Made by")).unwrap();
    sandbox.expect(0, command.trim());
    for name in manifest["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()) {
        assert_eq!(sandbox.read(name), sandbox.read(&format!("first/{name}")), "{name}");
    }
}

#[test]
fn gen_removes_page_cores_that_it_no_longer_makes_unless_they_were_edited() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {SMALL} -o rtl"));
    sandbox.edit("rtl/lmecc_read_frame.v", "endmodule", "endmodule // reviewed");
    sandbox.expect(0, "lmecc gen -q 8 -l 1 -k 4 --name other -o rtl");
    assert!(sandbox.path("rtl/lmecc_read.v").exists(), "another name is another design");

    sandbox.expect(0, &format!("lmecc gen {SMALL} -o again"));
    sandbox.edit("again/lmecc_read_frame.v", "endmodule", "endmodule // reviewed");
    sandbox.expect(0, "lmecc gen -q 8 -l 1 -k 4 -o again");
    assert!(!sandbox.path("again/lmecc_read.v").exists());
    assert!(sandbox.read("again/lmecc_read_frame.v").contains("reviewed"));
}

#[test]
fn a_manifest_that_contradicts_its_page_options_is_refused() {
    let sandbox = Sandbox::new();
    for (right, wrong, cause) in [
        ("\"page_cells\": 49", "\"page_cells\": 50", "its sizes or its fingerprint"),
        ("\"page-bytes\": 9", "\"page-bytes\": 10", "its sizes or its fingerprint"),
        ("\"module\": \"lmecc_read\"", "\"module\": \"mine\"", "its page_reader is not"),
        ("\"lanes\": 5", "\"lanes\": 0", "--lanes 0 is outside the limits"),
    ] {
        sandbox.expect(0, &format!("lmecc gen {SMALL} -o rtl --force"));
        sandbox.edit("rtl/manifest.json", right, wrong);
        sandbox.refused("lmecc cosim --design rtl", cause);
    }
}

#[test]
fn page_options_that_make_no_sense_are_refused() {
    let sandbox = Sandbox::new();
    for (options, cause) in [
        ("-q 8 --crc none", "--crc is an option of pages; add --page-bytes"),
        ("-q 8 --patterns", "--patterns is an option of pages"),
        ("-q 8 --lanes 4", "--lanes is an option of the page cores"),
        ("-q 8 --page-bytes 0", "the nearest is --page-bytes 1"),
        ("-q 8 --page-bytes 65537", "the nearest is --page-bytes 65536"),
        ("-q 8 --page-bytes 8 --bus-bytes 129", "the nearest is --bus-bytes 128"),
        ("-q 257 --page-bytes 8", "use -q 256 or fewer"),
        ("-q 10 --page-bytes 8 --patterns", "data uses only 8 of the 10 levels"),
        ("-q 8 --page-bytes 8 --erased-level 8", "the top one is --erased-level 7"),
        (
            "-q 4 --page-bytes 8 --map 0,1,2",
            "has 3 patterns; expected gray, binary, or a permutation of 0 to 3: 4 numbers",
        ),
        ("-q 4 --page-bytes 8 --map 0,1,2,2", "gives the pattern 2 to two levels"),
        ("-q 4 --page-bytes 8 --map 0,1,2,4", "the pattern 4 is too large"),
        ("-q 4 --page-bytes 8 --map grey", "\"grey\" is no pattern; expected gray"),
    ] {
        sandbox.refused(&format!("lmecc gen -l 1 -k 4 {options} -o rtl"), cause);
    }
    sandbox.refused("lmecc info -q 8 -l 1 -k 4 --map binary", "--map is an option of pages");
}

/// A checker of AXI4-Stream rejects an unknown `tuser`, even while `tvalid` is low.
#[test]
fn no_flag_is_unknown_after_a_clock_of_reset() {
    let sandbox = Sandbox::new();
    sandbox.expect(
        0,
        "lmecc gen -q 16 -l 1 --symmetric -k 16 --page-bytes 64 --bus-bytes 8 --lanes 26 -o .",
    );
    for core in ["lmecc_write", "lmecc_read"] {
        let bench = format!(
            "module bench;
               reg clk = 0, rst = 1;
               wire ready, valid, user;
               {core} core (.clk(clk), .rst(rst), .s_axis_tvalid(1'b0), .s_axis_tready(ready),
                 .m_axis_tvalid(valid), .m_axis_tuser(user), .m_axis_tready(1'b1));
               initial repeat (30) begin
                 #1 clk = 1;
                 #1 {{clk, rst}} = 0;
                 $write(\"%b\", {{ready, valid, user}});
               end
             endmodule"
        );
        sandbox.write("bench.v", bench);
        sandbox.expect(0, "iverilog -y . -o bench bench.v");
        assert_eq!(sandbox.expect(0, "vvp -n bench").stdout, "100".repeat(30), "{core}");
    }
}

#[test]
fn a_lower_clock_takes_stages_from_the_logic_around_the_code_too() {
    let sandbox = Sandbox::new();
    for code in ["-q 16 -l 1 --symmetric -k 16", "--code bch -q 4 -t 5 --sectors 1 --bus-bytes 1"] {
        let [slow, fast] = [40, 150].map(|mhz| {
            let manifest =
                sandbox.json(&format!("lmecc gen {code} --page-bytes 64 --mhz {mhz} -o . --force"));
            let parts = manifest["timing"]["page_reader"].as_array().unwrap().iter();
            let stages = parts
                .filter_map(|part| part.get("lockstep").unwrap_or(part).get("stages")?.as_u64());
            stages.sum::<u64>()
                - manifest.get("decoder").map_or(0, |core| core["latency"].as_u64().unwrap())
        });
        assert!(slow < fast, "{code}: {slow} and {fast}");
    }
}

/// Its manifest gives no timing, and its cores are built of other parts. The folder is never remade.
#[test]
fn page_cores_of_the_first_release_still_match_the_model() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(repo("tests/fixtures/first-release-pages"), sandbox.path("old"))
        .unwrap();
    let report = sandbox.json("lmecc cosim --design old --words 1000 --pages 1000");
    assert_eq!(report["modules"], json!(["old_enc", "old_dec", "old_write", "old_read"]));
    assert_eq!([&report["mismatches"], &report["pages"]["total"]], [0, 1000]);
}

/// Until the default was lowered for such formats, their readers had the threshold 2.
#[test]
fn a_folder_is_checked_against_the_threshold_that_it_was_built_with() {
    let (sandbox, format) =
        (Sandbox::new(), "--code bch -q 2 -k 32 -t 1 --guard --page-bytes 4 --crc none");
    let mut manifest = sandbox.json(&format!("lmecc gen {format} -o ."));
    let threshold = || Design::load(&sandbox.path("")).unwrap().page().unwrap().erased_threshold();
    assert_eq!(threshold(), 1);
    manifest.as_object_mut().unwrap().remove("erased_threshold").unwrap();
    sandbox.write("manifest.json", manifest.to_string());
    assert_eq!(threshold(), 2);
    assert_eq!(sandbox.json("lmecc info --design .")["erased_threshold"], 1);
    let as_before = sandbox.json(&format!("lmecc info {format} --erased-threshold 2"));
    assert_eq!(as_before["fingerprint"], manifest["fingerprint"]);
}
