//! The commands and the sample files in the docs work, and their links lead somewhere.

mod commands;
mod links;
mod samples;

use std::fs;
use std::path::{Path, PathBuf};

use crate::common::repo;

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

/// The language and the text of each fenced block of a page.
fn blocks(page: &Path) -> Vec<(String, String)> {
    let text = fs::read_to_string(page).unwrap();
    let fenced = text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    fenced.map(|(language, text)| (language.into(), text.into())).collect()
}
