//! What `explore` predicts is what the RTL does under `cosim --channel`.

use crate::common::json::Value;
use crate::common::{Sandbox, repo};

const WORDS: u32 = 200_000;

fn explore(sandbox: &Sandbox, matrix: &str, options: &str) -> Vec<Value> {
    let path = repo(&format!("examples/channels/rram-{matrix}.csv"));
    sandbox.write("channel.csv", std::fs::read(path).unwrap());
    let report = sandbox.json(&format!("lmecc explore --channel channel.csv {options}"));
    let rows = report["candidates"].as_array().unwrap().iter();
    rows.filter(|row| row["cores"] == "word" || row["asked_for"] == true).cloned().collect()
}

/// Co-simulates a row. Gives the larger gap between prediction and count, in standard errors.
fn assert_agrees(sandbox: &Sandbox, row: &Value, errors: &str) -> f64 {
    let flags = row["flags"].as_str().unwrap();
    let length =
        if row["cores"] == "word" { format!("--words {WORDS}") } else { "--pages 20000".into() };
    let line = format!("lmecc cosim {flags} --channel channel.csv {errors} {length} --cache cache");
    let run = sandbox.json(&line);
    let count = |key: &str| run[key].as_f64().unwrap();
    let words = count("clean") + count("corrected") + count("uncorrectable");
    let words = words.max(count("words"));
    let gap = |key: &str, seen: f64| {
        let predicted = row[key].as_f64().unwrap();
        let interval = row[format!("{key}_interval")].as_array();
        let own_error = interval
            .map_or(0.0, |ends| (ends[1].as_f64().unwrap() - ends[0].as_f64().unwrap()) / 3.92);
        let error = (predicted * (1.0 - predicted) / words).sqrt().hypot(own_error);
        let gap = (seen / words - predicted).abs() / error.max(f64::MIN_POSITIVE);
        println!("  {key}: predicted {predicted:.5}, counted {:.5}", seen / words);
        assert!(gap < 4.0, "{key} is {gap:.1} standard errors off\n{row:#}\n{run:#}");
        gap
    };
    println!("{}", row["name"]);
    gap("word_failure", count("uncorrectable") + count("silent"))
        .max(gap("silent_failure", count("silent")))
}

#[test]
fn a_simulated_rate_and_an_exact_one_agree_with_the_rtl() {
    let sandbox = Sandbox::new();
    for (code, errors) in [
        ("-l 1 --symmetric -k 4", ""),
        ("--code non-systematic -l 1 --symmetric -k 12 --block 5", ""),
        ("--code bch --use 0,4,8,12,14,15 -k 10 -t 1", "--stuck 0.02"),
    ] {
        let rows = explore(&sandbox, "q16-relaxed", &format!("--word-bits 8 {code} {errors}"));
        let own = rows.iter().find(|row| row["asked_for"] == true).unwrap();
        assert!(own["silent_failure"].as_f64().unwrap() > 0.005, "{own:#}");
        assert_agrees(&sandbox, own, errors);
    }
}

