//! `gen` and `info`: what they write, what they leave alone, and what they refuse.

use crate::common::Sandbox;
use crate::common::json::json;

const QLC: &str = "-q 16 -l 1 --symmetric -k 16";

#[test]
fn the_manifest_has_the_fixed_keys_and_a_fingerprint_that_ignores_hardware() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json(&format!("lmecc gen {QLC} --enc-stages 4 --dec-stages 5 -o rtl"));
    let expected = json!({
        "format": 1, "code": "all-error", "q": 16, "k": 16, "n": 26, "cell_bits": 4, "data_bits": 4,
        "files": ["lmecc_enc.v", "lmecc_dec.v"],
        "encoder": { "module": "lmecc_enc", "latency": 4 },
        "decoder": { "module": "lmecc_dec", "latency": 5 },
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&manifest[key], value, "{key}"));
    let other = sandbox.json(&format!("lmecc gen {QLC} --name x --skid --scrub -o other"));
    assert_eq!(other["fingerprint"], manifest["fingerprint"]);
    assert_eq!(sandbox.json(&format!("lmecc info {QLC}"))["fingerprint"], manifest["fingerprint"]);
}

#[test]
fn a_faster_clock_takes_more_stages() {
    let sandbox = Sandbox::new();
    let latency = |mhz| {
        sandbox.json(&format!("lmecc gen {QLC} --mhz {mhz} -o rtl"))["decoder"]["latency"]
            .as_u64()
            .unwrap()
    };
    let latencies = [10, 70, 140, 200].map(latency);
    assert!(latencies[0] == 1 && latencies.is_sorted_by(|a, b| a < b), "{latencies:?}");
}

#[test]
fn a_clock_out_of_reach_names_one_that_is_accepted() {
    let sandbox = Sandbox::new();
    let refusal = sandbox.expect(2, &format!("lmecc gen {QLC} --mhz 900 -o rtl")).stderr;
    let best = refusal.split("use --mhz ").nth(1).unwrap().split(' ').next().unwrap();
    sandbox.expect(0, &format!("lmecc gen {QLC} --mhz {best} -o rtl"));
}

#[test]
fn it_replaces_only_its_own_unchanged_files() {
    for edited in ["rtl/lmecc_dec.v", "rtl/manifest.json", "rtl/lmecc.sdc"] {
        let sandbox = Sandbox::new();
        sandbox.expect(0, "lmecc gen -q 8 -l 1 -k 4 -o rtl");
        sandbox.write("rtl/notes.txt", "mine");
        sandbox.expect(0, "lmecc gen -q 8 -l 1 -k 5 -o rtl");
        sandbox.write(edited, sandbox.read(edited) + "\n");
        let contents = || {
            sandbox
                .list("rtl")
                .iter()
                .map(|name| sandbox.read(&format!("rtl/{name}")))
                .collect::<Vec<_>>()
        };
        let before = contents();
        sandbox.refused("lmecc gen -q 8 -l 1 -k 6 -o rtl", &format!("{edited} was edited"));
        assert_eq!(contents(), before);
        assert_eq!(sandbox.json("lmecc gen -q 8 -l 1 -k 6 -o rtl --force")["k"], 6);
        assert_eq!(sandbox.read("rtl/notes.txt"), "mine");
    }
}

#[test]
fn a_strangers_file_or_link_is_not_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("lmecc_enc.v", "mine");
    sandbox.refused("lmecc gen -q 8 -l 1 -k 4 -o .", "--force");
    sandbox.refused("lmecc gen -q 8 -l 1 -k 4 -o lmecc_enc.v", "lmecc_enc.v");
    std::os::unix::fs::symlink("lmecc_enc.v", sandbox.path("x_enc.v")).unwrap();
    sandbox.expect(0, "lmecc gen -q 8 -l 1 -k 4 --name x -o . --force");
    assert_eq!(sandbox.read("lmecc_enc.v"), "mine");
}

#[test]
fn refusals_name_the_cause_and_a_way_out() {
    let sandbox = Sandbox::new();
    let refusal = |options: &str| {
        let ran = sandbox.expect(2, &format!("lmecc gen {options} -o rtl"));
        assert!(sandbox.list("").is_empty(), "{options} wrote something");
        format!("{options}\n  {}", ran.stderr)
    };
    let refusals = [
        "-l 1 -k 4",
        "-q 16 -l 1 -k 1025",
        "-q 16 -l 1 --symmetric -k 65",
        "-q 64 -l 9 --symmetric -k 4",
        "-q 16 -l 1 -k 4 --stages 257",
        "-q 16 -l 1 -k 4 --stages 0 --skid",
        "-q 16 -l 1 -k 4 --stages 2 --mhz 100",
        "-q 16 -l 1 -k 4 --stages 2 --dec-stages 3",
        "-q 16 -l 1 -k 4 --mhz nan",
        "-q 16 -l 1 -k 4 --mhz 0",
        "-q 16 -l 1 -k 4 --user-bits 1025",
        "-q 16 -l 1 -k 4 --name 9lives",
        "-q 16 -l 1 -k 4 --name '../a; b'",
        "-q 16 -l 1 -k 4 --name ''",
    ];
    insta::assert_snapshot!(refusals.map(refusal).concat());
}

