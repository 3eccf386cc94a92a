//! The TOML of configs and suites: values as options take them, and faults by their line.

use std::fmt::Display;
use std::path::Path;

use lmecc_model::read::text::{quoted, read_small};
use lmecc_model::{Error, Result};
use serde_json::Value;
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::Options;

/// The deepest value is `reach`, a list of pairs.
const MAX_DEPTH: usize = 2;

/// A key and its value.
pub type Entry<'a> = (&'a Spanned<DeString<'a>>, &'a Spanned<DeValue<'a>>);

/// A file that is valid TOML.
pub struct TomlFile<'a> {
    name: &'a str,
    line_starts: Vec<usize>,
    table: DeTable<'a>,
}

impl<'a> TomlFile<'a> {
    /// The longest file.
    pub const MAX_BYTES: u64 = 1 << 20;

    /// Parses `text`, which messages call `name`.
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        let mut file = Self { name, line_starts, table: DeTable::new() };
        let table = DeTable::parse(text).map_err(|error| {
            let number = file.line_at(error.span().map_or(0, |span| span.start));
            let line = text.lines().nth(number - 1).unwrap_or_default().trim_ascii();
            let cause =
                format!("{:.200}, in {}{}", error.message().trim(), quoted(line), advice(line));
            Error::at(name, number, cause)
        })?;
        file.table = table.into_inner();
        Ok(file)
    }

    /// The entries at the top level, in the order of the file.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        Self::entries_of(&self.table)
    }

    /// The entries of a section, in the order of the file.
    pub fn entries_of<'t>(table: &'t DeTable<'t>) -> impl Iterator<Item = Entry<'t>> {
        let mut entries = Vec::from_iter(table);
        entries.sort_by_key(|(key, _)| key.span().start);
        entries.into_iter()
    }

    /// Whether a value is a `[section]`, or a `[[list]]` of them.
    pub fn is_section(value: &Spanned<DeValue>) -> bool {
        match value.get_ref() {
            DeValue::Array(items) => items.iter().any(|item| item.get_ref().is_table()),
            other => other.is_table(),
        }
    }

    /// The value of an entry, unless no option could take it.
    pub fn value(&self, (key, value): Entry) -> Result<Value> {
        let fault =
            |cause: String| self.fault(value, format!("{}: {cause}", quoted(key.get_ref())));
        convert(value.get_ref(), MAX_DEPTH).map_err(fault)
    }

    /// The file and the line of a key or a value.
    pub fn place<T>(&self, at: &Spanned<T>) -> String {
        format!("{}: line {}", self.name, self.line_at(at.span().start))
    }

    /// A refusal of a key or a value.
    pub fn fault<T>(&self, at: &Spanned<T>, cause: impl Display) -> Error {
        Error::Invalid(format!("{}: {cause}", self.place(at)))
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.line_starts.partition_point(|&start| start <= offset)
    }
}

impl Options {
    /// The options in a `--config` file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&path.display().to_string(), &read_small(path, TomlFile::MAX_BYTES)?)
    }

    /// The options in the text of a `--config` file, which messages call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let (file, mut options) = (TomlFile::parse(name, text)?, Self::default());
        for entry @ (key, value) in file.entries() {
            if TomlFile::is_section(value) {
                let cause = "options stand at the top level, under no [section]";
                return Err(file.fault(key, format!("{}: {cause}", quoted(key.get_ref()))));
            }
            options
                .set(key.get_ref(), &file.value(entry)?)
                .map_err(|cause| file.fault(key, cause))?;
        }
        // It must not pass for the `--target` of `synth`, which no file sets.
        let target = file.entries().find(|(key, _)| key.get_ref() == "target");
        if let Some((key, _)) = target.filter(|_| options.study.read.is_none()) {
            let cause = "`target` names a column for lmecc levels, and needs `read` beside it; \
                         give lmecc synth its --target as a flag";
            return Err(file.fault(key, cause));
        }
        Ok(options)
    }
}

fn convert(value: &DeValue, depth: usize) -> std::result::Result<Value, String> {
    Ok(match value {
        DeValue::String(text) => text.to_string().into(),
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
            .map_err(|_| "this number is too large")?
            .into(),
        DeValue::Float(number) => match number.as_str().parse::<f64>() {
            // As in `words = 1e6`.
            Ok(number) if number.fract() == 0.0 && number.abs() < 9e15 => (number as i64).into(),
            Ok(number) if number.is_finite() => number.into(),
            _ => return Err("not a finite number".into()),
        },
        DeValue::Array(_) if depth == 0 => {
            return Err(format!("lists nest past the limit of {MAX_DEPTH} deep"));
        }
        DeValue::Array(items) => {
            let items = items.iter().map(|item| convert(item.get_ref(), depth - 1));
            items.collect::<std::result::Result<_, _>>()?
        }
        DeValue::Datetime(_) => return Err("this reads as a date; put it in quotes".into()),
        DeValue::Table(_) => return Err("no key takes a table".into()),
    })
}

/// What to do about the usual ways in which a line fails to be TOML.
fn advice(line: &str) -> &'static str {
    if line.contains(['“', '”', '‘', '’']) {
        "; use straight quotes"
    } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        "; the line has a non-breaking or wide space, so type its spaces again"
    } else if !line.contains('=') && !line.starts_with('[') {
        "; write each option as `name = value`, and begin a comment with #"
    } else if line.rsplit('=').next().is_some_and(|end| ["True", "False"].contains(&end.trim())) {
        "; write true and false in lower case"
    } else {
        ""
    }
}
