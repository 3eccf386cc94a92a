//! `lmecc cosim` as arguments, and as a line for a user to paste into a shell.

use std::path::Path;

use lmecc_flow::tool::path_argument;
use lmecc_hdl::Options;
use lmecc_model::channel::Side;
use lmecc_model::study::Study;

/// All that decides the result of a co-simulation.
#[allow(missing_docs, reason = "each field is the flag of the same name")]
pub struct Invocation<'a> {
    /// Left out if there is a `design`.
    pub options: &'a Options,
    pub design: Option<&'a Path>,
    pub channel: Option<&'a Path>,
    pub rows: Option<Side>,
    pub data: Option<&'a Path>,
    /// Only `rber`, `stuck` and `max_lost` count.
    pub study: &'a Study,
    pub words: Option<u64>,
    pub pages: Option<u64>,
    pub seed: u64,
}

impl Invocation<'_> {
    /// What follows `lmecc cosim`.
    pub fn arguments(&self) -> Vec<String> {
        let number = |number: u64| number.to_string();
        let chance = |chance: f64| format!("{chance:e}");
        let mut arguments = if self.design.is_some() { Vec::new() } else { self.options.flags() };
        for (flag, value) in [
            ("--design", self.design.map(path_argument)),
            ("--channel", self.channel.map(path_argument)),
            ("--rows", self.channel.and(self.rows).map(|side| side.name().into())),
            ("--data", self.data.map(path_argument)),
            ("--rber", self.study.rber.map(chance)),
            ("--stuck", self.study.stuck.map(chance)),
            ("--max-lost", self.study.max_lost.map(number)),
            ("--words", self.words.map(number)),
            ("--pages", self.pages.map(number)),
            ("--seed", Some(number(self.seed))),
        ] {
            arguments.extend(value.into_iter().flat_map(|value| [flag.into(), value]));
        }
        arguments
    }

    /// The whole command, with each word quoted that a shell would change.
    pub fn line(&self) -> String {
        let arguments = self.arguments();
        let words = ["lmecc", "cosim"].into_iter().chain(arguments.iter().map(String::as_str));
        shlex::Quoter::new().allow_nul(true).join(words).expect("only a NUL cannot be quoted")
    }
}
