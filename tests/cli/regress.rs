//! `lmecc regress`: suites, shards, merging, and what is refused.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::common::json::{Value, json};
use crate::common::{Ran, Sandbox, repo};

const CODE: &str = "levels = 6\ndata-cells = 2\ndown = 1\n";
const AWKWARD_NAME: &str = "../<a> & \"b\" $(touch c) ]]> 'd'";

fn column(results: &Value, key: &str) -> Vec<Value> {
    results["cases"].as_array().unwrap().iter().map(|case| case[key].clone()).collect()
}

fn shipped(suite: &str) -> String {
    let path = repo(&format!("testbenches/suites/{suite}.toml"));
    shlex::try_quote(path.to_str().unwrap()).unwrap().into_owned()
}

#[test]
fn the_smoke_suite_passes_and_reaches_every_status_and_error_size() {
    let results = Sandbox::new().json(&format!("lmecc regress {}", shipped("smoke")));
    assert_eq!([&results["failed"], &results["mismatches"]], [0, 0]);
    let commands = json!(column(&results, "command")).to_string();
    for flag in lmecc_model::codes::family_names().into_iter().skip(1).chain(["--page-bytes"]) {
        assert!(commands.contains(flag), "no case has {flag}");
    }
    for case in results["cases"].as_array().unwrap() {
        let (report, command) = (&case["report"], case["command"].as_str().unwrap());
        let share = |kind: &str| {
            let share = &report["coverage"][kind];
            share["reached"].as_f64().unwrap() / share["total"].as_f64().unwrap()
        };
        assert!(share("lines") > 0.95 && share("toggles") > 0.8, "{case}");
        if command.contains("--channel") {
            assert!(share("error_sizes") < 1.0, "measured errors are never two levels: {case}");
        } else {
            assert_eq!(share("error_sizes"), 1.0, "{case}");
            assert!(report["clean"] != 0 && report["uncorrectable"] != 0, "{case}");
            let detects_only = case["name"].as_str().unwrap().contains("detect");
            assert_eq!(report["corrected"] == 0, detects_only, "{case}");
        }
    }
}

#[test]
fn a_folder_of_configs_gives_a_case_for_each() {
    let sandbox = Sandbox::new();
    sandbox
        .write("suite.toml", "down = 1\n[[case]]\nname = 'all'\nconfigs = 'codes'\nstages = 2\n");
    sandbox.refused("lmecc regress suite.toml --list", "suite.toml: line 2: codes");
    std::fs::create_dir(sandbox.path("codes")).unwrap();
    sandbox.write("codes/notes.txt", "");
    sandbox.refused("lmecc regress suite.toml --list", "make 0 cases");
    sandbox.write("codes/b.toml", "levels = 8\ndata-cells = 2\ndown = 2\nstages = 5");
    sandbox.write("codes/a.toml", "levels = 4\ndata-cells = 1");
    let listed = sandbox.expect(0, "lmecc regress suite.toml --list").stdout;
    let places =
        ["all a", "--levels 4 --data-cells 1 --down 1 --stages 2", "all b", "--down 2 --stages 2"];
    let places = places.map(|text| listed.find(text).unwrap_or_else(|| panic!("{text}: {listed}")));
    assert!(places.is_sorted(), "{listed}");
    sandbox.refused("lmecc regress suite.toml -o codes/a.toml --force", "also an input");
}