#[test]
fn scrambled_zeros_and_text_fail_as_predicted_and_plain_ones_no_more_than_the_worst_data() {
    const PAGES: usize = 2000;
    let sandbox = Sandbox::new();
    let text = include_str!("../../docs/pages.md").bytes().cycle().take(PAGES * 128).collect();
    let mut random = lmecc_model::random::Random::new(1, 0);
    for options in ["-t 80 --scramble", "-t 80"] {
        let options = format!("--code bch --page-bytes 128 --sectors 1 --word-bits 4 {options}");
        let rows = explore(&sandbox, "q16-fresh", &options);
        let own = rows.iter().find(|row| row["asked_for"] == true).unwrap();
        let channel = lmecc_model::channel::Channel::read(sandbox.path("channel.csv")).unwrap();
        let (flags, worst) =
            (own["flags"].as_str().unwrap(), own["worst_data_failure"].as_f64().unwrap());
        for data in [&vec![0; PAGES * 128], &text] {
            sandbox.write("data.bin", data);
            sandbox.expect(0, &format!("lmecc write-image {flags} data.bin -o cells.img"));
            let misread = |level: u8| {
                let mut left = random.bits() as f64 / 2f64.powi(64);
                let reads = channel.probabilities(level.into()).iter().take_while(|&chance| {
                    left -= chance;
                    left > 0.0
                });
                reads.count() as u8
            };
            let image = std::fs::read(sandbox.path("cells.img")).unwrap();
            sandbox.write("cells.img", Vec::from_iter(image.into_iter().map(misread)));
            let read = sandbox.run(&format!("lmecc read-image {flags} cells.img -o back --json"));
            let lost = read.json()["bad_pages"].as_f64().unwrap() / PAGES as f64;
            let slack = 4.0 * (worst * (1.0 - worst) / PAGES as f64).sqrt();
            let least = if flags.contains("--scramble") { worst - slack } else { 0.0 };
            assert!((least..=worst + slack).contains(&lost) && worst > 0.02, "{lost}\n{own:#}");
        }
    }
}

#[test]
#[ignore = "builds large page cores; run it with `make test-explore-sweep`"]
fn the_formula_for_long_words_agrees_with_the_page_cores() {
    let sandbox = Sandbox::new();
    for (matrix, code) in [
        ("q8-fresh", "-t 4 --page-bytes 256 --sectors 1"),
        (
            "q16-relaxed",
            "--use 0,5,9,12,14,15 --thresholds 3,7,11,13,15 -t 6 --page-bytes 512 --sectors 2",
        ),
    ] {
        let rows = explore(&sandbox, matrix, &format!("--code bch {code} --stuck 1e-3"));
        let own = rows.iter().find(|row| row["asked_for"] == true).unwrap();
        assert_eq!(own["word_failure_method"], "approximate");
        assert_agrees(&sandbox, own, "--stuck 1e-3");
    }
}

#[test]
#[ignore = "builds about 50 simulators; run it with `make test-explore-sweep`"]
fn every_ranked_family_agrees_on_every_measured_matrix() {
    let sandbox = Sandbox::new();
    let mut gaps = Vec::new();
    for matrix in ["q8-fresh", "q8-relaxed", "q16-fresh", "q16-relaxed"] {
        println!("== {matrix}");
        // So loose a target picks codes that do fail, which gives something to compare.
        let rows =
            explore(&sandbox, matrix, "--word-bits 32 --target-failure 0.3 --confident=false");
        for family in
            ["all-error", "non-systematic", "pairs", "single-error", "detect", "array", "BCH"]
        {
            assert!(
                rows.iter().any(|row| row["name"].as_str().unwrap().starts_with(family)),
                "{family}"
            );
        }
        gaps.extend(rows.iter().map(|row| assert_agrees(&sandbox, row, "")));
    }
    let largest = gaps.iter().copied().fold(0.0, f64::max);
    println!("{} codes; the largest gap is {largest:.1} standard errors", gaps.len());
}

