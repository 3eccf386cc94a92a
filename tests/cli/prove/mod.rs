//! `lmecc prove`: right cores are proved, planted faults are refuted, and nothing else is claimed.

mod assertions;
mod binary;
mod edits;
mod handshake;
mod limits;
mod memory;
mod nand;
mod networks;
mod pages;
mod reference;
mod words;

use crate::common::json::Value;
use crate::common::{Ran, Sandbox};

/// Runs `lmecc prove`, with the stand-ins of the sandbox.
fn prove(sandbox: &Sandbox, options: &str) -> Ran {
    Ran::of(
        sandbox.command(&format!("lmecc prove {options}")).env("PATH", sandbox.stand_ins_first()),
    )
}

/// What `prove --json` said.
struct Proof(Value);

impl Proof {
    /// Runs `lmecc prove`, whose exit status must match its results.
    fn run(sandbox: &Sandbox, options: &str) -> Self {
        let ran = prove(sandbox, &format!("{options} --json"));
        assert!(ran.status < 2, "{options}: {}", ran.stderr);
        let proof = Self(ran.json());
        let may_be_open = |property: &Value| {
            property["name"] == "reference" && !options.contains("--require-reference")
        };
        let all_proved = proof.properties().all(|property| {
            property["result"] == "proved"
                || property["result"] == "bounded"
                || property["result"] == "unknown" && may_be_open(property)
        });
        assert_eq!(ran.status, i32::from(!all_proved), "{options}: {}", ran.stdout);
        proof
    }

    fn properties(&self) -> impl Iterator<Item = &Value> {
        self.0["properties"].as_array().unwrap().iter()
    }

    fn property(&self, name: &str) -> &Value {
        self.properties().find(|property| property["name"] == name).unwrap()
    }

    /// The results in order: round trip, exact flags, handshake, and with `--scrub` the count.
    fn results(&self) -> String {
        let results = self
            .properties()
            .filter(|property| property["name"] != "reference")
            .map(|property| property["result"].as_str().unwrap());
        results.collect::<Vec<_>>().join(" ")
    }

    fn assert_proved(&self, what: &str) {
        // A busy machine may use up the brief try that a reference gets.
        let is_proved = |property: &Value| {
            property["result"] == "proved"
                || property["name"] == "reference" && property["result"] == "unknown"
        };
        assert!(self.properties().count() >= 3, "{what}: {:#}", self.0);
        assert!(self.properties().all(is_proved), "{what}: {:#}", self.0);
    }

    /// The counterexample of a property that failed, with `words` in its reason.
    fn refutation(&self, name: &str, words: &str) -> &Value {
        let property = self.property(name);
        assert_eq!(property["result"], "failed", "{words}: {:#}", self.0);
        assert!(property["reason"].as_str().unwrap().contains(words), "{words}: {property:#}");
        &property["counterexample"]
    }
}
