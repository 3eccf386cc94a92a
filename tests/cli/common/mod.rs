//! Runs the built `lmecc` as a user would.
#![allow(dead_code)]

pub mod faults;
pub mod json;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use tempfile::TempDir;

use json::Value;

/// Small codes that cover the variants of the families, each with the name of its golden folder.
pub const VARIANTS: &[(&str, &str)] = &[
    ("all-error", "-q 16 -l 1 --symmetric -k 6"),
    ("blocks", "-q 10 -l 2 -k 7 --block 3"),
    ("wrap", "-q 17 -l 1 --symmetric -k 4 --wrap"),
    ("guard", "-q 16 -l 1 --symmetric -k 4 --guard 1"),
    ("reach", "-q 8 --reach 0-1,0-2,1-3,2-4,3-5,4-6,5-6,7-7 -k 4"),
    ("pairs", "--code pairs -q 8 -l 1 --symmetric -k 3"),
    ("non-systematic", "--code non-systematic -q 16 -l 2 --symmetric -k 5"),
    ("non-systematic-blocks", "--code non-systematic -q 8 -l 1 --symmetric -k 8 --block 3"),
    ("single-error", "--code single-error -q 16 -l 1 --symmetric -k 16"),
    ("lead", "--code single-error -q 13 --up 2 -k 5 --lead 1,3,4,9,10,12 --wrap"),
    ("detect-all", "--code detect -q 8 -l 2 -k 20"),
    ("detect-t", "--code detect -q 2 -l 1 -k 16 -t 6"),
    ("detect-symmetric", "--code detect -q 10 -l 2 --symmetric -k 4"),
    ("array", "--code array -q 5 --rows 2 --cols 3"),
    ("array-approximate", "--code array -q 8 --rows 2 --cols 3 --delta 2"),
    ("array-column", "--code array -q 32 --rows 2 --cols 3 --delta 2 --pack arithmetic"),
    (
        "array-row",
        "--code array -q 16 --rows 2 --cols 3 --delta 1 --pack bit-field --pack-into row",
    ),
    ("group", "--code unidirectional -k 4"),
    ("group-paper", "--code unidirectional -k 3 --length 8 --paper-labels"),
    ("simplex", "--code unidirectional --family simplex --length 15"),
    ("hadamard", "--code unidirectional --family hadamard --length 12"),
    ("bch", "--code bch -q 2 -k 16 -t 2 --guard"),
    ("bch-gray", "--code bch -q 8 -k 20 -t 4"),
    ("bch-plan", "--code bch -q 16 --use 0,5,9,12,14,15 --thresholds 2,7,11,13,15 -k 23 -t 3"),
    ("bch-moves", "--code bch -q 16 -l 1 --symmetric -k 12 -t 1 --block 7"),
];

/// The cells of Debian's `qflow-tech-osu018`.
pub const OSU018: &str = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";

/// A file of the repository.
pub fn repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The flag that reads `examples/NAME.toml`.
pub fn example(name: &str) -> String {
    let path = repo(&format!("examples/{name}.toml"));
    format!("--config {}", shlex::try_quote(path.to_str().unwrap()).unwrap())
}

/// Each family's name, and the flag that reads its config in `examples/families`.
pub fn families() -> Vec<(&'static str, String)> {
    let with_config = |name| (name, example(&format!("families/{name}")));
    lmecc_model::codes::family_names().into_iter().map(with_config).collect()
}

/// The flags of every family's config, and of every variant.
pub fn small_codes() -> Vec<String> {
    let variants = VARIANTS.iter().map(|(_, flags)| flags.to_string());
    variants.chain(families().into_iter().map(|(_, flags)| flags)).collect()
}

/// Whether the code of these flags corrects any error, and whether it promises to flag any.
pub fn corrects_and_detects(flags: &str) -> [bool; 2] {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {flags} -o ."));
    let guarantee = lmecc_hdl::Design::load(&sandbox.path("")).unwrap().code().scheme().guarantee();
    [guarantee.corrects.is_some(), !guarantee.detects.is_empty()]
}

/// An empty working folder, with a space in its name.
pub struct Sandbox(TempDir);

