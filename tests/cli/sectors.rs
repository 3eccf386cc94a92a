//! The page cores of the BCH code, and above all those that stream long words.

use crate::common::json::json;
use crate::common::{Sandbox, example};
use lmecc_cosim::{Cosim, Settings};
use lmecc_hdl::{Design, Options};
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

const SMALL: &str = "--code bch -q 4 -t 5 --sectors 2 --page-bytes 61 --bus-bytes 1 --lanes 3";

/// Three that stream, of which the first searches by cosets, and one around word cores.
const SHAPES: [&str; 4] = [
    "--code bch -q 2 -t 13 --sectors 1 --page-bytes 296 --packed --bus-bytes 1 --lanes 1",
    "--code bch -q 16 -t 5 --sectors 3 --page-bytes 70 --packed --bus-bytes 3 --lanes 2 --reset async-low",
    "--code bch -q 7 --use 0,3,6 -k 77 -t 6 --guard --page-bytes 25 --bus-bytes 2 --lanes 5 --erased-level 1 --mhz 80 --pace 3",
    "--code bch -q 8 --use 0,3,7 -k 12 -t 2 --page-bytes 9 --bus-bytes 2 --lanes 4 --skid --scrub --reset async-high",
];

#[test]
fn every_shape_is_lint_clean_and_matches_the_model() {
    SHAPES.par_iter().for_each(|shape| {
        let sandbox = Sandbox::new();
        let manifest = sandbox.json(&format!("lmecc gen {shape} -o ."));
        assert_eq!(manifest.get("decoder").is_some(), shape.contains("--scrub"), "{shape}");
        sandbox.assert_lint_clean(".");
        let report = sandbox.json("lmecc cosim --design . --words 5000 --pages 400");
        let kinds = ["good", "bad", "erased", "length_errors"].map(|key| &report["pages"][key]);
        assert!(report["mismatches"] == 0 && !kinds.contains(&&json!(0)), "{shape}: {report}");
        assert!(report["corrected"] != 0 && report["pages"]["silent"] == 0, "{shape}: {report}");
        sandbox.expect(0, "iverilog -g2005 -y . -o bench lmecc_tb.v");
        assert_eq!(sandbox.expect(0, "vvp -n bench").stdout.lines().next(), Some("PASS"));
    });
}

/// No part's timing depends on the errors, and `cosim` holds the RTL to this model on every clock.
#[test]
fn pages_follow_each_other_within_5_percent_of_the_slower_side() {
    let nand = "levels = 2; data-cells = 4096; errors = 8; crc = 'none'; packed = true";
    let plan = "levels = 16; use = [0, 5, 9, 12, 14, 15]; sectors = 2; errors = 12";
    let gray = "levels = 8; sectors = 4; errors = 10";
    [
        (nand, 1, 1, 1),
        (nand, 4, 4, 1),
        (nand, 16, 16, 1),
        (nand, 1, 1, 2),
        (nand, 4, 4, 8),
        (plan, 4, 16, 1),
        (plan, 3, 1, 1),
        (gray, 2, 7, 1),
        (gray, 1, 16, 1),
    ]
    .par_iter()
    .for_each(|&(code, bus_bytes, lanes, pace)| {
        let text = format!(
            "code = 'bch'; page-bytes = 2048; {code}; bus-bytes = {bus_bytes}; lanes = {lanes}; pace = {pace}"
        );
        let options = Options::parse("test", &text.replace("; ", "\n")).unwrap();
        let design = Design::generate(&options).unwrap();
        let cell_beats = design.page().unwrap().stored_bytes().div_ceil(lanes);
        let beats = pace * 2048usize.div_ceil(bus_bytes).max(cell_beats);
        for core in design.page_cores().unwrap() {
            let clocks = design.pace(&core).unwrap().clocks_a_page;
            assert!(
                (100 * beats..=105 * beats).contains(&(100 * clocks)),
                "{text}: {clocks} for {beats}"
            );
        }
    });
}

#[test]
#[ignore = "takes minutes; make test-large runs it"]
fn the_largest_readers_match_the_model_on_every_constructed_word() {
    let kib = "--code bch -q 2 --crc none --patterns --packed -k 8192 -t 40 --page-bytes 4096";
    let six = "--code bch -q 16 --use 0,5,9,12,14,15 -k 8192 -t 45 --page-bytes 4092";
    for options in [
        format!("{kib} --bus-bytes 1 --lanes 1 --pace 2"),
        format!("{kib} --bus-bytes 1 --lanes 1"),
        format!("{kib} --bus-bytes 4 --lanes 4"),
        format!("{six} --bus-bytes 1 --lanes 4"),
        "--code bch -q 2 --patterns --packed -t 136 --page-bytes 16384 --sectors 8 --bus-bytes 2 --lanes 2".into(),
        example("nand"),
    ] {
        let report = Sandbox::new().json(&format!("lmecc cosim {options} --pages 200"));
        let kinds = report["constructed"].as_object().unwrap();
        assert!(report["mismatches"] == 0 && kinds.len() >= 9, "{options}: {report}");
        assert!(kinds.contains_key("errors_in_one_coset"), "{options}: {report}");
    }
}