#[test]
fn info_gives_sizes_and_names_a_free_block_only_when_there_is_one() {
    let sandbox = Sandbox::new();
    let info = sandbox.json(&format!("lmecc info {QLC}"));
    assert_eq!((&info["n"], &info["data_levels"]), (&json!(26), &json!(16)));
    assert!((info["rate"].as_f64().unwrap() - 16.0 / 26.0).abs() < 1e-12);
    let text = |options: &str| sandbox.expect(0, &format!("lmecc info {options}")).stdout;
    assert!(text(QLC).contains("--block 8 costs no extra cell"));
    for options in
        [&format!("{QLC} --block 8"), "-q 8 -l 1 --symmetric -k 16", "-q 16 -l 1 --symmetric -k 3"]
    {
        assert!(!text(options).contains("--block"), "{options}");
    }
}

/// Valid options of every family, to which a few random ones are added.
#[test]
fn whatever_a_refusal_suggests_is_accepted() {
    use lmecc_hdl::Options;
    use lmecc_model::random::Random;

    let choices = json!({
        "levels": [0, 2, 3, 4, 7, 16, 64, 300, 512, 600], "data-cells": [0, 1, 5, 70, 600, 2000, 70000],
        "down": [0, 1, 2, 9, 40, 600], "up": [0, 1, 3, 20], "symmetric": [true], "wrap": [true],
        "block": [0, 3, 100], "guard": [1, 2, 30], "errors": [0, 1, 5, 300, 600], "lead": [[1, 2], [0]],
        "use": [[0], [3, 1], [0, 1, 900]], "thresholds": [[1], [9, 2]], "reach": ["0-1,0-1"],
        "rows": [0, 3, 60, 900], "cols": [1, 4, 2000], "delta": [0, 1, 9], "pack": ["arithmetic"],
        "pack-into": ["row"], "family": ["simplex", "hadamard"], "length": [1, 9, 5000],
        "page-bytes": [0, 1, 64, 70000], "crc": ["none"], "patterns": [true], "packed": [true],
        "scramble": [true], "sectors": [0, 1, 4, 90000], "erased-level": [1, 700],
        "erased-threshold": [900000], "bus-bytes": [0, 3, 8, 200],
        "lanes": [0, 200], "pace": [0, 2, 99], "stages": [0, 300], "skid": [true], "scrub": [true], "user-bits": [2000],
    });
    let of_memory = json!({
        "memory-words": [0, 64], "memory-bytes": [0, 100, 4096], "seal": [true, false],
        "base": [3, 4294967295u32], "id-bits": [0, 2], "bus": ["ahb-lite"], "litex": [true],
    });
    let choices: Vec<_> =
        [&choices, &of_memory].into_iter().flat_map(|it| it.as_object().unwrap()).collect();
    let (mut suggestions, mut refused) = (0, Vec::new());
    for (seed, family) in lmecc_model::codes::family_names().into_iter().enumerate() {
        let valid =
            Options::read(&crate::common::repo(&format!("examples/families/{family}.toml")))
                .unwrap();
        let mut random = Random::new(seed as u64, 0);
        for _ in 0..150 {
            let mut options = valid.clone();
            for _ in 0..1 + random.below(3) {
                let (key, values) = random.pick(&choices);
                options.set(key, random.pick(values.as_array().unwrap())).unwrap();
            }
            let Err(refusal) = options.advised(Options::check_for_hardware) else { continue };
            for way in options.suggested_by(&refusal.to_string()) {
                suggestions += 1;
                if let Err(next) = way.check_for_hardware() {
                    refused.push(format!("{}\n  {refusal}\n  {next}", options.flags().join(" ")));
                }
            }
        }
    }
    assert!(refused.is_empty(), "{} of {suggestions}:\n{}", refused.len(), refused.join("\n"));
    assert!(suggestions > 1000, "{suggestions}");
}

#[test]
fn a_suggestion_names_all_that_it_takes() {
    let sandbox = Sandbox::new();
    for (options, advice) in [
        ("--code bch -q 512 -t 5 -k 64", "; use -q 256 --page-bytes 32, or use -t 4\n"),
        ("-q 16 -l 1 --symmetric -k 5000", "; use -k 1024 --block 16\n"),
    ] {
        sandbox.refused(&format!("lmecc gen {options} -o rtl"), advice);
    }
}

#[test]
fn a_file_is_neither_named_twice_nor_taken_for_the_guard() {
    let (sandbox, code) = (Sandbox::new(), "-q 16 -l 1 -k 4");
    for line in ["gen -o a --output b", "info --config a --config=b", "write-image a -o b -oc"] {
        sandbox.refused(&format!("lmecc {line} {code}"), "is given more than once");
    }
    sandbox.write("1.txt", "1 2 3 4\n");
    let [bare, one, two] = ["--guard", "--guard 1", "--guard 1 --guard 2"]
        .map(|guard| sandbox.expect(0, &format!("lmecc encode {code} {guard} 1.txt")).stdout);
    assert!(bare == one && one != two, "{bare}{one}{two}");
}
