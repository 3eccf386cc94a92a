//! Every command in the docs. Those of `sh` blocks are quick, and those of `console` blocks are not.

use std::fs;
use std::path::Path;

use rayon::prelude::*;

use crate::common::{Ran, Sandbox, repo};
use crate::{blocks, pages};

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

/// Runs a page's commands in order, as a reader in a fresh checkout would. Gives their number.
fn run_page(page: &Path, is_wanted: impl Fn(&Command) -> bool) -> usize {
    // Verilator's make cannot work below a path with a space.
    let sandbox = Sandbox::with_plain_path();
    for folder in ["examples", "testbenches", "constraints"] {
        std::os::unix::fs::symlink(repo(folder), sandbox.path(folder)).unwrap();
    }
    let program = Path::new(env!("CARGO_BIN_EXE_lmecc")).parent().unwrap();
    let stand_ins = repo("tests/fixtures/stand-ins");
    let path =
        format!("{}:{}:{}", program.display(), stand_ins.display(), std::env::var("PATH").unwrap());
    let commands: Vec<_> = commands(page).into_iter().filter(is_wanted).collect();
    for Command { line, output, .. } in &commands {
        let mut shell = sandbox.command("bash -o pipefail -c");
        shell.arg(line).env("PATH", &path).env("CARGO_INSTALL_ROOT", sandbox.path("installed"));
        if line.contains("cargo ") || line.starts_with("make ") && !line.starts_with("make -C") {
            shell.current_dir(repo(""));
        }
        let ran = Ran::of(shell.env_remove("MAKEFLAGS"));
        let status = i32::from(line.ends_with("# exit 1"));
        assert_eq!(ran.status, status, "{page:?}: {line}\n{}{}", ran.stdout, ran.stderr);
        assert!(output.is_empty() || ran.stdout == *output, "{page:?}: {line}\n{}", ran.stdout);
    }
    commands.len()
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
    pages.retain(|page| commands(page).iter().any(|command| !command.is_quick));
    assert!(pages.len() > 2);
    for page in pages {
        // That one is all the other tests.
        run_page(&page, |command| command.line != "make test");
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
        makefiles.collect::<String>() + include_str!("../../board/templates/Makefile.tera");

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
