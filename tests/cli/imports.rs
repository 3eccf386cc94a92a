//! No crate has an import cycle.
//!
//! Of two modules side by side, with all that is below each, at most one leads to the other. A name
//! that a `mod.rs` only passes on counts for the file that defines it. A module may use its parent's
//! own items, as each family uses the trait that lists it. Unit tests are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::common::repo;

type Name = Vec<String>;

/// The text of each module of a crate, without comments and unit tests.
struct Crate(BTreeMap<Name, String>);

impl Crate {
    fn read(&mut self, folder: &Path, module: &[String]) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let inner = [module, &[stem.to_owned()]].concat();
            if stem == "tests" {
                continue;
            } else if path.is_dir() {
                self.read(&path, &inner);
            } else if path.extension().is_some_and(|end| end == "rs") {
                let text = fs::read_to_string(&path).unwrap();
                let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
                let code = lines.filter(|line| !line.trim_start().starts_with("//"));
                let name =
                    if ["mod", "lib", "main"].contains(&stem) { module.to_vec() } else { inner };
                self.0.insert(name, code.collect::<Vec<_>>().join("\n"));
            }
        }
    }

    /// The module that defines what `path` names inside `module`.
    fn owner(&self, module: &[String], path: &[String]) -> Name {
        let Some((first, rest)) = path.split_first() else { return module.to_vec() };
        let child = [module, &path[..1]].concat();
        match first.as_str() {
            "crate" => self.owner(&[], rest),
            "super" => self.owner(&module[..module.len() - 1], rest),
            _ if self.0.contains_key(&child) => self.owner(&child, rest),
            _ => {
                let mut used =
                    self.0[module].split("use ").skip(1).flat_map(|text| paths(&mut &*text));
                let passed_on = used.find(|path| path.len() > 1 && path.last() == Some(first));
                let is_inside = |path: &Name| {
                    ["crate", "super"].contains(&&*path[0])
                        || self.0.contains_key(&[module, &path[..1]].concat())
                };
                passed_on
                    .filter(is_inside)
                    .map_or(module.to_vec(), |path| self.owner(module, &path))
            }
        }
    }

    /// The imports that lie on a cycle.
    fn cycles(&self) -> Vec<String> {
        let mut edges = BTreeMap::new();
        for (module, text) in &self.0 {
            let starts = text.match_indices("crate::").chain(text.match_indices("super::"));
            let starts = starts.filter(|&(at, _)| !text[..at].ends_with(':'));
            for path in starts.flat_map(|(at, _)| paths(&mut &text[at..])) {
                let owner = self.owner(module, &path);
                if let Some(fork) = module.iter().zip(&owner).position(|(a, b)| a != b) {
                    let import = format!("{} uses {}", module.join("::"), path.join("::"));
                    edges.insert([module[..=fork].to_vec(), owner[..=fork].to_vec()], import);
                }
            }
        }
        // An edge from a module that nothing uses, or to one that uses nothing, is on no cycle.
        loop {
            let [users, used] =
                [0, 1].map(|end| BTreeSet::from_iter(edges.keys().map(|edge| edge[end].clone())));
            let before = edges.len();
            edges.retain(|[from, to], _| used.contains(from) && users.contains(to));
            if edges.len() == before {
                return edges.into_values().collect();
            }
        }
    }
}

/// Takes `a::{b, c::d}` from the start of `text`, and gives each path in it.
fn paths(text: &mut &str) -> Vec<Name> {
    *text = text.trim_start();
    if let Some(rest) = text.strip_prefix('{') {
        *text = rest;
        let mut all = Vec::new();
        loop {
            all.extend(paths(text));
            let end = text.find([',', '}']).unwrap();
            let is_last = text[end..].starts_with('}');
            *text = &text[end + 1..];
            if is_last {
                return all;
            }
        }
    }
    let end =
        text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len());
    let (word, rest) = text.split_at(end);
    *text = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") { paths(text) } else { vec![Name::new()] };
    tails.into_iter().map(|tail| [vec![word.to_owned()], tail].concat()).collect()
}

#[test]
fn no_crate_has_an_import_cycle() {
    let folders = fs::read_dir(repo("")).unwrap().map(|entry| entry.unwrap().path());
    let crates: Vec<_> =
        folders.chain([repo("")]).filter(|folder| folder.join("Cargo.toml").exists()).collect();
    assert!(crates.len() >= 8);
    let cycles_of = |folder: &std::path::PathBuf| {
        let mut modules = Crate(BTreeMap::new());
        if folder.join("src").exists() {
            modules.read(&folder.join("src"), &[]);
        }
        let name = folder.file_name().unwrap().to_string_lossy().into_owned();
        modules.cycles().into_iter().map(move |import| format!("{name}: {import}"))
    };
    let cycles: Vec<_> = crates.iter().flat_map(cycles_of).collect();
    assert!(cycles.is_empty(), "these imports form cycles:\n{}", cycles.join("\n"));
}

#[test]
fn a_cycle_is_found_through_a_name_that_is_passed_on() {
    let with = |text: &str| {
        let modules = [
            ("", "pub use {a::inner::A, b::B};"),
            ("a", ""),
            ("a inner", "use super::super::B;"),
            ("b", text),
        ];
        let module = |(name, text): (&str, &str)| {
            (name.split_whitespace().map(String::from).collect(), text.into())
        };
        Crate(modules.map(module).into()).cycles()
    };
    assert_eq!(
        with("use crate::{Error, A};"),
        ["a::inner uses super::super::B", "b uses crate::A"]
    );
    assert_eq!(with("fn f() { crate::a::g() }").len(), 2);
    assert!(with("use crate::Error;").is_empty());
}