#[test]
fn a_file_goes_through_the_rtl_and_measured_errors() {
    let (sandbox, mut data) = (Sandbox::new(), vec![0; 20_000]);
    ChaCha8Rng::seed_from_u64(3).fill_bytes(&mut data);
    sandbox.write("data.bin", data);
    sandbox.write(
        "rare.csv",
        "written\\read,0,1,2,3\n0,999,1,0,0\n1,1,998,1,0\n2,0,1,998,1\n3,0,0,1,999\n",
    );
    sandbox.write("often.csv", sandbox.read("rare.csv").replace("998", "50"));
    let line = format!("lmecc cosim {SMALL} --cache cache --data data.bin --channel");
    let report = sandbox.json(&format!("{line} rare.csv"));
    assert_eq!(
        (&report["data"]["bytes"], &report["data"]["whole"]),
        (&json!(20_000), &json!(true))
    );
    assert!(report["pages"]["good"] == 328 && report["corrected"] != 0, "{report}");
    let lossy = sandbox.expect(1, &format!("{line} often.csv")).stdout;
    assert!(lossy.contains("The file's 20000 bytes did NOT come back whole"), "{lossy}");

    // Only the file's own bytes are stored: these pages are all level 0, which is never misread.
    sandbox.write("data.bin", [0xFF; 6100]);
    sandbox.edit("often.csv", "0,999,1", "0,999,0");
    let blank = sandbox.json(&format!("{line} often.csv"));
    assert_eq!((&blank["pages"]["erased"], &blank["clean"]), (&json!(100), &json!(200)));

    sandbox.write("data.bin", "");
    sandbox.refused(&format!("{line} rare.csv"), "data.bin is empty");
    sandbox
        .refused("lmecc cosim -q 4 -l 1 -k 2 --channel rare.csv --data often.csv", "--page-bytes");
}

#[test]
fn info_and_the_data_sheet_give_the_timing_and_the_memories() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json(&format!("lmecc gen {SMALL} -o ."));
    let (reader, sheet) =
        (&sandbox.json("lmecc info --design .")["page_reader"], sandbox.read("lmecc.md"));
    assert!(sheet.contains(&format!(
        "{} clocks, and its first beat leaves {}",
        reader["clocks_a_page"], reader["latency"]
    )));
    let mut bits = 0;
    for file in manifest["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()) {
        let text = sandbox.read(file);
        let memory =
            text.lines().find(|line| line.contains(" reg ") && line.contains(" words [0:"));
        let is_listed = sheet.contains(&format!("| `{}` |", file.trim_end_matches(".v")));
        assert_eq!([memory.is_some(), is_listed], [file.ends_with("_ram.v"); 2], "{file}");
        if let Some(line) = memory.filter(|_| file.starts_with("lmecc_read")) {
            let bounds =
                line.split(['[', ':', ']']).filter_map(|number| number.parse::<u64>().ok());
            bits += bounds.map(|bound| bound + 1).product::<u64>();
        }
    }
    assert!(bits > 0 && reader["ram_bits"] == bits, "{bits}: {reader}");
}

#[test]
fn the_nand_example_fits_its_spare_area() {
    let sandbox = Sandbox::new();
    sandbox.write("data.bin", "firmware");
    sandbox.expect(0, &format!("lmecc write-image {} data.bin -o page.img", example("nand")));
    let page = std::fs::read(sandbox.path("page.img")).unwrap();
    assert!(page.len() == 16_384 + 2048 && page.starts_with(b"firmware\xFF"));
    assert_eq!(page[16_384..][..2], [0xFF; 2], "the bad-block marker");
}

