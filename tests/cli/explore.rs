//! `lmecc explore`: the ranking, and what it says of the sample.

use crate::common::json::Value;
use crate::common::{Sandbox, repo};

/// A folder with the four measured matrices, as `q8-fresh.csv` and so on.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["q8-fresh", "q8-relaxed", "q16-fresh", "q16-relaxed"] {
        let matrix = std::fs::read(repo(&format!("examples/channels/rram-{name}.csv"))).unwrap();
        sandbox.write(&format!("{name}.csv"), matrix);
    }
    sandbox
}

fn candidates(report: &Value) -> &[Value] {
    report["candidates"].as_array().unwrap()
}

#[track_caller]
fn named<'a>(report: &'a Value, name: &str) -> &'a Value {
    let found = candidates(report).iter().find(|row| row["name"].as_str().unwrap().contains(name));
    found.unwrap_or_else(|| panic!("no {name} in {:#}", report["candidates"]))
}

/// The best row that takes a word a clock.
fn best_word(report: &Value) -> &Value {
    candidates(report).iter().find(|row| row["cores"] == "word").unwrap()
}

fn number(row: &Value, key: &str) -> f64 {
    row[key].as_f64().unwrap()
}

#[track_caller]
fn assert_near(row: &Value, key: &str, expected: f64, slack: f64) {
    assert!((row[key].as_f64().unwrap() - expected).abs() <= slack, "{key} of {row:#}");
}

#[track_caller]
fn assert_finds(report: &Value, words: &str) {
    assert!(report["findings"].to_string().contains(words), "{:#}", report["findings"]);
}

#[test]
fn eight_levels_give_the_known_figures_and_flags_that_gen_takes() {
    let sandbox = sandbox();
    let report = sandbox
        .json("lmecc explore --channel q8-relaxed.csv --target-failure 0.005 --word-bits 64 --page-bytes 128 --confident=false --code bch -k 64 -t 4");
    assert_near(&report["channel"], "misread", 0.035, 1e-4);
    assert_near(&report["channel"]["by_level"][1]["errors"], "-1", 192.0 / 2016.0, 1e-12);
    for (name, bits_per_cell, failure, slack) in [
        ("single-error", 2.75, 0.20, 0.01),
        ("SECDED (72,64), Gray", 2.56, 0.195, 0.01),
        ("BCH (92,64) t=4, Gray", 2.0, 0.0036, 1e-4),
        ("non-systematic, ranges", 2.0, 0.0, 0.0),
    ] {
        assert_near(named(&report, name), "bits_per_cell", bits_per_cell, 0.005);
        assert_near(named(&report, name), "word_failure", failure, slack);
    }
    assert_eq!(candidates(&report)[0]["cores"], "page");

    let order = |row: &Value| match number(row, "worst_data_failure") {
        ..=0.005 => -number(row, "bits_per_cell"),
        failure => failure,
    };
    assert!(candidates(&report)[2..].iter().map(order).is_sorted());
    for (at, row) in candidates(&report).iter().enumerate() {
        assert!(number(row, "silent_failure") <= number(row, "word_failure"), "{row:#}");
        assert!(number(row, "word_failure") <= number(row, "worst_data_failure"), "{row:#}");
        assert!(number(row, "worst_data_failure") <= number(row, "failure_upper_95"), "{row:#}");
        assert_eq!(row["meets_target"], number(row, "headroom") >= 1.0, "{row:#}");
        let flags = row["flags"].as_str().unwrap();
        assert_eq!(flags.contains("--page-bytes"), row["cores"] == "page", "{row:#}");
        let manifest = sandbox.json(&format!("lmecc gen {flags} -o rtl{at}"));
        assert_eq!(manifest["n"], row["cells"]);
        if row["cores"] == "page" {
            assert_eq!(manifest["page_cells"], row["page_cells"]);
        } else {
            assert_eq!(manifest["decoder"]["latency"], row["decoder"]["latency"]);
        }
    }
    let secded = named(&report, "SECDED (72,64), Gray");
    assert_near(
        secded,
        "page_failure",
        1.0 - (1.0 - number(secded, "word_failure")).powi(16),
        1e-12,
    );
}

