//! Tools that are older than lmecc takes.

use crate::common::json::json;

use super::SMALL;
use super::stand_ins::run;
use crate::common::{OSU018, Ran, Sandbox, repo};

/// Each program, what an old one prints, and the version in that.
const OLD: [[&str; 3]; 3] = [
    ["verilator", "Verilator 4.038 2020-07-11 rev v4.036-114-g0cd4a57ad", "4.038"],
    ["yosys", "Yosys 0.9 (git sha1 1979e0b)", "0.9"],
    ["nextpnr-ice40", "nextpnr-ice40 -- Place and Route (Version 0.0~git20210102)", "0.0"],
];

/// It tells its version, and blames the design for anything else.
fn with_tool(program: &str, printed: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let otherwise = "echo 'ERROR: lmecc_dec.v:1: syntax error'; exit 1";
    // Yosys 0.9 has only the short flag.
    let flags = if program == "yosys" { "-V" } else { "-V|--version" };
    let script = format!("case $1 in {flags}) echo '{printed}';; *) {otherwise};; esac");
    sandbox.stand_in(program, &script);
    sandbox
}

#[test]
fn every_command_stops_at_an_old_tool_and_says_how_to_get_a_newer() {
    let asic = format!("synth --target asic --liberty {OSU018}");
    let board = "board --board icebreaker -o out";
    for ([program, printed, found], least, source, commands) in [
        (
            OLD[0],
            "5.006",
            "conda install",
            &["cosim", "cosim --cache kept", "regress suite.toml"][..],
        ),
        (OLD[1], "0.23", "conda install", &["prove", "synth", &asic, board]),
        (OLD[2], "0.1", "OSS CAD Suite", &["synth", board]),
    ] {
        let sandbox = with_tool(program, printed);
        sandbox.write("suite.toml", "[[case]]\nlevels = 8\ndown = 1\ndata-cells = 2\n");
        let words = format!("bin/{program} is version {found}, and {program} {least} or later");
        for command in commands {
            let code = if command.starts_with("regress") { "" } else { SMALL };
            let ran = run(&sandbox, 3, &format!("lmecc {command} {code}"), &words);
            assert!(ran.stderr.contains(source) && ran.stdout.is_empty(), "{ran:?}");
            assert_eq!(sandbox.list(""), ["bin", "suite.toml"], "{command}");
        }
    }
}

#[test]
fn doctor_shows_versions_and_the_docs_have_the_least_ones() {
    let docs = std::fs::read_to_string(repo("docs/cli.md")).unwrap().to_lowercase();
    let (real, real_text) =
        (Sandbox::new().json("lmecc doctor"), Sandbox::new().expect(0, "lmecc doctor").stdout);
    for [program, printed, found] in OLD {
        let entry = |report: &crate::common::json::Value| {
            let mut tools = report["tools"].as_array().unwrap().iter();
            tools.find(|tool| tool["name"] == program).unwrap().clone()
        };
        let (real, sandbox) = (entry(&real), with_tool(program, printed));
        let [version, least] = ["version", "least_version"].map(|key| real[key].as_str().unwrap());
        assert!(real["too_old"] == false && real_text.contains(&format!("{program} ({version})")));
        assert!(docs.contains(&format!("| {} | {least} |", program.trim_end_matches("-ice40"))));

        let old = entry(&run(&sandbox, 0, "lmecc doctor --json", "").json());
        assert_eq!(json!([old["version"], old["too_old"]]), json!([found, true]));
        let text = run(&sandbox, 0, "lmecc doctor", "").stdout;
        let line = text.lines().find(|line| line.starts_with("too old")).unwrap();
        assert!(line.contains(&format!("{program} ({found}); {least} or later")), "{line}");
    }
}

#[test]
fn make_takes_the_same_versions_and_installs_no_older_package() {
    let report = Sandbox::new().json("lmecc doctor");
    for [program, printed, found] in &OLD[..2] {
        let mut tools = report["tools"].as_array().unwrap().iter();
        let tool = tools.find(|tool| tool["name"] == *program).unwrap();
        let least = tool["least_version"].as_str().unwrap();
        let need = format!("sh '{}' {program}:{program}", repo("scripts/need").display());
        let words = format!("{program} is version {found}, and {least} or later");
        run(&with_tool(program, printed), 3, &need, &words);
        run(&with_tool(program, &printed.replacen(found, least, 1)), 0, &need, "");

        // A system that lacks the tool, and whose package manager only says what it was asked.
        for (offered, status) in [(*found, 3), (least, 0)] {
            let sandbox = Sandbox::new();
            sandbox.stand_in("id", "echo 0");
            sandbox.stand_in("apt-get", "echo $1");
            sandbox.stand_in("apt-cache", &format!("echo '  Candidate: {offered}-1build2'"));
            sandbox.expect(
                0,
                "sh -c 'for p in sh env grep head sort; do ln -s $(which $p) bin; done'",
            );
            let ran = Ran::of(sandbox.command(&need).env("PATH", sandbox.path("bin")));
            assert_eq!(
                (ran.status, ran.stdout.contains("install"), ran.stderr.contains(&words)),
                (status, status == 0, status == 3),
                "{ran:?}"
            );
        }
    }
}
