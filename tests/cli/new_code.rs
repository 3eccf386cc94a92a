//! What `docs/adding-a-code.md` promises of every family, from its config in `examples/families`.

use crate::common::{Sandbox, families, repo};
use lmecc_cosim::regress::{Overrides, Suite};
use lmecc_hdl::{Design, Options};
use lmecc_model::CodeOptions;
use lmecc_model::guarantee::Damage;
use lmecc_model::random::Random;
use lmecc_model::{Level, Status};
use rayon::prelude::*;

#[test]
fn every_option_of_a_code_has_its_flag() {
    let command = <CodeOptions as clap::Args>::augment_args(clap::Command::new("lmecc"));
    let flags: Vec<_> = command.get_arguments().filter_map(clap::Arg::get_long).collect();
    let keys = crate::common::json::json!(CodeOptions::default());
    assert_eq!(flags, Vec::from_iter(keys.as_object().unwrap().keys()));
}

#[test]
fn every_family_has_a_page_and_a_config_that_gives_lint_clean_cores() {
    families().par_iter().for_each(|(family, config)| {
        assert!(repo(&format!("docs/codes/{family}.md")).is_file(), "{family} has no page");
        let sandbox = Sandbox::new();
        let manifest = sandbox.json(&format!("lmecc gen {config} --scrub -o rtl"));
        assert_eq!(manifest["code"], *family);
        sandbox.assert_lint_clean("rtl");
    });
}

#[test]
fn every_family_keeps_the_guarantee_that_it_states() {
    for (family, _) in families() {
        let options = Options::read(&repo(&format!("examples/families/{family}.toml"))).unwrap();
        let (code, _) = Design::check(&options).unwrap();
        let (guarantee, damage) = (code.scheme().guarantee(), Damage::new(&code));
        assert!(guarantee.corrects.as_ref().is_none_or(|ball| !ball.is_one_way()), "{family}");
        let (mut random, mut covered) = (Random::new(1, 0), 0);
        for _ in 0..2000 {
            let data: Vec<_> =
                (0..code.k()).map(|_| random.below(code.data_levels() as usize) as Level).collect();
            let written = code.encode(&data).unwrap();
            let mut read = written.clone();
            damage.any(&mut random, &written, &mut read);
            let decoded = code.decode(&read).unwrap();
            let is_in =
                |class: &lmecc_model::guarantee::ErrorClass| class.holds(code.q(), &written, &read);
            if read == written {
                assert_eq!((decoded.status, decoded.data), (Status::Clean, data), "{family}");
            } else if guarantee.corrects.as_ref().is_some_and(is_in) {
                assert_eq!((decoded.status, decoded.data), (Status::Corrected, data), "{family}");
                covered += 1;
            } else if guarantee.detects.iter().any(is_in) {
                assert_eq!(decoded.status, Status::Uncorrectable, "{family}: {read:?}");
                covered += 1;
            }
        }
        assert!(covered > 200, "{family}: only {covered} errors were within the guarantee");
    }
}

#[test]
fn the_suites_run_every_family() {
    for name in ["smoke", "mutation"] {
        let suite = Suite::read(&repo(&format!("testbenches/suites/{name}.toml"))).unwrap();
        let (cases, _) = suite.cases(Overrides::default()).unwrap();
        let run: Vec<_> = cases.iter().map(|case| case.design().unwrap().code().family()).collect();
        for (family, _) in families() {
            assert!(run.contains(&family), "{name}.toml does not run {family}");
        }
    }
}