#[test]
fn sixteen_levels_need_ranges_and_lose_half_their_words_without() {
    let report = sandbox()
        .json("lmecc explore --channel q16-relaxed.csv --word-bits 64 -l 1 --symmetric -k 16 --confident=false");
    assert_near(named(&report, "non-systematic, ranges"), "bits_per_cell", 2.32, 0.005);
    assert_finds(
        &report,
        "stores 2.32 bits a cell, but is no guarded BCH code, so it is not advised",
    );
    let own = candidates(&report).iter().find(|row| row["asked_for"] == true).unwrap();
    assert_near(own, "word_failure", 0.49, 0.01);
    assert_near(own, "silent_failure", 0.36, 0.015);
}

#[test]
fn long_words_reach_the_known_densities_with_flags_that_make_them() {
    let sandbox = sandbox();
    sandbox.write("page.bin", [7; 1024]);
    for (channel, least) in
        [("q8-fresh", 2.74), ("q8-relaxed", 2.25), ("q16-fresh", 2.47), ("q16-relaxed", 2.34)]
    {
        let line = format!("lmecc explore --channel {channel}.csv --target-failure 1e-9");
        let report = sandbox.json(&format!("{line} --word-bits 16 --confident=false"));
        let best = &candidates(&report)[0];
        assert!(number(best, "bits_per_cell") >= least - 0.005, "{channel}: {best:#}");
        assert!(number(best, "word_failure") <= 1e-9, "{channel}: {best:#}");
        let flags = best["flags"].as_str().unwrap();
        sandbox.expect(0, &format!("lmecc write-image {flags} page.bin -o {channel}.bin"));
        let cells = std::fs::metadata(sandbox.path(&format!("{channel}.bin"))).unwrap().len();
        assert_eq!(best["page_cells"], cells);
    }
}

#[test]
fn the_advice_comes_first_and_holds_at_its_bound_with_the_margin() {
    let sandbox = sandbox();
    let line = "lmecc explore --channel q8-relaxed.csv --target-failure 1e-9 --word-bits 128";
    let report = sandbox.json(line);
    for (at, row) in candidates(&report).iter().enumerate() {
        assert_eq!(row["meets_target"], number(row, "failure_upper_95") <= 1e-9, "{row:#}");
        assert_eq!(row["advised"], at < 2, "{row:#}");
    }
    let [page, word] = [0, 1].map(|at| &candidates(&report)[at]);
    assert!(page["flags"].as_str().unwrap().contains("--scramble"), "{page:#}");
    assert_eq!(
        word["flags"],
        "--code bch --levels 8 --data-cells 128 --guard 1 --errors 4 --use 0,3,6,7"
    );
    assert_finds(&report, "For pages, use row 1 (");
    assert_finds(&report, "For a word a clock, use row 2 (");

    // Its headroom is just the margin that it can bear.
    let headroom = number(word, "headroom");
    for (margin, meets) in [(headroom, true), (1.02 * headroom, false)] {
        let flags = word["flags"].as_str().unwrap();
        let report = sandbox.json(&format!("{line} --page-bytes 16 --margin {margin} {flags}"));
        let own = candidates(&report).iter().find(|row| row["asked_for"] == true).unwrap();
        assert_eq!(own["meets_target"], meets, "{own:#}");
    }
}

#[test]
fn pages_are_scrambled_only_where_that_matters() {
    let sandbox = Sandbox::new();
    let best = |options: &str| {
        let line = format!("lmecc explore --rber 1e-2 --word-bits 4 --page-bytes 252 {options}");
        sandbox.json(&line)["candidates"][0].take()
    };
    let rows = ["-q 2", "-q 4", "-q 4 --scramble=false"].map(best);
    let scrambles = |row: &Value| row["flags"].as_str().unwrap().contains("--scramble");
    assert_eq!(rows.each_ref().map(scrambles), [false, true, false]);
    assert!(rows.iter().all(|row| number(row, "worst_data_failure") <= 1e-6));
    assert!(number(&rows[2], "bits_per_cell") < number(&rows[1], "bits_per_cell"));
}

