//! One co-simulation of a suite.

use std::path::{Path, PathBuf};
use std::time::Duration;

use lmecc_hdl::{Design, Options};
use lmecc_model::read::text::quoted;
use lmecc_model::{Error, Result, refuse};
use serde_json::Value;

use super::inputs::{Inputs, channel_hash};
use crate::settings::MAX_WORDS;
use crate::{Invocation, Settings};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(600);
const MAX_SECONDS: f64 = 1e9;
/// The value that leaves an option unset, as one choice in a matrix.
const UNSET: &str = "default";

/// A design and how to run it.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// Its place in the whole suite, from 1.
    pub number: usize,
    /// Any text without control characters.
    pub name: String,
    /// Where the suite defines it, for messages.
    pub(super) origin: String,
    pub(super) options: Options,
    /// The file that its options came from, with `configs`.
    pub(super) config: Option<PathBuf>,
    pub(super) design: Option<PathBuf>,
    pub(super) channel: Option<PathBuf>,
    pub(super) words: Option<u64>,
    pub(super) pages: Option<u64>,
    pub(super) seed: Option<u64>,
    pub(super) coverage: Option<bool>,
    time_limit: Option<Duration>,
    /// `design` and `channel` as the suite has them, which is the same on every machine.
    pub(super) spelled_paths: [Option<String>; 2],
}

impl Case {
    /// Sets a key of the suite file, in the place of any earlier value.
    pub(super) fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        let count = |least: u64, most: u64| match value.as_u64() {
            Some(count) if (least..=most).contains(&count) => Ok(Some(count)),
            _ => {
                Err(Error::Invalid(format!("{key} must be a whole number from {least} to {most}")))
            }
        };
        let path = || match value.as_str() {
            Some(path) if !path.is_empty() && !path.contains('\0') => Ok(Some(PathBuf::from(path))),
            _ => Err(Error::Invalid(format!("{key} must be a path in quotes"))),
        };
        let is_unset = value == UNSET && key != "prefix";
        match key {
            "channel" if is_unset => self.channel = None,
            "words" => self.words = count(1, MAX_WORDS)?,
            "pages" => self.pages = count(1, MAX_WORDS)?,
            "seed" => self.seed = count(0, i64::MAX as u64)?,
            "design" => self.design = path()?,
            "channel" => self.channel = path()?,
            "coverage" if value.is_boolean() => self.coverage = value.as_bool(),
            "coverage" => refuse!("coverage must be true or false"),
            "timeout" => match value.as_f64() {
                Some(seconds) if seconds > 0.0 && seconds <= MAX_SECONDS => {
                    self.time_limit = Some(Duration::from_secs_f64(seconds));
                }
                _ => refuse!("timeout must be a number of seconds above 0, such as timeout = 600"),
            },
            // Each of its two meanings leaves the other as it is.
            "rows" if !is_unset => self.options.set(key, value)?,
            "name" | "samples" | "configs" | "matrix" | "case" => {
                refuse!("{key} cannot stand here")
            }
            _ => {
                let option = if key == "prefix" { "name" } else { key };
                // Null unsets an option, and fails only for an unknown key.
                self.options.set(option, &Value::Null).map_err(|error| unknown_key(key, error))?;
                if !is_unset {
                    self.options.set(option, value)?;
                }
            }
        }
        Ok(())
    }

    /// Makes its paths relative to the folder of the suite.
    pub(super) fn locate(&mut self, folder: &Path) {
        let spelled = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        self.spelled_paths = [&self.design, &self.channel].map(spelled);
        for path in [&mut self.design, &mut self.channel].into_iter().flatten() {
            *path = folder.join(&*path);
        }
    }

    /// Its design.
    pub fn design(&self) -> Result<Design> {
        self.design.as_deref().map_or_else(|| Design::generate(&self.options), Design::load)
    }

    /// Says why `cosim` would refuse the case, if it would.
    pub fn check(&self, inputs: &Inputs) -> Result<()> {
        self.accepted(inputs).map_err(|cause| {
            Error::Invalid(format!("{}: case {}: {cause}", self.origin, quoted(&self.name)))
        })
    }

    pub(super) fn accepted(&self, inputs: &Inputs) -> Result<()> {
        let (code, page) = match &self.design {
            Some(folder) => inputs.design(folder).map(|found| (found.code, found.page))?,
            None => Design::check(&self.options)?,
        };
        let channel = self
            .channel
            .as_deref()
            .map(|path| inputs.channel(path, self.options.channel_rows))
            .transpose()?;
        let channel = self.options.study.errors(channel, code.q())?;
        let (Self { words, pages, .. }, max_lost) = (self, self.options.study.max_lost);
        Settings { words: *words, pages: *pages, channel, max_lost, ..Settings::default() }
            .check(&code, page.is_some())
    }

    /// The files that it reads, which no output may replace.
    pub fn paths(&self, inputs: &Inputs) -> Vec<PathBuf> {
        let design = self.design.as_deref().and_then(|folder| inputs.design(folder).ok());
        let others = self.channel.iter().chain(&self.config).cloned();
        design.into_iter().flat_map(|found| found.paths).chain(others).collect()
    }

    /// The hashes of its design folder and its channel, by their paths in the suite.
    pub(super) fn hashes(&self, inputs: &Inputs) -> impl Iterator<Item = (String, String)> + use<> {
        let design = self.design.as_deref().and_then(|folder| inputs.design(folder).ok());
        let channel = self
            .channel
            .as_deref()
            .and_then(|path| inputs.channel(path, self.options.channel_rows).ok());
        let hashes = [design.map(|found| found.sha256), channel.as_ref().map(channel_hash)];
        self.spelled_paths.clone().into_iter().zip(hashes).filter_map(|(path, hash)| path.zip(hash))
    }

    /// For its build and its run together.
    pub(super) fn time_limit(&self) -> Duration {
        self.time_limit.unwrap_or(DEFAULT_TIME_LIMIT)
    }

    /// The `lmecc cosim` that runs it.
    pub fn invocation(&self) -> Invocation<'_> {
        Invocation {
            options: &self.options,
            design: self.design.as_deref(),
            channel: self.channel.as_deref(),
            rows: self.options.channel_rows,
            data: None,
            study: &self.options.study,
            words: self.words,
            pages: self.pages,
            seed: self.seed.unwrap_or(1),
        }
    }
}

fn unknown_key(key: &str, as_option: Error) -> Error {
    let ours = [
        "words", "pages", "seed", "design", "channel", "coverage", "timeout", "samples", "matrix",
        "case", "configs",
    ];
    let is_near = |name: &&str| strsim::jaro_winkler(name, &key.to_lowercase()) > 0.9;
    match ours.into_iter().filter(|_| key.len() < 20).find(is_near) {
        Some(name) => {
            Error::Invalid(format!("unknown key {}; the nearest is {name:?}", quoted(key)))
        }
        None => as_option,
    }
}
