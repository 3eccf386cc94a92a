//! Reads a suite file, and expands its matrices into cases.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use lmecc_hdl::Options;
use lmecc_model::read::text::{quoted, read_small};
use lmecc_model::{Error, Result, refuse};
use serde_json::Value;
use sha2::{Digest, Sha256};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::Case;
use crate::random::Random;

const MAX_BYTES: u64 = 1 << 20;
const MAX_CASES: usize = 10_000;
const MAX_NAME_LENGTH: usize = 200;
/// Of a value as JSON. The longest that makes sense is a `reach` for 512 levels.
const MAX_VALUE_BYTES: usize = 8192;
/// The deepest value is `reach`, a list of pairs.
const MAX_DEPTH: usize = 2;
/// Sampling gives up after so many draws in a row that are refused, or already taken.
const MAX_FAILED_DRAWS: usize = 300;

/// A suite file.
#[derive(Debug)]
pub struct Suite {
    /// The name that it gives itself, or else that of its file.
    pub name: String,
    folder: PathBuf,
    groups: Vec<Group>,
}

/// Flags that beat the suite's own values in every case.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overrides {
    /// Words in each case.
    pub words: Option<u64>,
    /// The seed of the stimulus, and of the samples.
    pub seed: Option<u64>,
}

/// One of several equal parts of a suite.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: usize,
    count: usize,
}

/// A `[[case]]`.
#[derive(Debug)]
struct Group {
    /// With its own options alone.
    base: Case,
    /// The suite's options, which its own replace as flags replace those of a config file.
    default_options: Options,
    matrix: Vec<(String, Vec<Value>)>,
    samples: Option<usize>,
}

type Entry<'a> = (&'a Spanned<DeString<'a>>, &'a Spanned<DeValue<'a>>);

struct Parser<'a> {
    file: &'a str,
    line_starts: Vec<usize>,
}

impl Suite {
    /// Reads a file. The paths in it are relative to its folder.
    pub fn read(path: &Path) -> Result<Self> {
        let suite = Self::parse(&path.display().to_string(), &read_small(path, MAX_BYTES)?)?;
        Ok(Self { folder: path.parent().unwrap_or(Path::new("")).into(), ..suite })
    }

    /// Reads `text`, which messages call `file`. It opens no file and builds no code.
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        let parser = Parser { file, line_starts };
        let table = DeTable::parse(text).map_err(|error| {
            let line = parser.line(error.span().map_or(0, |span| span.start));
            let shown = text.lines().nth(line - 1).unwrap_or_default().trim();
            Error::at(file, line, format!("{:.200}, in {}", error.message().trim(), quoted(shown)))
        })?;

        let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
        let (mut name, mut defaults, mut tables) = (stem.into_owned(), Case::default(), &[][..]);
        for entry @ (key, value) in in_order(table.get_ref()) {
            match (&**key.get_ref(), value.get_ref()) {
                ("case", DeValue::Array(cases)) => tables = &cases[..],
                ("case", _) => {
                    return Err(parser.fault(key, "begin each case with [[case]], in two brackets"));
                }
                ("name", _) => name = parser.name(entry)?,
                _ => parser.set(&mut defaults, entry)?,
            }
        }
        let (mut groups, mut cases) = (Vec::new(), 0usize);
        for table in tables {
            let group = parser.group(table, &defaults, groups.len() + 1)?;
            cases = cases.saturating_add(group.samples.unwrap_or(group.combinations()));
            if cases > MAX_CASES {
                let cause = format!(
                    "this takes the suite past the limit of {MAX_CASES} cases; shorten the matrix, \
                     or run a part of it, as with samples = 100"
                );
                return Err(parser.fault(table, cause));
            }
            groups.push(group);
        }
        if groups.is_empty() {
            refuse!("{file}: it has no cases; begin each with a line [[case]]");
        }
        Ok(Self { name, folder: PathBuf::new(), groups })
    }

    /// Every case in order, and a fingerprint that is the same wherever the same cases are run.
    pub fn cases(&self, overrides: Overrides) -> Result<(Vec<Case>, String)> {
        let (mut cases, mut names, mut hash) = (Vec::new(), HashSet::new(), Sha256::new());
        for (stream, group) in (0..).zip(&self.groups) {
            let expanded = match group.samples {
                Some(count) => {
                    let seed = overrides.seed.or(group.base.seed).unwrap_or(1);
                    group.sample(count, Random::new(seed, stream), &self.folder)?
                }
                None => group.expand()?,
            };
            for mut case in expanded {
                if !names.insert(case.name.clone()) {
                    refuse!(
                        "{}: there are two cases named {}; rename one",
                        case.origin,
                        quoted(&case.name)
                    );
                }
                case.number = cases.len() + 1;
                (case.words, case.seed) =
                    (overrides.words.or(case.words), overrides.seed.or(case.seed));
                hash.update(format!("{:?}", (&case.name, case.invocation().arguments())));
                case.locate(&self.folder);
                cases.push(case);
            }
        }
        Ok((cases, format!("{:.16x}", hash.finalize())))
    }
}