#[test]
fn a_code_for_a_log_holds_in_each_of_its_groups() {
    let sandbox = Sandbox::new();
    // Young cells rise from level 0, old ones fall from level 1, and a few are read in between.
    let rows = |age: u32, reads: u32, [up, down]: [u32; 2]| {
        let (zeros, ones) = (reads - up, reads - down);
        format!("0,0,{age},{zeros}\n0,1,{age},{up}\n1,0,{age},{down}\n1,1,{age},{ones}\n")
    };
    let log = [rows(1000, 9000, [0, 360]), rows(1, 9000, [45, 0]), rows(30, 20, [0, 0])].concat();
    sandbox.write("log.csv", format!("written,read,age,count\n{log}"));
    sandbox.write("old.csv", "9000,0\n360,8640\n");
    let line = "lmecc explore --word-bits 4 --page-bytes 60 --channel";
    sandbox.refused(&format!("{line} log.csv"), "Give --worst age");
    let [pooled, worst, old] = ["log.csv --worst none", "log.csv --worst age", "old.csv"]
        .map(|options| sandbox.json(&format!("{line} {options}"))["candidates"][0].take());
    assert_eq!((&worst["flags"], &worst["headroom"]), (&old["flags"], &old["headroom"]));
    assert!(number(&pooled, "bits_per_cell") > number(&worst, "bits_per_cell"));
    let group = |it: &Value| format!("{} {}", it["group"], it["failure_upper_95"].is_null());
    let groups = Vec::from_iter(worst["groups"].as_array().unwrap().iter().map(group));
    assert_eq!(groups, [r#""age=1" false"#, r#""age=30" true"#, r#""age=1000" false"#]);

    // So few reads at the last age vouch for less.
    sandbox.edit("log.csv", "count\n", &format!("count\n{}", rows(5000, 20, [0, 0])));
    let thin = sandbox.json(&format!("{line} log.csv --worst age"))["candidates"][0].take();
    assert!(number(&thin, "bits_per_cell") < number(&worst, "bits_per_cell"));
}

#[test]
fn stuck_cells_break_every_code_but_bch() {
    let line = "lmecc explore --channel q8-relaxed.csv --stuck 1e-4 --word-bits 32 --page-bytes 64 --confident=false";
    let report = sandbox().json(line);
    // Sixteen cells, of which three in four are read wrongly if they stick.
    assert_near(named(&report, "non-systematic, ranges"), "silent_failure", 1.2e-3, 1e-5);
    assert_eq!(best_word(&report)["meets_target"], true);
    for row in candidates(&report).iter().filter(|row| row["meets_target"] == true) {
        assert!(row["flags"].as_str().unwrap().starts_with("--code bch"), "{row:#}");
    }
}

#[test]
fn a_spare_area_gets_the_strongest_code_that_fits() {
    let sandbox = Sandbox::new();
    let line = "lmecc explore -q 8 --page-bytes 16384 --min-bits-per-cell 2.6667 --word-bits 16";
    for (rate, failure, verdict) in
        [(3.5e-3, 3e-15, "For pages, use row 1"), (5e-3, 7e-6, "such as LDPC")]
    {
        let report = sandbox.json(&format!("{line} --rber {rate}"));
        let best = &candidates(&report)[0];
        let flags = "--code bch --levels 8 --errors 136 --page-bytes 16384 --scramble --sectors 8";
        assert_eq!(best["flags"], flags);
        assert!(number(best, "page_cells") * 3.0 <= f64::from(8 * (16_384 + 2048)));
        assert_near(best, "word_failure", failure, 0.5 * failure);
        assert_finds(&report, verdict);
    }
}

#[test]
fn a_code_past_the_limits_of_hardware_is_named_without_flags() {
    let line = "lmecc explore --rber 1e-2 -q 2 --page-bytes 2048 --sectors 1 --word-bits 16";
    let report = Sandbox::new().json(line);
    assert!(named(&report, "t=276")["flags"].is_null());
    assert_finds(&report, "but lmecc does not generate it");
}

#[test]
fn a_target_for_pages_holds_all_their_words_together() {
    let sandbox = Sandbox::new();
    sandbox.write("pages.toml", "rber = 1e-4\nlevels = 2\ntarget-page-failure = 1e-6\n");
    let line = "lmecc explore --config pages.toml --word-bits 64 --page-bytes 4096";
    let pages = sandbox.json(line);
    for row in candidates(&pages) {
        assert_eq!(row["meets_target"], number(row, "page_failure") <= 1e-6, "{row:#}");
    }
    let words = sandbox.json(&format!("{line} --target-failure 1e-6"));
    assert_eq!(best_word(&words)["name"], "BCH (79,64) t=2, guard, Gray");
    assert_eq!(best_word(&pages)["name"], "BCH (86,64) t=3, guard, Gray");
}

#[test]
fn the_estimates_for_bch_are_near_what_synthesis_finds() {
    let sandbox = Sandbox::new();
    for code in ["-q 2 -k 32 -t 1 --guard", "-q 8 --use 0,3,6,7 -k 32 -t 2"] {
        let line =
            format!("lmecc explore --rber 1e-3 --word-bits 4 --page-bytes 1 --code bch {code}");
        let report = sandbox.json(&line);
        let row = candidates(&report).iter().find(|row| row["asked_for"] == true).unwrap();
        let measured = sandbox.json(&format!("lmecc synth --code bch {code} --area-only"));
        for core in ["encoder", "decoder"] {
            let luts = number(&measured[core], "luts");
            assert_near(&row[core], "luts", luts, 0.3 * luts);
            assert_eq!(row[core]["latency"], measured[core]["latency"]);
        }
    }
}

#[test]
fn no_error_seen_is_not_zero_and_the_reads_asked_for_suffice() {
    fn ranges(report: &Value) -> &Value {
        named(report, "non-systematic, ranges")
    }
    let sandbox = sandbox();
    let explore = "lmecc explore --word-bits 16 --page-bytes 64 --confident=false --channel";
    let report = sandbox.json(&format!("{explore} q8-relaxed.csv"));
    let best = ranges(&report);
    // Eight cells on four levels, each of which was read 2,016 times.
    assert_near(best, "failure_upper_95", 8.0 * 3.0 / (4.0 * 2016.0), 1e-4);
    assert_eq!(best["supported"], false);
    assert_near(best, "reads_needed", 4.8e7, 0.0);

    let scaled = |factor: f64| {
        let cell = |(at, cell): (usize, &str)| match cell.parse::<f64>() {
            Ok(count) if at > 0 => format!("{}", count * factor),
            _ => cell.to_owned(),
        };
        let line =
            |line: &str| line.split(',').enumerate().map(cell).collect::<Vec<_>>().join(",") + "\n";
        sandbox.read("q8-relaxed.csv").lines().map(line).collect::<String>()
    };
    let factor = (best["reads_needed"].as_f64().unwrap() / 16_128.0).ceil();
    sandbox.write("more.csv", scaled(factor));
    let more = sandbox.json(&format!("{explore} more.csv"));
    assert_near(ranges(&more), "failure_upper_95", 0.95e-6, 0.05e-6);
    assert_eq!(ranges(&more)["supported"], true);

    sandbox.write("shares.csv", scaled(1.0 / 2016.0));
    let shares = sandbox.json(&format!("{explore} shares.csv"));
    assert!(ranges(&shares)["failure_upper_95"].is_null());
    let shares = sandbox.json("lmecc explore --word-bits 4 --page-bytes 1 --channel shares.csv");
    assert_finds(&shares, "No code is advised: shares.csv holds probabilities");
    assert!(candidates(&shares).iter().all(|row| row["advised"] == false));
    let counted = sandbox.json(&format!("{explore} shares.csv --reads-per-level 2016"));
    let bound = best["failure_upper_95"].as_f64().unwrap();
    assert_near(ranges(&counted), "failure_upper_95", bound, 1e-12);
}

#[test]
fn a_judge_finds_against_ranges_that_fit_only_fresh_cells() {
    let line = "lmecc explore --word-bits 32 --channel q16-fresh.csv --judge q16-relaxed.csv --confident=false";
    let report = sandbox().json(line);
    let fitted = named(&report, "non-systematic, ranges");
    assert_eq!((&fitted["fitted_failure"], &fitted["meets_target"]), (&0.0.into(), &false.into()));
    assert_finds(&report, "would be the choice, but on q16-relaxed.csv it fails");
}

#[test]
fn a_seed_gives_one_report_on_any_number_of_threads() {
    let sandbox = sandbox();
    let run = |threads: &str, seed: u32| {
        let line =
            format!("lmecc explore --channel q8-fresh.csv --word-bits 16 --json --seed {seed}");
        let ran = crate::common::Ran::of(sandbox.command(&line).env("RAYON_NUM_THREADS", threads));
        ran.json()["candidates"].clone()
    };
    let report = run("1", 7);
    assert_eq!(report, run("3", 7));
    assert_ne!(report, run("3", 8));
}

#[test]
fn odd_channels_get_an_explanation_or_their_own_family() {
    let sandbox = Sandbox::new();
    for (matrix, expected) in [
        (
            "500,0,0,0\n0,500,0,0\n0,0,500,0\n0,0,0,500",
            "holds no error, so there is nothing to fit a code to. That is not a rate of zero: up to 0.15%",
        ),
        ("9,9,9,9\n9,9,9,9\n9,9,9,9\n9,9,9,9", "For pages, no code is advised: no code meets 1e-6"),
        ("0,9\n9,0", "For pages, no code is advised"),
        (
            "997,2,0,1\n2,995,2,1\n1,2,995,2\n1,0,2,997",
            "(BCH (41,16) t=4, guard, subset of 2 levels: 0, 3)",
        ),
        ("9999,1\n3,9997", "--code unidirectional"),
        ("90,10,0,0,0\n0,90,10,0,0\n0,0,90,10,0\n0,0,0,90,10\n10,0,0,0,90", "--code pairs"),
    ] {
        sandbox.write("odd.csv", matrix);
        let text = sandbox
            .expect(0, "lmecc explore --channel odd.csv --word-bits 16 --page-bytes 2")
            .stdout;
        assert!(text.split_whitespace().collect::<Vec<_>>().join(" ").contains(expected), "{text}");
        assert!(!text.contains("NaN") && !text.contains("-0"), "{text}");
    }
}

#[test]
fn bad_options_are_refused_before_anything_is_written() {
    let sandbox = sandbox();
    sandbox.write("notes.html", "<p>Mine</p>");
    sandbox.write("short.csv", "9,1\n1\n1,9\n");
    for (options, cause) in [
        ("--target-failure 0", "from 1e-30 to below 1"),
        ("--target-failure -1", "from 1e-30 to below 1"),
        ("--target-failure NaN", "from 1e-30 to below 1"),
        ("--word-bits 64,5000", "the nearest is 1024"),
        ("--page-bytes 0", "the nearest is 1"),
        ("--page-bytes 16384 --sectors 2", "the nearest is 8"),
        ("--target-failure 1e-6 --target-page-failure 1e-6", "drop one"),
        ("--target-page-failure 1", "the chance that a page fails"),
        ("--min-bits-per-cell 3", "such as 2.67"),
        ("--min-bits-per-cell NaN", "a number above 0"),
        ("--margin 0.5", "try --margin 3"),
        ("--margin NaN", "try --margin 3"),
        ("--worst age", "this is a matrix"),
        ("--stuck 2", "from 0 to 1"),
        ("--rber 1e-3", "cannot be used with"),
        ("--judge q16-fresh.csv", "q16-fresh.csv has 16 levels"),
        ("--judge short.csv", "short.csv: line 2"),
        ("--reads-per-level 9", "holds counts"),
        ("-q 16 -l 1 -k 4", "the code is for 16 levels"),
        ("-k 4 --reach 0-1,0-2,0-1,2-4,3-5,4-6,5-6,7-7", "lacks the level itself"),
        ("--html notes.html", "notes.html exists"),
        ("--html q8-fresh.csv --force", "is also an input"),
    ] {
        let page = if options.contains("--html") { "" } else { "--html new.html" };
        let line = format!("lmecc explore --channel q8-fresh.csv {page} {options}");
        sandbox.refused(&line, cause);
    }
    assert_eq!(sandbox.read("notes.html"), "<p>Mine</p>");
    sandbox.refused("lmecc explore", "--channel FILE, or with --rber P -q N");
    sandbox.refused("lmecc explore --rber 1e-3", "add -q");
    sandbox.refused("lmecc explore --rber 1e-3 -q 4 --confident", "add --reads-per-level");
}

/// Cells that only fall, with a row for each level read.
const BY_READ: &str = "980 30 0 0\n0 700 25 0\n0 0 800 10\n0 0 0 900\n";

#[test]
fn rows_names_the_side_of_a_matrix_and_still_shapes_an_array() {
    let sandbox = sandbox();
    sandbox.write("m.txt", BY_READ);
    sandbox.write("both.toml", "code = 'array'\nrows = [2, 'read']\ncols = 3\n");
    sandbox.write("side.toml", "rows = 'written'\n");
    let explore = "lmecc explore --word-bits 8 --page-bytes 2 --channel";
    sandbox.refused(&format!("{explore} m.txt"), "give --rows written");
    sandbox.refused(&format!("{explore} m.txt --rows columns"), "expected `written` or `read`");
    sandbox.refused(&format!("{explore} q8-fresh.csv --rows read"), "contradicts its labels");
    for (options, has_array) in [
        ("--rows read --judge m.txt", false),
        ("--config side.toml --rows read", false),
        ("--rows read --code array --rows 2 --cols 3", true),
        ("--code array --rows 2 --cols 3 --rows=READ", true),
        ("--config both.toml", true),
    ] {
        let report = sandbox.json(&format!("{explore} m.txt {options}"));
        assert_near(&report["channel"]["by_level"][1]["errors"], "-1", 30.0 / 730.0, 1e-12);
        let own = candidates(&report).iter().find(|row| row["asked_for"] == true);
        assert_eq!(own.map(|row| &row["name"]), has_array.then_some(&"array, 2x3".into()));
    }
    // One config serves every command.
    assert_eq!(sandbox.json("lmecc info --config both.toml -q 4")["n"], 6);
}

#[test]
fn each_report_opens_with_how_the_file_was_read() {
    let sandbox = Sandbox::new();
    sandbox.write("m.txt", BY_READ);
    let line = "lmecc explore --word-bits 8 --page-bytes 2 --channel m.txt --rows read";
    let sentence =
        "m.txt was read as a matrix of counts whose rows are levels read, as --rows says.";
    let text = sandbox.expect(0, &format!("{line} --html report.html")).stdout;
    assert_eq!(text.lines().next(), Some(sentence));
    assert_eq!(sandbox.json(line)["channel"]["read_as"], sentence);
    let html = sandbox.read("report.html");
    assert!(html.contains(&format!("</h1>\n<p class=\"read-as\">{sentence}</p>")), "{html}");
}

#[test]
fn the_levels_of_a_subset_are_named() {
    let sandbox = sandbox();
    let line = "lmecc explore --channel q8-relaxed.csv --word-bits 64 --target-failure 1e-9";
    let text = sandbox.expect(0, &format!("{line} --html report.html")).stdout;
    for report in
        [text.split_whitespace().collect::<Vec<_>>().join(" "), sandbox.read("report.html")]
    {
        assert!(report.contains("--use 0,3,6,7"), "{report}");
        assert!(report.contains("subset of 4 levels: 0, 3, 6, 7)"), "{report}");
    }
}

#[test]
fn a_small_sample_gets_no_advice_but_the_reads_that_would_do() {
    let sandbox = Sandbox::new();
    let explore = |reads: f64| {
        sandbox.write("few.csv", format!("{reads},0\n0,{reads}\n"));
        sandbox.json("lmecc explore --channel few.csv --word-bits 16 --page-bytes 128")
    };
    let report = explore(3.0);
    assert!(candidates(&report).iter().all(|row| row["advised"] == false));
    assert_finds(&report, "For pages, no code is advised: the sample is too small");
    assert_finds(&report, "For a word a clock, no code is advised: the sample is too small");
    let needed = number(named(&report, "t=4, guard"), "reads_needed");
    assert_finds(
        &report,
        &format!("about {needed} reads with the same rates: {} more", needed - 6.0),
    );
    assert_finds(&explore((needed / 2.0).ceil()), "For a word a clock, use row");
}
