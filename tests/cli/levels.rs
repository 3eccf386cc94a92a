//! `lmecc levels`, as a user runs it.

use std::collections::BTreeMap;

use crate::common::json::{Value, json};
use crate::common::{Ran, Sandbox, repo};
use lmecc_model::random::Random;

const COLUMNS: &str = "--target target --read read";
/// With this target the search for a code is short.
const QUICK: &str = "--word-bits 16 --page-bytes 16 --target-failure 0.01";

/// A folder with `1.csv` and `2.csv`, the counts of the two chips.
fn chips() -> Sandbox {
    let sandbox = Sandbox::new();
    for chip in [1, 2] {
        let counts = repo(&format!("examples/analog/rram-chip{chip}.csv"));
        std::fs::copy(counts, sandbox.path(&format!("{chip}.csv"))).unwrap();
    }
    sandbox
}

/// The target and the read of each cell.
fn cells(sandbox: &Sandbox, file: &str) -> Vec<(f64, f64)> {
    let row = |line: &str| {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        vec![(row[0], row[1]); row[row.len() - 1] as usize]
    };
    sandbox.read(file).lines().skip(1).flat_map(row).collect()
}

fn write(sandbox: &Sandbox, file: &str, cells: impl IntoIterator<Item = (f64, f64)>) {
    let rows: String =
        cells.into_iter().map(|(target, read)| format!("{target},{read}\n")).collect();
    sandbox.write(file, format!("target,read\n{rows}"));
}

fn plan(sandbox: &Sandbox, options: &str) -> Value {
    sandbox.json(&format!("lmecc levels {options} {COLUMNS} {QUICK}"))["plans"][0].take()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

fn percent(plan: &Value, key: &str) -> f64 {
    100.0 * plan[key].as_f64().unwrap()
}

/// The counts that a plan's targets and thresholds give, from the cells alone.
fn recount(plan: &Value, cells: &[(f64, f64)]) -> Value {
    let (targets, thresholds) = (numbers(&plan["targets"]), numbers(&plan["thresholds"]));
    let mut counts = vec![vec![0; targets.len()]; targets.len()];
    for &(target, read) in cells {
        if let Some(level) = targets.iter().position(|&known| known == target) {
            counts[level][thresholds.iter().filter(|&&threshold| read >= threshold).count()] += 1;
        }
    }
    json!(counts)
}

/// The plan that a report advises: `best_q` or `best_word_q`.
fn advised<'a>(report: &'a Value, key: &str) -> &'a Value {
    report["plans"].as_array().unwrap().iter().find(|plan| plan["q"] == report[key]).unwrap()
}

/// Stores random pages and zeros under a plan's code, and reads each cell as one of `cells` of its target
/// was read. `read-image` must give all of them back.
fn assert_keeps_pages(sandbox: &Sandbox, plan: &Value, cells: &[(f64, f64)], pages: usize) {
    let (flags, mut random) = (plan["best"]["flags"].as_str().unwrap(), Random::new(1, 0));
    let reads = |counts: &Value| {
        let of_level = |(count, level): (f64, u8)| vec![level; count as usize];
        numbers(counts).into_iter().zip(0..).flat_map(of_level).collect::<Vec<_>>()
    };
    let reads: Vec<_> = recount(plan, cells).as_array().unwrap().iter().map(reads).collect();
    let mut data = vec![0; 2 * pages * 1024];
    data[pages * 1024..].fill_with(|| random.bits() as u8);
    sandbox.write("data.bin", &data);
    sandbox.expect(0, &format!("lmecc write-image {flags} data.bin -o cells.img"));
    let mut image = std::fs::read(sandbox.path("cells.img")).unwrap();
    for cell in &mut image {
        let reads = &reads[usize::from(*cell)];
        *cell = reads[random.below(reads.len())];
    }
    sandbox.write("cells.img", image);
    sandbox.expect(0, &format!("lmecc read-image {flags} cells.img -o back.bin"));
    assert!(std::fs::read(sandbox.path("back.bin")).unwrap() == data, "{flags}");
}

