//! Expands a matrix into cases, or draws some from it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use lmecc_hdl::Options;
use lmecc_model::{Error, Result, refuse};
use serde_json::Value;

use super::case::Case;
use super::inputs::Inputs;
use lmecc_model::random::Random;

pub(super) const MAX_CASES: usize = 10_000;
/// Sampling gives up after so many draws in a row that are refused, or already taken.
const MAX_FAILED_DRAWS: usize = 300;

/// A `[[case]]`.
#[derive(Clone, Debug)]
pub(super) struct Group {
    /// With its own options alone.
    pub base: Case,
    /// The suite's options, which its own replace as flags replace those of a config file.
    pub default_options: Options,
    pub matrix: Vec<(String, Vec<Value>)>,
    pub samples: Option<usize>,
    /// A folder of `--config` files, each of which is a case.
    pub configs: Option<PathBuf>,
}

impl Group {
    pub fn combinations(&self) -> usize {
        self.matrix.iter().fold(1, |product, (_, choices)| product.saturating_mul(choices.len()))
    }

    /// One group for each of its config files, by name; itself, if it has none.
    pub fn for_each_config(&self, folder: &Path) -> Result<Vec<Self>> {
        let Some(configs) = &self.configs else { return Ok(vec![self.clone()]) };
        let (configs, origin) = (folder.join(configs), &self.base.origin);
        let listed = std::fs::read_dir(&configs)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut files: Vec<PathBuf> =
            listed.map_err(Error::io(format!("{origin}: {}", configs.display())))?;
        files.retain(|file| file.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml")));
        files.sort();
        let cases = files.len().saturating_mul(self.samples.unwrap_or(self.combinations()));
        if self.base.design.is_some() {
            refuse!(
                "{origin}: design takes every option from its manifest; drop configs, or drop design"
            );
        } else if !(1..=MAX_CASES).contains(&cases) {
            refuse!(
                "{origin}: the .toml files in {} make {cases} cases, outside the limits of 1 to {MAX_CASES}",
                configs.display()
            );
        }
        let group = |file: PathBuf| {
            let mut group = self.clone();
            group.default_options = self.default_options.overlaid(&Options::read(&file)?);
            let stem = file.file_stem().unwrap_or_default().to_string_lossy();
            group.base.name += &format!(" {}", stem.replace(char::is_control, "?"));
            group.base.config = Some(file);
            Ok(group)
        };
        files.into_iter().map(group).collect()
    }

    /// The last key of the matrix changes fastest.
    pub fn expand(&self) -> Result<Vec<Case>> {
        let combination = |mut number: usize| {
            let mut picks = vec![0; self.matrix.len()];
            for (pick, (_, choices)) in picks.iter_mut().zip(&self.matrix).rev() {
                (*pick, number) = (number % choices.len(), number / choices.len());
            }
            self.case(&picks)
        };
        (0..self.combinations()).map(combination).collect()
    }

    /// Draws different combinations, passing over those that `cosim` would refuse.
    pub fn sample(&self, count: usize, mut random: Random, folder: &Path) -> Result<Vec<Case>> {
        let (mut cases, mut drawn) = (Vec::new(), HashSet::new());
        let (mut failed_draws, mut refusal, inputs) = (0, String::new(), Inputs::default());
        while cases.len() < count {
            let picks: Vec<_> =
                self.matrix.iter().map(|(_, choices)| random.below(choices.len())).collect();
            if drawn.contains(&picks) && drawn.len() < self.combinations() {
                continue;
            }
            if failed_draws == MAX_FAILED_DRAWS || drawn.len() == self.combinations() {
                refuse!(
                    "{}: found only {} of {count} samples that work; ask for fewer, or widen the matrix{refusal}",
                    self.base.origin,
                    cases.len()
                );
            }
            let case = self.case(&picks)?;
            drawn.insert(picks);
            let mut located = case.clone();
            located.locate(folder);
            match located.accepted(&inputs) {
                Ok(()) => {
                    cases.push(case);
                    failed_draws = 0;
                }
                Err(cause) => {
                    (failed_draws, refusal) =
                        (failed_draws + 1, format!(". The last refusal: {cause}"))
                }
            }
        }
        Ok(cases)
    }

    fn case(&self, picks: &[usize]) -> Result<Case> {
        let mut case = self.base.clone();
        for ((key, choices), &pick) in self.matrix.iter().zip(picks) {
            let value = &choices[pick];
            case.set(key, value)?;
            let is_plain = |text: &&str| !text.contains(char::is_control);
            let shown =
                value.as_str().filter(is_plain).map_or_else(|| value.to_string(), String::from);
            case.name += &format!(" {key}={shown}");
        }
        let own = case.options.to_map();
        if let Some(option) = own.keys().next().filter(|_| case.design.is_some()) {
            refuse!(
                "{}: design takes every option from its manifest; drop {option}, or drop design",
                case.origin
            );
        }
        case.options = self.default_options.overlaid(&case.options);
        Ok(case)
    }
}