impl Group {
    fn combinations(&self) -> usize {
        self.matrix.iter().fold(1, |product, (_, choices)| product.saturating_mul(choices.len()))
    }

    /// The last key of the matrix changes fastest.
    fn expand(&self) -> Result<Vec<Case>> {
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
    fn sample(&self, count: usize, mut random: Random, folder: &Path) -> Result<Vec<Case>> {
        let (mut cases, mut drawn) = (Vec::new(), HashSet::new());
        let (mut failed_draws, mut refusal) = (0, String::new());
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
            match located.accepted() {
                Ok(_) => {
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
        case.options = self.default_options.overlaid(&case.options)?;
        Ok(case)
    }
}

impl Parser<'_> {
    fn group(&self, table: &Spanned<DeValue>, defaults: &Case, number: usize) -> Result<Group> {
        let DeValue::Table(entries) = table.get_ref() else {
            return Err(self.fault(table, "begin each case with a line [[case]]"));
        };
        let mut base = defaults.clone();
        let default_options = std::mem::take(&mut base.options);
        let mut group = Group { base, default_options, matrix: Vec::new(), samples: None };
        group.base.name = format!("case {number}");
        group.base.origin = format!("{}: line {}", self.file, self.line(table.span().start));
        for entry @ (key, value) in in_order(entries) {
            match (&**key.get_ref(), value.get_ref()) {
                ("name", _) => group.base.name = self.name(entry)?,
                ("samples", _) => {
                    let count = self.value(value, 0)?.as_u64().filter(|&count| count > 0);
                    let count = count
                        .ok_or_else(|| self.fault(key, "samples must be a whole number above 0"))?;
                    group.samples = Some(count.try_into().unwrap_or(usize::MAX));
                }
                ("matrix", DeValue::Table(axes)) => {
                    group.matrix =
                        in_order(axes).map(|axis| self.axis(axis)).collect::<Result<_>>()?;
                }
                ("matrix", _) => {
                    return Err(self.fault(key, "begin the matrix with a line [case.matrix]"));
                }
                _ => self.set(&mut group.base, entry)?,
            }
        }
        Ok(group)
    }

    /// A key of a matrix, and its choices.
    fn axis(&self, (key, value): Entry) -> Result<(String, Vec<Value>)> {
        let choices = match value.get_ref() {
            DeValue::Array(choices) if (1..=MAX_CASES).contains(&choices.len()) => choices,
            _ => {
                let cause = format!(
                    "{} stands in a matrix, so it needs a list of 1 to {MAX_CASES} choices; or move it above [case.matrix]",
                    quoted(key.get_ref())
                );
                return Err(self.fault(key, cause));
            }
        };
        let choices: Vec<_> =
            choices.iter().map(|choice| self.value(choice, MAX_DEPTH)).collect::<Result<_>>()?;
        let mut case = Case::default();
        for choice in &choices {
            case.set(key.get_ref(), choice).map_err(|cause| self.fault(key, cause))?;
        }
        Ok((key.get_ref().to_string(), choices))
    }

    fn set(&self, case: &mut Case, (key, value): Entry) -> Result<()> {
        let is_section = |value: &DeValue| match value {
            DeValue::Array(items) => items.iter().any(|item| item.get_ref().is_table()),
            other => other.is_table(),
        };
        if is_section(value.get_ref()) {
            let cause = "the only sections are [[case]] and [case.matrix], and defaults stand above the first";
            return Err(self.fault(key, format!("{}: {cause}", quoted(key.get_ref()))));
        }
        let value = self.value(value, MAX_DEPTH)?;
        case.set(key.get_ref(), &value).map_err(|cause| {
            let is_choices =
                value.is_array() && Case::default().set(key.get_ref(), &value[0]).is_ok();
            self.fault(
                key,
                format!(
                    "{cause}{}",
                    if is_choices { "; a list of choices goes under [case.matrix]" } else { "" }
                ),
            )
        })
    }

    fn name(&self, (key, value): Entry) -> Result<String> {
        let fits = |name: &&str| {
            (1..=MAX_NAME_LENGTH).contains(&name.chars().count())
                && !name.contains(char::is_control)
        };
        let cause =
            || format!("a name is one line of 1 to {MAX_NAME_LENGTH} characters, in quotes");
        value
            .get_ref()
            .as_str()
            .filter(fits)
            .map(String::from)
            .ok_or_else(|| self.fault(key, cause()))
    }

    fn value(&self, value: &Spanned<DeValue>, depth: usize) -> Result<Value> {
        let fault = |cause: &str| self.fault(value, cause);
        let converted: Value = match value.get_ref() {
            DeValue::String(text) => text.to_string().into(),
            DeValue::Boolean(flag) => (*flag).into(),
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
                .map_err(|_| fault("this number is too large"))?
                .into(),
            DeValue::Float(number) => match number.as_str().parse::<f64>() {
                // As in `words = 1e6`.
                Ok(number) if number.fract() == 0.0 && number.abs() < 9e15 => {
                    (number as i64).into()
                }
                Ok(number) if number.is_finite() => number.into(),
                _ => return Err(fault("not a finite number")),
            },
            DeValue::Array(_) if depth == 0 => {
                return Err(fault(&format!("lists nest past the limit of {MAX_DEPTH} deep")));
            }
            DeValue::Array(items) => {
                items.iter().map(|item| self.value(item, depth - 1)).collect::<Result<_>>()?
            }
            DeValue::Datetime(_) => return Err(fault("this reads as a date; put it in quotes")),
            DeValue::Table(_) => return Err(fault("no key takes a table")),
        };
        if converted.to_string().len() > MAX_VALUE_BYTES {
            return Err(fault(&format!("a value is past the limit of {MAX_VALUE_BYTES} bytes")));
        }
        Ok(converted)
    }

    fn line(&self, offset: usize) -> usize {
        1 + self.line_starts.partition_point(|&start| start <= offset)
    }

    fn fault<T>(&self, at: &Spanned<T>, cause: impl std::fmt::Display) -> Error {
        Error::at(self.file, self.line(at.span().start), cause)
    }
}

fn in_order<'a>(table: &'a DeTable<'a>) -> impl Iterator<Item = Entry<'a>> {
    let mut entries = Vec::from_iter(table);
    entries.sort_by_key(|(key, _)| key.span().start);
    entries.into_iter()
}

impl Shard {
    /// Cases are dealt out in turn, since neighbours tend to cost about the same.
    pub fn holds(self, case: &Case) -> bool {
        (case.number - 1) % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let numbers =
            text.split_once('/').map(|(index, count)| (index.trim().parse(), count.trim().parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("give I/N with I from 1 to N, such as 1/4"),
        }
    }
}