#[test]
fn the_advice_from_one_chip_loses_no_page_on_the_other() {
    let sandbox = chips();
    for (own, other) in [("1.csv", "2.csv"), ("2.csv", "1.csv")] {
        let report = sandbox.json(&format!("lmecc levels {own} {COLUMNS}"));
        let (plan, others) = (advised(&report, "best_q"), cells(&sandbox, other));
        assert!(plan["best"]["bits_per_cell"].as_f64() > Some(2.0), "{plan}");
        assert_keeps_pages(&sandbox, plan, &others, 1000);
        let word = advised(&report, "best_word_q");
        assert!(word["best_word_cores"]["flags"].as_str().unwrap().contains("--guard"));

        // `--plan` finds the same, and chooses nothing.
        sandbox.write("plan.json", report.to_string());
        let rated = sandbox.json(&format!("lmecc levels {other} {COLUMNS} --plan plan.json"));
        for (key, code) in [("best_q", "best"), ("best_word_q", "best_word_cores")] {
            let (before, now) = (advised(&report, key), advised(&rated, key));
            assert_eq!(now["counts"], recount(before, &others));
            assert_eq!(now[code]["flags"], before[code]["flags"]);
            assert!(now[code]["worst_data_failure"].as_f64().unwrap() < 1e-6, "{now}");
        }
    }
}

#[test]
fn the_advice_for_all_ages_loses_no_page_at_any() {
    let sandbox = chips();
    std::fs::copy(repo("examples/analog/rram-ages-chip1.csv"), sandbox.path("ages.csv")).unwrap();
    let line = format!("lmecc levels ages.csv {COLUMNS}");
    sandbox.refused(&line, "Give --worst seconds");
    let report = sandbox.json(&format!("{line} --worst seconds"));
    let (plan, text) = (advised(&report, "best_q"), sandbox.read("ages.csv"));
    let ages = ["0", "0.1", "1", "10", "100", "1000", "10000", "100000"];
    for (at, age) in ages.into_iter().enumerate() {
        let rows = text.lines().filter(|row| row.split(',').nth(2) == Some(age));
        sandbox.write("age.csv", rows.fold("header".to_owned(), |all, row| all + "\n" + row));
        let (cells, pages) = (cells(&sandbox, "age.csv"), if at == 7 { 1000 } else { 50 });
        assert_eq!(plan["groups"][at]["group"], format!("seconds={age}"));
        assert_keeps_pages(&sandbox, plan, &cells, pages);
    }

    // A plan for young cells does not last, and `--plan` says so.
    sandbox.write(
        "young.json",
        sandbox.json(&format!("lmecc levels 1.csv {COLUMNS} -q 8")).to_string(),
    );
    let rate = format!("{line} --worst seconds --plan young.json");
    let code = sandbox.json(&rate)["plans"][0]["best"].take();
    assert!(
        code["meets_target"] == false && code["worst_data_failure"].as_f64() > Some(0.5),
        "{code}"
    );
    sandbox.refused(&format!("{rate} -q 4"), "young.json has only plans of 8 levels");
    sandbox.refused(&format!("{rate} --judge 2.csv"), "drop --judge");
    sandbox.edit("young.json", "\"thresholds\":[", "\"thresholds\":[99,");
    sandbox.refused(&rate, "the plan of 8 targets is damaged");
}

#[test]
fn no_code_is_advised_on_reads_that_cannot_vouch_for_one() {
    let sandbox = Sandbox::new();
    sandbox.write("few.csv", "target,read,count\n0,0,5\n9,9,5\n");
    let line = format!("lmecc levels few.csv {COLUMNS}");
    let report = sandbox.json(&line);
    assert!(report["best_q"].is_null() && report["plans"][0]["best"].is_null(), "{report}");
    assert!(report["findings"][0].as_str().unwrap().contains("To vouch for it would take about"));
    assert!(!sandbox.expect(0, &line).stdout.contains("--code"));
}

#[test]
fn exact_plans_reach_the_optimum_and_default_ones_hold_on_the_other_chip() {
    let (sandbox, mut judged) = (chips(), 0.0);
    for (own, other, optimum) in [("1.csv", "2.csv", 0.260), ("2.csv", "1.csv", 0.215)] {
        let exact = plan(&sandbox, &format!("{own} -q 8 --exact"));
        assert!((percent(&exact, "bit_error_rate") - optimum).abs() < 0.001, "{exact}");
        assert!(percent(&exact, "cross_validated_misread") > 1.3 * percent(&exact, "misread"));
        assert_eq!(exact["counts"], recount(&exact, &cells(&sandbox, own)));

        let usual = plan(&sandbox, &format!("{own} -q 8 --judge {other}"));
        assert_eq!(usual["judged_counts"], recount(&usual, &cells(&sandbox, other)));
        judged += percent(&usual, "judged_bit_error_rate") / 2.0;
    }
    assert!(judged < 0.62, "{judged}");
}

