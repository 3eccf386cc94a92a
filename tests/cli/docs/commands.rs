//! Every command in the docs. Those of `sh` blocks are quick, and those of `console` blocks are not.

use std::path::Path;
use std::time::Instant;
use std::{fs, thread};

use rayon::prelude::*;

use super::{blocks, pages};
use crate::common::{Ran, Sandbox, repo};

/// A line of a block, and the comment lines under it, which are what it must print.
struct Command {
    line: String,
    output: String,
    is_quick: bool,
}

fn commands(page: &Path) -> Vec<Command> {
    let mut commands: Vec<Command> = Vec::new();
    for (language, text) in blocks(page) {
        let is_quick = language == "sh";
        for line in text.replace("\\\n", " ").lines().filter(|_| is_quick || language == "console")
        {
            if let Some(printed) = line.strip_prefix("# ") {
                commands.last_mut().unwrap().output += &format!("{printed}\n");
            } else {
                let line = line.trim_start_matches("$ ").into();
                commands.push(Command { line, output: String::new(), is_quick });
            }
        }
    }
    commands
}

/// A reader in a fresh checkout.
struct Reader {
    sandbox: Sandbox,
    path: String,
}

impl Reader {
    /// `programs` is the folder of `lmecc`, from the reader's own.
    fn new(programs: &Path) -> Self {
        // Verilator's make cannot work below a path with a space.
        let sandbox = Sandbox::with_plain_path();
        for folder in ["examples", "testbenches", "constraints"] {
            std::os::unix::fs::symlink(repo(folder), sandbox.path(folder)).unwrap();
        }
        let first = [sandbox.path("").join(programs), repo("tests/fixtures/stand-ins")];
        let [programs, stand_ins] = first.each_ref().map(|folder| folder.display());
        Self { path: format!("{programs}:{stand_ins}:{}", std::env::var("PATH").unwrap()), sandbox }
    }

    fn run(&self, page: &Path, Command { line, output, .. }: &Command) {
        let mut shell = self.sandbox.command("bash -o pipefail -c");
        shell.arg(line).env("PATH", &self.path).env("BROWSER", "true");
        shell.env("CARGO_INSTALL_ROOT", self.sandbox.path("installed"));
        if needs_the_checkout(line) {
            shell.current_dir(repo(""));
        }
        let ran = Ran::of(shell.env_remove("MAKEFLAGS"));
        let status = i32::from(line.ends_with("# exit 1"));
        assert_eq!(ran.status, status, "{page:?}: {line}\n{}{}", ran.stdout, ran.stderr);
        assert!(output.is_empty() || ran.stdout == *output, "{page:?}: {line}\n{}", ran.stdout);
    }
}

fn needs_the_checkout(line: &str) -> bool {
    line.contains("cargo ")
        || line.starts_with("pip ")
        || line.starts_with("make ") && !line.starts_with("make -C")
}

/// Runs a page's commands in order. Gives their number.
fn run_page(page: &Path, is_wanted: impl Fn(&Command) -> bool) -> usize {
    let reader = Reader::new(Path::new(env!("CARGO_BIN_EXE_lmecc")).parent().unwrap());
    commands(page).into_iter().filter(is_wanted).map(|command| reader.run(page, &command)).count()
}

/// The README's commands, in two lists that can run side by side: the one that installs `lmecc` and
/// all that use it, and the rest. Some stand in its running text.
fn readme_commands(readme: &Path) -> [Vec<Command>; 2] {
    let text = fs::read_to_string(readme).unwrap();
    let spans = text.split("```").step_by(2).flat_map(|prose| prose.split('`').skip(1).step_by(2));
    let in_prose = spans.filter(|span| needs_the_checkout(span));
    let in_prose =
        in_prose.map(|line| Command { line: line.into(), output: String::new(), is_quick: false });
    // That one is all the other tests.
    let all = in_prose.chain(commands(readme)).filter(|command| command.line != "make test");
    let (own, mut others): (Vec<_>, Vec<_>) = all.partition(|Command { line, .. }| {
        line.starts_with("cargo install") || !needs_the_checkout(line)
    });
    // It builds in the same folder as `cargo install`, and so would wait for that.
    others.sort_by_key(|command| command.line.starts_with("pip "));
    [own, others]
}

