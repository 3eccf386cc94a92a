//! The configs and suites that the docs show, and those in `examples/`.

use rayon::prelude::*;

use super::{blocks, pages};
use crate::common::{Ran, Sandbox, repo};

#[test]
fn every_toml_block_is_accepted() {
    let all_blocks = pages().into_iter().flat_map(|page| blocks(&page));
    let samples: Vec<_> = all_blocks.filter(|(language, _)| language == "toml").collect();
    assert!(samples.len() > 1);
    for (_, text) in samples {
        let sandbox = Sandbox::new();
        sandbox.write("sample.toml", &text);
        if text.contains("[[case]]") {
            sandbox.expect(0, "lmecc gen -q 4 -l 1 -k 2 -o rtl");
            sandbox.expect(0, "lmecc regress sample.toml --list");
        } else {
            sandbox.expect(0, "lmecc gen --config sample.toml -o rtl");
        }
    }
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
