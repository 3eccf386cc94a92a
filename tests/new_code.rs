//! The steps of `docs/adding-a-code.md` that the compiler cannot check.

mod common;

use std::fs;

use common::{FAMILIES, Sandbox, repo};
use lmecc_hdl::Options;
use lmecc_model::codes::family_names;
use lmecc_model::{Code, CodeOptions};
use rayon::prelude::*;

#[test]
fn every_option_of_a_code_has_its_flag() {
    let help = Sandbox::new().expect(0, "lmecc gen --help").stdout;
    for key in serde_json::json!(CodeOptions::default()).as_object().unwrap().keys() {
        assert!(help.contains(&format!(" --{key}")), "{key} lacks arg(long)");
    }
}

#[test]
fn every_family_has_its_evidence_and_its_docs() {
    // The default family needs no --code, and so is not named everywhere.
    for family in family_names().into_iter().skip(1) {
        let (flag, key) = (format!("--code {family}"), format!("code = \"{family}\""));
        let link = format!("](codes/{family}.md)");
        assert!(FAMILIES.iter().any(|(_, code)| code.contains(&flag)), "FAMILIES lacks {flag}");
        for (file, mention) in [
            ("testbenches/suites/smoke.toml", &key),
            ("testbenches/suites/mutation.toml", &key),
            (&format!("examples/{family}.toml"), &key),
            ("tests/flows/selftest.rs", &flag),
            ("tests/prove/words.rs", &flag),
            ("benches/figures/cores.rs", &flag),
            ("docs/choosing-a-code.md", &link),
            ("docs/cli.md", &link),
        ] {
            let text = fs::read_to_string(repo(file)).unwrap_or_default();
            assert!(text.contains(mention), "{file} lacks {mention}");
        }
    }
}

#[test]
fn every_family_is_lint_clean_and_has_a_ball_that_explore_can_rate() {
    family_names().par_iter().for_each(|family| {
        let (_, flags) =
            FAMILIES.iter().find(|(name, flags)| name == family || flags.contains(family)).unwrap();
        let sandbox = Sandbox::new();
        let manifest = sandbox.json(&format!("lmecc gen {flags} --scrub -o rtl"));
        sandbox.assert_lint_clean("rtl");
        let options = Options::from_map(manifest["options"].as_object().unwrap()).unwrap();
        let ball = Code::new(&options.code).unwrap().scheme().guarantee().corrects;
        assert!(ball.is_none_or(|ball| !ball.is_one_way()), "{family}");
    });
}