#[test]
fn what_no_core_can_do_is_refused_with_a_choice_that_works() {
    let sandbox = Sandbox::new();
    for (options, cause) in [
        ("-q 8 --use 0,6,3 -k 8 -t 1", "the levels must rise; try --use 0,3,6"),
        ("-q 8 --use 0,3,7 --thresholds 4,5 -k 8 -t 1", "outside its gap"),
        ("-q 8 --block 4 -k 8 -t 1", "drop --block"),
        ("-q 2 -k 70000 -t 1", "GF(2^16); use -k 16896 --page-bytes 8448"),
        ("-q 2 -k 513 -t 4", "add --page-bytes"),
        ("-q 2 -k 64 -t 5", "or use -t 4 or less"),
        ("-q 2 -k 16897 -t 4 --page-bytes 4096", "use -k 16896 or less"),
        ("-q 2 -k 4096 -t 201 --page-bytes 4096", "use -t 200 or less"),
        ("-q 3 -k 400 -t 1 --block 200", "use --block 64"),
        ("-q 2 -k 64 -t 5 --page-bytes 8 --skid", "--skid is an option of word cores"),
        ("-q 2 -k 64 -t 4 --page-bytes 8 --pace 2", "this word takes one clock; drop it"),
        ("-q 2 -k 64 -t 5 --page-bytes 8 --pace 0", "the nearest is --pace 1"),
        ("-q 2 -k 64 -t 5 --page-bytes 8 --mhz 400", "MHz on an iCE40 HX8K; use --mhz"),
        ("-q 2 -k 64 -t 5 --page-bytes 8 --sectors 1", "drop it, or drop -k 64"),
        ("-q 2 -t 5 --page-bytes 8 --sectors 13", "try --sectors 1"),
        ("-q 8 -k 64 -t 5 --page-bytes 8 --packed", "a cell of 8 levels has 3"),
    ] {
        sandbox.refused(&format!("lmecc gen --code bch {options} -o rtl"), cause);
    }
}

/// Broken readers: the part, the text before an expression in it, and what that becomes.
const FAULTS: [(&str, &str, &str); 16] = [
    ("solver", "swap <= ", "is_nonzero"),
    ("solver", "swap <= ", "@ && slack == 0"),
    ("solver", "swap <= ", "@ && coming[11:0] != 0"),
    ("judge", "is_lost = ", "in_spoiled || @ && in_found < 2"),
    ("solver", "swap <= ", "@ && coming[12:1] != 0"),
    ("solver", "swap <= ", "@ && coming != 64"),
    ("solver", "swap <= ", "@ && (filling || coming[11:0] != 0)"),
    ("solver", "swap <= ", "!slack[3] && (filling || @)"),
    ("judge", "is_lost = ", "in_spoiled || @ && in_found != 3"),
    ("judge", "is_lost = ", "in_spoiled || @ && in_found != 0"),
    ("judge", "is_lost = ", "in_spoiled || @ && in_expected != 1"),
    ("judge", "is_lost = ", "in_spoiled | in_too_many | in_found != in_expected"),
    ("fetch", "out_wrong <= ", "failed_s2 ? 32'd1 : @"),
    ("verdict", "out_word_begins <= ", "1'b0"),
    ("verdict", "out_word_errors <= ", "@ == 4 ? 3'd3 : @"),
    ("verdict", "out_word_uncorrectable <= ", "1'b0"),
];
/// The generated bench is tried on the first few.
const BENCH_FAULTS: usize = 4;

#[test]
fn broken_readers_that_random_errors_pass_are_found() {
    let sandbox = Sandbox::new();
    sandbox
        .expect(0, "lmecc gen --code bch -q 2 -k 4096 -t 4 --guard --page-bytes 508 --packed -o .");
    for part in ["solver", "judge", "fetch", "verdict"] {
        let file = format!("lmecc_read_{part}.v");
        let text = sandbox.read(&file);
        let own = FAULTS.iter().zip(1..).filter(|(fault, _)| fault.0 == part);
        let aimed = own.map(|(&(_, anchor, wrong), number)| {
            assert_eq!(text.matches(anchor).count(), 1, "fault {number} has lost its aim");
            (number, anchor, wrong)
        });
        sandbox.write(&file, crate::common::faults::planted(&text, aimed));
    }

    // A small part of the default run.
    let settings = Settings { pages: Some(400), seed: 1, ..Settings::default() };
    let cosim = Cosim::new(&Design::load(&sandbox.path("")).unwrap(), &settings).unwrap();
    let report = cosim.run(|_| ()).unwrap();
    assert!(report.passed() && report.constructed.len() == 8, "{report}");
    assert!(report.to_string().contains("too few roots"), "{report}");
    let passes =
        |fault: &usize| cosim.first_mismatch(&format!("+fault={fault}"), u64::MAX).is_none();
    assert_eq!((1..=FAULTS.len()).filter(passes).collect::<Vec<_>>(), [0; 0]);

    sandbox.expect(0, "iverilog -g2005 -y . -o bench lmecc_tb.v");
    for fault in 1..=BENCH_FAULTS {
        let said = sandbox.expect(1, &format!("vvp -n bench +fault={fault}")).stdout;
        assert!(said.contains("of lmecc_read is"), "fault {fault}: {said}");
    }
}