#[test]
fn the_code_is_that_of_explore_on_the_judged_counts() {
    let sandbox = chips();
    let line = format!("lmecc levels 1.csv {COLUMNS} -q 8 --judge 2.csv -o channel.csv");
    sandbox.json(&format!("{line} {QUICK}"));
    // The first run's file is replaced.
    let plan = sandbox.json(&line)["plans"][0].take();
    let ranking = sandbox.json("lmecc explore --channel channel.csv");
    let rows = ranking["candidates"].as_array().unwrap();
    assert_eq!(plan["best"], rows[0]);
    assert_eq!(
        ranking["channel"]["misread"].as_f64().map(|rate| format!("{rate:.9}")),
        plan["judged_misread"].as_f64().map(|rate| format!("{rate:.9}"))
    );
    sandbox.expect(0, &format!("lmecc info {}", plan["best"]["flags"].as_str().unwrap()));

    sandbox.edit("channel.csv", "\n0,", "\n0,1");
    sandbox.refused(&line, "--force");
    sandbox.refused(&line.replace("channel.csv", "2.csv --force"), "is also an input");
}

#[test]
fn without_a_judge_the_code_is_chosen_on_reads_that_were_held_out() {
    let sandbox = chips();
    let plan = plan(&sandbox, "1.csv -q 8 --exact -o fitted.csv");
    let row = |row: (usize, &Value)| format!("{},{}\n", row.0, row.1).replace(['[', ']'], "");
    let rows =
        |key: &str| plan[key].as_array().unwrap().iter().enumerate().map(row).collect::<String>();
    assert!(sandbox.read("fitted.csv").contains(&rows("counts")));
    sandbox
        .write("held.csv", format!("written,0,1,2,3,4,5,6,7\n{}", rows("cross_validated_counts")));
    let ranking = sandbox.json(&format!("lmecc explore --channel held.csv {QUICK} --margin 3"));
    assert_eq!(plan["best"], ranking["candidates"][0]);
}

#[test]
fn each_number_of_levels_gets_a_plan_and_the_densest_is_named() {
    let sandbox = chips();
    let few = cells(&sandbox, "1.csv").into_iter().filter(|cell| cell.0 % 12.0 == 0.0);
    write(&sandbox, "few.csv", few.chain([(99.0, 70.0)]));
    let line = format!("lmecc levels few.csv {COLUMNS} {QUICK}");
    let report = sandbox.json(&line);
    let plans = report["plans"].as_array().unwrap();
    assert_eq!(plans.iter().map(|plan| &plan["q"]).collect::<Vec<_>>(), [2, 3, 4, 5]);
    let ran = sandbox.expect(0, &line);
    for (q, code) in [("best_q", "best"), ("best_word_q", "best_word_cores")] {
        let density = |plan: &&Value| Some(plan[code].get("bits_per_cell")?.as_f64()?.to_bits());
        let best = plans.iter().max_by_key(density).unwrap();
        assert_eq!(report[q], best["q"]);
        assert!(ran.stdout.contains(best[code]["flags"].as_str().unwrap()), "{}", ran.stdout);
    }
    assert!(ran.stderr.contains("1 of its targets have too few reads"), "{}", ran.stderr);
}

#[test]
fn the_order_of_rows_their_counts_and_the_unit_do_not_matter() {
    let sandbox = chips();
    let (mut cells, counted) = (cells(&sandbox, "1.csv"), plan(&sandbox, "1.csv -q 6"));
    cells.reverse();
    write(&sandbox, "cells.csv", cells.clone());
    assert_eq!(plan(&sandbox, "cells.csv -q 6"), counted);

    // Resistances fall as these targets rise, over seven decades.
    let ohms: Vec<_> =
        cells.iter().map(|&(target, read)| (target, 1e9 / 1.3f64.powf(read))).collect();
    write(&sandbox, "ohms.csv", ohms.clone());
    let [codes, exact] =
        ["1", "ohms"].map(|file| plan(&sandbox, &format!("{file}.csv -q 8 --exact")));
    assert!((percent(&exact, "misread") - percent(&codes, "misread")).abs() < 1e-9);
    assert_eq!(exact["counts"], recount(&exact, &ohms));
    assert!(numbers(&exact["targets"]).is_sorted_by(|a, b| a > b));
    let usual = plan(&sandbox, "ohms.csv -q 8");
    assert!(percent(&usual, "cross_validated_bit_error_rate") < 0.65, "{usual}");
}