#[test]
fn the_readme_installs_lmecc_before_it_uses_it() {
    let [own, others] = readme_commands(&repo("README.md"));
    assert!(own[0].line.starts_with("cargo install") && own.len() > 10);
    assert!(others.len() > 3 && others.last().unwrap().line == "pip install .");
}

#[test]
#[ignore = "takes minutes; make test-readme runs it"]
fn the_readme_runs_as_typed() {
    let readme = &repo("README.md");
    let [installed, python] =
        ["installed/bin", "venv/bin"].map(|programs| Reader::new(Path::new(programs)));
    python.sandbox.expect(0, "python3 -m venv venv");
    let run_all = |reader: &Reader, commands: &[Command]| {
        for command in commands {
            let start = Instant::now();
            reader.run(readme, command);
            println!("{:4} s  {}", start.elapsed().as_secs(), command.line);
        }
    };
    let [own, others] = readme_commands(readme);
    thread::scope(|scope| {
        scope.spawn(|| run_all(&installed, &own));
        run_all(&python, &others);
    });
    python.sandbox.expect(0, "venv/bin/python -c 'import lmecc'");
}

#[test]
fn every_quick_command_runs() {
    assert!(
        pages().par_iter().map(|page| run_page(page, |command| command.is_quick)).sum::<usize>()
            > 20
    );
}

#[test]
#[ignore = "takes minutes; make test-docs runs it"]
fn every_slow_command_runs() {
    let mut pages = pages();
    pages.retain(|page| {
        *page != repo("README.md") && commands(page).iter().any(|command| !command.is_quick)
    });
    assert!(pages.len() > 2);
    for page in pages {
        run_page(&page, |_| true);
    }
}

/// Also those in the running text and in `--help`, many of which are only patterns.
#[test]
fn every_command_that_is_named_has_real_flags_and_targets() {
    let sandbox = Sandbox::new();
    let subcommands = sandbox.subcommands();
    let help = |name: &String| sandbox.expect(0, &format!("lmecc {name} --help")).stdout;
    let mut texts: Vec<_> = subcommands.iter().map(help).collect();
    texts.extend(pages().iter().map(|page| fs::read_to_string(page).unwrap()));
    let makefiles = fs::read_dir(repo("mk")).unwrap().map(|entry| entry.unwrap().path());
    let makefiles =
        makefiles.chain([repo("Makefile")]).map(|file| fs::read_to_string(file).unwrap());
    let makefiles =
        makefiles.collect::<String>() + include_str!("../../../board/templates/Makefile.tera");

    let mut checked = 0;
    let pieces = texts.iter().flat_map(|text| text.split(['\n', '`', '|']));
    for piece in pieces.map(|piece| piece.trim().trim_start_matches("$ ")) {
        match piece.split(' ').collect::<Vec<_>>()[..] {
            ["lmecc", name, ref rest @ ..] if subcommands.iter().any(|known| known == name) => {
                let help = &texts[subcommands.iter().position(|known| known == name).unwrap()];
                let (flags, _) = help.split_once("Examples:").unwrap();
                for flag in rest.iter().filter(|word| word.starts_with("--")) {
                    let flag = flag.split('=').next().unwrap();
                    let mut listed =
                        flags.split(|letter: char| letter.is_whitespace() || letter == '[');
                    assert!(listed.any(|known| known == flag), "{piece}");
                }
            }
            ["make", target, ref rest @ ..]
                if rest.first().is_none_or(|word| word.contains('=')) =>
            {
                assert!(makefiles.contains(&format!("\n{target}:")), "{piece}");
            }
            _ => continue,
        }
        checked += 1;
    }
    assert!(checked > 100, "{checked}");
}

#[test]
fn check_release_runs_every_target_that_an_ignored_test_names() {
    let sandbox = Sandbox::new();
    let mut grep =
        sandbox.command(r"grep -rhE --include=*.rs --exclude-dir=target '^\s*#\[ignore' .");
    let reasons = Ran::of(grep.current_dir(repo(""))).stdout;
    let makefile = fs::read_to_string(repo("Makefile")).unwrap();
    let (_, release) = makefile.split_once("LONG_CHECKS :=").unwrap();
    let targets: Vec<_> = release.split("\nbench:").next().unwrap().split_whitespace().collect();
    for reason in reasons.lines() {
        let target = reason.split("make ").nth(1).and_then(|rest| rest.split([' ', '`']).next());
        assert!(target.is_some_and(|target| targets.contains(&target)), "{reason}");
    }
    assert!(reasons.lines().count() > 10);
}
