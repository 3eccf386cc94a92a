//! The commands in the docs work, and their links lead somewhere.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{Ran, Sandbox, repo};
use rayon::prelude::*;

fn pages() -> Vec<PathBuf> {
    let mut pages = vec![repo("README.md")];
    let mut folders = vec![repo("docs"), repo("examples")];
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "md") {
                pages.push(path);
            }
        }
    }
    pages
}

/// The lines of a page's blocks in one language, with continued lines joined.
fn block_lines(page: &Path, language: &str) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap().replace("\\\n", " ");
    let opening = format!("```{language}\n");
    let blocks = text.split(&opening).skip(1).map(|rest| rest.split("```").next().unwrap());
    blocks.flat_map(str::lines).map(String::from).collect()
}

#[test]
fn every_sh_block_runs() {
    let program = Path::new(env!("CARGO_BIN_EXE_lmecc")).parent().unwrap();
    let path = format!("{}:{}", program.display(), std::env::var("PATH").unwrap());
    let run_page = |page: &PathBuf| {
        let sandbox = Sandbox::new();
        for folder in ["examples", "testbenches", "constraints"] {
            std::os::unix::fs::symlink(repo(folder), sandbox.path(folder)).unwrap();
        }
        let lines = block_lines(page, "sh");
        for line in &lines {
            let ran = Ran::of(sandbox.command("bash -o pipefail -c").arg(line).env("PATH", &path));
            assert_eq!(
                ran.status,
                i32::from(line.ends_with("# exit 1")),
                "{page:?}: {line}\n{}{}",
                ran.stdout,
                ran.stderr
            );
        }
        lines.len()
    };
    assert!(pages().par_iter().map(run_page).sum::<usize>() > 20);
}

/// These take too long for a test, or need a board or a cluster. `scripts/test-install` runs `cargo install`.
#[test]
fn every_console_block_has_real_flags_and_targets() {
    let sandbox = Sandbox::new();
    let makefiles = fs::read_dir(repo("mk"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([repo("Makefile")]);
    let makefiles: String = makefiles.map(|file| fs::read_to_string(file).unwrap()).collect();
    let mut checked = 0;
    for page in pages() {
        for line in block_lines(&page, "console") {
            let Some(command) = line.strip_prefix("$ ") else { continue };
            let words = shlex::split(command).unwrap();
            let words: Vec<_> = words
                .iter()
                .map(String::as_str)
                .take_while(|word| !["|", ">", "&&"].contains(word))
                .collect();
            match words[..] {
                ["lmecc", ref arguments @ ..] => {
                    let ran = Ran::of(sandbox.command("lmecc").args(arguments).arg("--help"));
                    assert_eq!(ran.status, 0, "{page:?}: {line}\n{}", ran.stderr);
                }
                ["make", target, ..] if !target.starts_with('-') => {
                    assert!(makefiles.contains(&format!("\n{target}:")), "{page:?}: {line}");
                }
                _ => continue,
            }
            checked += 1;
        }
    }
    assert!(checked > 2);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|letter| letter.is_alphanumeric() || " -_".contains(*letter));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let has_heading = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            if !(target.exists()
                && (heading.is_empty() || fs::read_to_string(&target).is_ok_and(has_heading)))
            {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_example_config_generates() {
    let sandbox = Sandbox::new();
    let examples = repo("examples");
    let configs: Vec<_> = sandbox
        .list(examples.to_str().unwrap())
        .into_iter()
        .filter(|name| name.ends_with(".toml"))
        .collect();
    assert!(configs.len() > 5);
    configs.par_iter().for_each(|name| {
        let ran = Ran::of(
            sandbox.command(&format!("lmecc gen -o {name} --config")).arg(examples.join(name)),
        );
        assert_eq!(ran.status, 0, "{name}: {}", ran.stderr);
    });
}