#[test]
fn bins_group_a_first_read_by_quantile_and_serve_the_judge_too() {
    let sandbox = Sandbox::new();
    let cell = |at: u32| {
        let first = (1e3 * 1.005f64.powi(at as i32)).round();
        (first, first * (1.0 + f64::from(at * 37 % 11) / 50.0))
    };
    write(&sandbox, "first.csv", (0..2000).step_by(2).map(cell));
    write(&sandbox, "second.csv", (1..2000).step_by(2).map(cell));
    sandbox.refused(&format!("lmecc levels first.csv {COLUMNS}"), "group them with --bins");
    let plan = plan(&sandbox, "first.csv --bins 8 -q 4 --judge second.csv");
    let diagonal = json!([[125, 0, 0, 0], [0, 125, 0, 0], [0, 0, 125, 0], [0, 0, 0, 125]]);
    assert_eq!((&plan["counts"], &plan["judged_counts"]), (&diagonal, &diagonal));
    assert_eq!(numbers(&plan["windows"][0]), [cell(0).0, cell(248).0]);
    assert_eq!(plan["targets"][0], cell(124).0);
}

#[test]
fn a_config_file_and_standard_input_give_the_same() {
    let sandbox = chips();
    sandbox.write("levels.toml", "target = 1\nread = 'READ'\nlevels = 4\nexact = true\n");
    let mut piped = sandbox.command(&format!("lmecc levels - --config levels.toml {QUICK} --json"));
    let piped = Ran::of(piped.write_stdin(sandbox.read("1.csv"))).json();
    assert_eq!(piped["plans"][0], plan(&sandbox, "1.csv -q 4 --exact"));
    sandbox.write("synth.toml", "target = 'ecp5'\n");
    sandbox.refused("lmecc synth --config synth.toml", "line 1: `target` names a column");
}

#[test]
fn too_few_reads_are_said() {
    let sandbox = Sandbox::new();
    let mut counts = BTreeMap::from([(0, 200), (1, 40), (2, 4)]);
    let mut run = |status, options: &str| {
        let rows: String =
            counts.iter().map(|(at, count)| format!("{at},{at},{count}\n")).collect();
        sandbox.write("few.csv", format!("target,read,count\n{rows}"));
        counts.insert(2, 5);
        sandbox.expect(status, &format!("lmecc levels few.csv {COLUMNS} {QUICK} {options}")).stderr
    };
    assert!(run(2, "-q 3").contains("1 of its 3 have too few reads: each needs 5; try -q 2"));
    assert!(run(0, "-q 3").contains("level 2 of 3 has only 5 reads"));
}

#[test]
fn refusals_name_the_cause_and_write_nothing() {
    let sandbox = chips();
    sandbox.write("other.csv", "target,read\n100,1\n101,2\n");
    for (options, cause) in [
        ("-o out.csv", "say which with -q"),
        ("-q 8 -o out --html ./out", "the same file"),
        ("-q 1", "the nearest is -q 2"),
        ("-q 61 --html out.html", "61 levels need 61 targets, but it has only 60"),
        ("-q 8 --bins 4", "try --bins 64"),
        ("-q 4 --min-bits-per-cell 2", "no room for check cells"),
        ("-q 4 --judge other.csv -o out.csv", "other.csv lacks reads of targets"),
        ("--worst age", "--worst: there is no column `age`"),
        ("--plan 2.csv", "2.csv: this is no report of lmecc levels --json"),
        ("--judge none.csv", "none.csv: No such file"),
        (
            "--read ohms",
            "no column `ohms`; the columns of line 1 are 1 `target`, 2 `read`, 3 `count`",
        ),
    ] {
        sandbox.refused(&format!("lmecc levels 1.csv {COLUMNS} {options}"), cause);
    }
    sandbox.refused("lmecc levels 1.csv", "--read COLUMN; the columns of line 1 are 1 `target`");
}