#[test]
fn failures_stop_nothing_and_shards_merge_into_the_whole() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "lmecc gen -q 6 -k 2 -l 1 --stages 1 -o 'suite/bad rtl'");
    sandbox.edit("suite/bad rtl/lmecc_dec.v", "in_ready = advance", "in_ready = out_ready");
    sandbox.write(
        "suite/mixed.toml",
        format!(
            "words = 3000\ncoverage = false\n{CODE}\
             [[case]]\nname = {}\ndesign = 'bad rtl'\n\
             [[case]]\nname = 'good'\nmatrix.seed = [1, 2]\n\
             [[case]]\nname = 'endless'\nwords = 1e15\ntimeout = 1\n",
            json!(AWKWARD_NAME)
        ),
    );
    for file in ["lmecc_dec.v", "manifest.json"] {
        let line = format!("lmecc regress suite/mixed.toml --force --junit 'suite/bad rtl/{file}'");
        sandbox.refused(&line, "also an input");
    }
    let regress = "lmecc regress suite/mixed.toml --cache cache";
    let ran = sandbox.expect(1, &format!("{regress} -j 1 --junit all.xml --json"));
    let whole = ran.json();
    assert_eq!(column(&whole, "name"), [AWKWARD_NAME, "good seed=1", "good seed=2", "endless"]);
    assert_eq!(column(&whole, "result"), ["failed", "passed", "passed", "timeout"]);
    assert_eq!(sandbox.list("cache").len(), 2, "one build for each design");
    assert_eq!(sandbox.list(""), ["all.xml", "cache", "suite"]);

    let repeat = whole["cases"][0]["command"].as_str().unwrap();
    assert!(ran.stderr.contains(repeat));
    let again = sandbox.expect(1, &format!("{repeat} --cache cache --json")).json();
    assert_eq!(again["first_mismatch"], whole["cases"][0]["report"]["first_mismatch"]);

    let xml = sandbox.read("all.xml");
    let name = "../&lt;a&gt; &amp; &quot;b&quot; $(touch c) ]]&gt; &apos;d&apos;";
    assert!(xml.contains(&format!(" name=\"{name}\" ")), "{xml}");
    assert_eq!(
        ["<testcase ", "<failure ", "<error "].map(|tag| xml.matches(tag).count()),
        [4, 1, 1]
    );

    sandbox.expect(1, &format!("{regress} --shard 1/3 -o 1.json"));
    sandbox.expect(0, &format!("{regress} --shard 2/3 -o 2.json"));
    sandbox.expect(0, &format!("{regress} --shard 3/3 -o 3.json"));
    let merged = sandbox.expect(1, "lmecc regress --merge 3.json 1.json 2.json --json").json();
    assert_eq!(column(&merged, "result"), column(&whole, "result"));
    for key in ["words", "cycles", "mismatches", "clean", "silent", "passed", "failed"] {
        assert_eq!(merged[key], whole[key], "{key}");
    }
    let partial = sandbox.expect(1, "lmecc regress --merge 2.json 3.json --junit all.xml");
    assert!(partial.stdout.contains("2 of the 4 cases are in none"), "{partial:?}");
    assert!(sandbox.read("all.xml").contains("errors=\"1\""));

    sandbox.expect(0, &format!("{regress} --shard 9/9 --seed 5 --words 7 -o other.json"));
    sandbox.refused("lmecc regress --merge 2.json other.json", "different cases");
    sandbox.refused("lmecc regress --merge 2.json 2.json", "each shard once");
    sandbox.refused("lmecc regress --merge all.xml", "all.xml: line 1: not results");
    sandbox.refused("lmecc regress --merge 2.json -o 2.json", "also an input");

    // A run that is killed outright keeps what it had finished.
    sandbox.write(
        "long.toml",
        format!("coverage = false\n{CODE}[[case]]\nmatrix.words = [100, 1e15]"),
    );
    let mut running = Command::new(env!("CARGO_BIN_EXE_lmecc"))
        .args("regress long.toml -j 1 --cache cache -o killed.json --junit killed.xml".split(' '))
        .current_dir(sandbox.path(""))
        .env("TMPDIR", sandbox.path(""))
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let first_line = BufReader::new(running.stderr.take().unwrap()).lines().next();
    running.kill().unwrap();
    running.wait().unwrap();
    assert!(first_line.unwrap().unwrap().starts_with("[1/2] pass"));
    let kept = sandbox.expect(1, "lmecc regress --merge killed.json --json").json();
    assert_eq!(column(&kept, "result"), ["passed", "unfinished"]);
    assert!(sandbox.read("killed.xml").contains("type=\"unfinished\""));
}

