//! Measures the figures in `docs/figures.md`.
//!
//! `cargo bench --bench figures -- [--write] [SECTION...]` prints each section as Markdown. With
//! `--write` it also replaces the text between that section's markers in the page.

mod clocks;
#[path = "../../tests/cli/common/mod.rs"]
mod common;
mod cores;
mod cosim;
mod explore;
mod large_sectors;
mod levels;
mod measure;
mod memory;
mod nand;
mod nand_reads;
mod pages;
mod proofs;
mod python;
mod scaling;
mod searches;
mod sectors;
mod targets;
mod unregistered;

use std::fs;

/// Lists each section's module, whose `section()` measures it and gives its Markdown.
macro_rules! sections {
    ($($module:ident,)+) => {
        const SECTIONS: &[(&str, fn() -> String)] = &[$((stringify!($module), $module::section)),+];
    };
}

sections! {
    cores,
    scaling,
    searches,
    clocks,
    cosim,
    pages,
    sectors,
    large_sectors,
    memory,
    nand,
    nand_reads,
    targets,
    unregistered,
    proofs,
    explore,
    levels,
    python,
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (flags, wanted): (Vec<_>, Vec<_>) =
        arguments.iter().map(String::as_str).partition(|word| word.starts_with("--"));
    // `cargo test --all-targets` runs benchmarks too, without this flag.
    if !flags.contains(&"--bench") {
        return;
    }
    for name in &wanted {
        assert!(SECTIONS.iter().any(|(known, _)| known == name), "there is no section {name}");
    }
    for (name, section) in
        SECTIONS.iter().filter(|(name, _)| wanted.is_empty() || wanted.contains(name))
    {
        let text = section();
        println!("## {name}\n\n{text}");
        if flags.contains(&"--write") {
            replace_section(name, text.trim_end());
        }
    }
}

fn replace_section(name: &str, text: &str) {
    let path = common::repo("docs/figures.md");
    let page = fs::read_to_string(&path).unwrap();
    let (open, close) = (format!("<!-- {name} -->\n"), format!("<!-- /{name} -->"));
    let (before, rest) = page.split_once(&open).expect("the page has the section's first marker");
    let (_, after) = rest.split_once(&close).expect("the page has the section's last marker");
    fs::write(path, format!("{before}{open}{text}\n{close}{after}")).unwrap();
}