#[test]
fn cosim_and_suites_take_both_meanings_of_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("m.txt", "980 300 0\n0 700 25\n0 0 80\n");
    let code = "--code array -q 3 --rows 2 --cols 3";
    let cosim = format!("lmecc cosim {code} --words 2000 --cache cache");
    sandbox.refused(&format!("{cosim} --channel m.txt"), "give --rows written");
    sandbox.refused(&format!("{cosim} --rows read"), "add --channel");
    let sentence =
        "m.txt was read as a matrix of counts whose rows are levels read, as --rows says.";
    let text = sandbox.expect(0, &format!("{cosim} --channel m.txt --rows read")).stdout;
    assert_eq!(text.lines().next(), Some(sentence));
    let by_read = sandbox.json(&format!("{cosim} --channel m.txt --rows read"));
    sandbox.write("labelled.csv", "written,0,1,2\n0,980,0,0\n1,300,700,0\n2,0,25,80\n");
    assert_eq!(sandbox.json(&format!("{cosim} --channel labelled.csv"))["clean"], by_read["clean"]);

    sandbox.expect(0, &format!("lmecc gen {code} -o rtl"));
    let array = "code = 'array'\nlevels = 3\ncols = 3";
    sandbox.write(
        "suite.toml",
        format!(
            "words = 2000\ncoverage = false\nchannel = 'm.txt'\n\
             [[case]]\n{array}\nrows = [2, 'read']\n\
             [[case]]\n{array}\nrows = 2\nmatrix.rows = ['read']\n\
             [[case]]\n{array}\nrows = 'read'\nmatrix.rows = [2]\n\
             [[case]]\ndesign = 'rtl'\nrows = 'read'\n"
        ),
    );
    let results = sandbox.json("lmecc regress suite.toml --cache cache");
    assert_eq!(results["passed"], 4);
    for case in results["cases"].as_array().unwrap() {
        assert_eq!(case["report"]["read_as"], sentence);
        assert_eq!(case["report"]["clean"], by_read["clean"]);
    }

    // The command that repeats a mismatch reads the file in the same way.
    let decoder = sandbox.list("rtl").into_iter().find(|file| file.ends_with("_dec.v")).unwrap();
    let decoder = format!("rtl/{decoder}");
    sandbox
        .write(&decoder, sandbox.read(&decoder).replace("endmodule", "initial $stop;\nendmodule"));
    let failed = sandbox.expect(1, "lmecc cosim --design rtl --channel m.txt --rows read --json");
    assert!(failed.json()["repeat"].as_str().unwrap().contains("--channel m.txt --rows read"));
}

#[test]
fn cosim_and_suites_take_stuck_cells_and_a_bit_error_rate() {
    let sandbox = Sandbox::new();
    // Its levels are equally likely, and a damaged word is hardly ever another codeword.
    let code = "--code bch -q 4 -k 8 -t 2";
    sandbox.write("perfect.csv", "9,0,0,0\n0,9,0,0\n0,0,9,0\n0,0,0,9\n");
    sandbox.write("stuck.toml", "stuck = 0.1\nrber = 0.01\n");
    let cells = sandbox.json(&format!("lmecc info {code}"))["n"].as_i64().unwrap() as i32;
    let cosim = format!("lmecc cosim {code} --words 40000 --cache cache");
    let clean = |options: &str| sandbox.json(&format!("{cosim} {options}"))["clean"].clone();
    // A quarter of the stuck cells happen to hold the right level, and a cell has two bits.
    for (options, misread) in [("--stuck 0.1", 0.075), ("--rber 0.01", 0.02)] {
        let expected = 40_000.0 * f64::powi(1.0 - misread, cells);
        let clean = clean(options).as_f64().unwrap();
        assert!((clean - expected).abs() < 400.0, "{options}: {clean}");
    }
    let alone = clean("--stuck 0.1");
    assert_eq!(clean("--config stuck.toml --channel perfect.csv"), alone);
    sandbox.refused(&format!("{cosim} --stuck 1.5"), "from 0 to 1");
    sandbox.refused(&format!("{cosim} --rber 0.4"), "from 0 to 0.375 for 4 levels");

    sandbox.expect(0, &format!("lmecc gen {code} --config stuck.toml -o rtl"));
    assert!(!sandbox.read("rtl/manifest.json").contains("stuck"));
    let suite = "words = 40000\ncoverage = false\n[[case]]\ndesign = 'rtl'\n";
    sandbox.write("suite.toml", format!("{suite}matrix.stuck = [0.1, 0]\n"));
    let cases = &sandbox.json("lmecc regress suite.toml --cache cache")["cases"];
    assert_eq!([0, 1].map(|at| &cases[at]["report"]["clean"]), [&alone, &40_000.into()]);
    assert!(cases[0]["command"].as_str().unwrap().contains("--stuck 1e-1"));
    sandbox.write("both.toml", format!("{suite}channel = 'perfect.csv'\nrber = 0.01\n"));
    sandbox.refused("lmecc regress both.toml", "drop one of the two");
}