#[test]
fn a_matrix_gives_every_combination_and_samples_follow_the_seed() {
    let sandbox = Sandbox::new();
    let suite = format!(
        "{CODE}stages = 1\n[[case]]\nprefix = 'p'\nmhz = 50\n[case.matrix]\nlevels = [4, 8]\nblock = ['default', 1]\n"
    );
    let utf16: Vec<_> = format!("\u{feff}{}", suite.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    sandbox.write("plain.toml", &suite);
    sandbox.write("windows.toml", utf16);
    let listed = sandbox.json("lmecc regress plain.toml --list");
    let command = |levels, block| {
        format!(
            "lmecc cosim --levels {levels} --data-cells 2 --down 1{block} --name p --mhz 50.0 --seed 1"
        )
    };
    assert_eq!(
        column(&listed, "command"),
        [(4, ""), (4, " --block 1"), (8, ""), (8, " --block 1")]
            .map(|(q, block)| command(q, block))
    );
    assert_eq!(sandbox.json("lmecc regress windows.toml --list"), listed);

    // No code of 2 levels exists, so those draws are passed over.
    sandbox.write("random.toml", format!("{CODE}[[case]]\nsamples = 4\n[case.matrix]\nlevels = [2, 4, 5]\nstages = [0, 1, 2, 3, 4]"));
    let draw = |seed: u32| {
        column(&sandbox.json(&format!("lmecc regress random.toml --list --seed {seed}")), "name")
    };
    assert!(draw(1).len() == 4 && draw(1) == draw(1) && draw(1) != draw(2));
    assert!(!json!(draw(1)).to_string().contains("levels=2"));
}

#[test]
fn the_shipped_suites_are_accepted_and_the_long_one_has_a_billion_words() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc regress {} --list", shipped("mutation")));
    let listed = sandbox.expect(0, &format!("lmecc regress {} --list", shipped("long"))).stdout;
    let words = listed
        .split("--words ")
        .skip(1)
        .map(|rest| rest.split(' ').next().unwrap().parse::<u64>().unwrap());
    assert!(words.sum::<u64>() >= 1_000_000_000);
}

#[test]
fn a_bad_suite_is_refused_with_its_line_before_anything_runs() {
    let sandbox = Sandbox::new();
    let hundred = format!("{:?}", Vec::from_iter(1..=100));
    let explosion = [
        "seed",
        "words",
        "levels",
        "data-cells",
        "stages",
        "down",
        "up",
        "block",
        "guard",
        "user-bits",
    ]
    .map(|key| format!("matrix.{key} = {hundred}\n"));
    for (case, cause) in [
        ("", "no cases"),
        ("[case]", "line 4: begin each case with [[case]]"),
        ("[[cases]]", "only sections are"),
        ("[[case]]\nlevel = 8", "line 5: unknown option \"level\"; the nearest is \"levels\""),
        ("[[case]]\nWords = 8", "the nearest is \"words\""),
        ("[[case]]\nwords = -1", "line 5: words must be"),
        ("[[case]]\ntimeout = inf", "line 5: `timeout`: not a finite number"),
        ("[[case]]\nstages = [1, 2]", "goes under [case.matrix]"),
        ("[[case]]\nmatrix.stages = []", "needs a list"),
        ("[[case]]\nname = \"a\\u0001\"", "one line"),
        ("[[case]]\nname = 'a'\n[[case]]\nname = 'a'", "line 6: there are two cases"),
        (
            "[[case]]\n[[case]]\nmatrix.levels = [8, 2]",
            "line 5: case `case 2 levels=2`: 2 levels are too few",
        ),
        ("[[case]]\nstages = 1\nmhz = 50", "--mhz chooses"),
        ("[[case]]\ndesign = 'rtl'\nskid = true", "drop skid"),
        ("[[case]]\nchannel = 'absent.csv'", "absent.csv"),
        ("[[case]]\nsamples = 2\nmatrix.levels = [2, 4]", "only 1 of 2 samples"),
        ("[[case]]\nsamples = 99999999999", "limit of 10000 cases"),
        (&format!("[[case]]\n{}", explosion.concat()), "limit of 10000 cases"),
        ("[[case]]\nreach = [[[1]]]", "nest past"),
        (&format!("x = {}", "[".repeat(100_000)), "line 4"),
        (&"#".repeat(2 << 20), "larger than the limit"),
    ] {
        sandbox.write("suite.toml", format!("{CODE}{case}"));
        sandbox.refused("lmecc regress suite.toml -o new.json", cause);
    }

    sandbox.write("suite.toml", format!("{CODE}[[case]]"));
    sandbox.write("notes.txt", "mine");
    for (flags, cause) in [
        ("--shard 0/2", "from 1 to N"),
        ("--shard 3/2", "from 1 to N"),
        ("--words 0", "outside the limits"),
        ("--junit new.xml -o notes.txt", "--force"),
        ("--junit suite.toml --force", "also an input"),
        ("--junit same -o ./same", "its own file"),
    ] {
        sandbox.refused(&format!("lmecc regress suite.toml {flags}"), cause);
    }
    let ran = Ran::of(sandbox.command("lmecc regress suite.toml").env("PATH", ""));
    assert!(ran.status == 3 && ran.stderr.contains("apt install verilator"), "{ran:?}");
}