/// What a command left behind.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("lmecc test ").tempdir().unwrap())
    }

    pub fn with_plain_path() -> Self {
        Self(tempfile::Builder::new().prefix("lmecc-test-").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces the first `from` in a file, which must have one.
    pub fn edit(&self, name: &str, from: &str, to: &str) {
        let text = self.read(name);
        assert!(text.contains(from), "{name} has no {from:?}");
        self.write(name, text.replacen(from, to, 1));
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A command in this folder, split as a shell would split it. `lmecc` is the one under test.
    pub fn command(&self, line: &str) -> Command {
        let words = shlex::split(line).unwrap();
        let mut command =
            Command::new(if words[0] == "lmecc" { env!("CARGO_BIN_EXE_lmecc") } else { &words[0] });
        command.args(&words[1..]).current_dir(self.0.path());
        command
    }

    /// Puts `script` on [`Self::stand_ins_first`] under the name `program`.
    pub fn stand_in(&self, program: &str, script: &str) {
        self.write("script", format!("#!/bin/sh\n{script}\n"));
        // Written by another process, or a thread that forks now could keep it busy.
        self.expect(0, &format!("install -D script bin/{program}"));
        fs::remove_file(self.path("script")).unwrap();
    }

    /// A value for `PATH`.
    pub fn stand_ins_first(&self) -> String {
        format!("{}:{}", self.path("bin").display(), std::env::var("PATH").unwrap())
    }

    pub fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line))
    }

    /// Runs a command that must exit with `status`.
    pub fn expect(&self, status: i32, line: &str) -> Ran {
        let ran = self.run(line);
        assert_eq!(ran.status, status, "{line}\n{}{}", ran.stdout, ran.stderr);
        ran
    }

    /// Runs a command with `--json`; it must succeed.
    pub fn json(&self, line: &str) -> Value {
        self.expect(0, &format!("{line} --json")).json()
    }

    /// The commands that `lmecc --help` lists.
    pub fn subcommands(&self) -> Vec<String> {
        let help = self.expect(0, "lmecc --help").stdout;
        let listed = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
        let names = listed
            .lines()
            .filter(|line| !line.starts_with("   "))
            .filter_map(|line| line.split_whitespace().next());
        names.filter(|&name| name != "help").map(String::from).collect()
    }

    /// Runs a command that must be refused with `cause` in its message, and must write nothing.
    pub fn refused(&self, line: &str, cause: &str) {
        let before = self.list("");
        let ran = self.expect(2, line);
        assert!(ran.stderr.contains(cause), "{line}: {}", ran.stderr);
        assert_eq!((ran.stdout.as_str(), self.list("")), ("", before), "{line}");
    }

    /// Asserts that a bench has only the syntax and the system tasks of IEEE 1364-2005.
    pub fn assert_verilog_2005(&self, bench: &str) {
        let lint = "verilator --lint-only --timing -Wno-lint --default-language 1364-2005 -y .";
        self.expect(0, &format!("{lint} {bench}"));
        // Verilator takes the tasks of SystemVerilog in any language.
        for rest in self.expect(0, &format!("verilator -E {bench}")).stdout.split('$').skip(1) {
            let task = rest.split(['(', ';']).next().unwrap();
            assert!(["display", "write", "readmemh", "stop", "finish"].contains(&task), "${task}");
        }
    }

    /// Asserts that Verilator, Icarus and Yosys have nothing to say of a generated folder.
    pub fn assert_lint_clean(&self, folder: &str) {
        let manifest: Value =
            serde_json::from_str(&self.read(&format!("{folder}/manifest.json"))).unwrap();
        let files = manifest["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap());
        let files = files.collect::<Vec<_>>().join(" ");
        for top in
            manifest.as_object().unwrap().values().filter_map(|entry| entry["module"].as_str())
        {
            self.assert_silent(folder, top, &files, &manifest["options"].to_string());
        }
    }

    /// The same for one module, in these files of a folder. `what` names it in a failure.
    pub fn assert_silent(&self, folder: &str, top: &str, files: &str, what: &str) {
        for line in [
            format!("verilator --lint-only -Wall --top-module {top} {files}"),
            format!("iverilog -g2005 -Wall -t null -s {top} {files}"),
            format!(
                "yosys -q -p 'read_verilog -defer {files}; hierarchy -check -top {top}; proc; check -assert; select -assert-none t:$dlatch'"
            ),
        ] {
            let ran = Ran::of(self.command(&line).current_dir(self.path(folder)));
            let said = ran.stdout + &ran.stderr;
            assert!(ran.status == 0 && said.is_empty(), "{line} for {what}:\n{said:.2000}");
        }
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command
            .output()
            .unwrap_or_else(|error| panic!("{:?} did not start: {error}", command.get_program()));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}
