//! The keys of a suite file.

use lmecc_hdl::{Entry, TomlFile};
use lmecc_model::read::text::quoted;
use lmecc_model::{Result, refuse};
use serde_json::Value;
use toml::Spanned;
use toml::de::DeValue;

use super::Case;
use super::group::{Group, MAX_CASES};
const MAX_NAME_LENGTH: usize = 200;
/// Of a value as JSON. The longest that makes sense is a `reach` for 512 levels.
const MAX_VALUE_BYTES: usize = 8192;

struct Parser<'a>(TomlFile<'a>);

/// The name that a suite gives itself, if any, and its groups of cases.
pub(super) fn suite(file: &str, text: &str) -> Result<(Option<String>, Vec<Group>)> {
    let parser = Parser(TomlFile::parse(file, text)?);
    let (mut name, mut defaults, mut tables) = (None, Case::default(), &[][..]);
    for entry @ (key, value) in parser.0.entries() {
        match (&**key.get_ref(), value.get_ref()) {
            ("case", DeValue::Array(cases)) => tables = &cases[..],
            ("case", _) => {
                return Err(parser.0.fault(key, "begin each case with [[case]], in two brackets"));
            }
            ("name", _) => name = Some(parser.name(entry)?),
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
            return Err(parser.0.fault(table, cause));
        }
        groups.push(group);
    }
    if groups.is_empty() {
        refuse!("{file}: it has no cases; begin each with a line [[case]]");
    }
    Ok((name, groups))
}

impl Parser<'_> {
    fn group(&self, table: &Spanned<DeValue>, defaults: &Case, number: usize) -> Result<Group> {
        let DeValue::Table(entries) = table.get_ref() else {
            return Err(self.0.fault(table, "begin each case with a line [[case]]"));
        };
        let mut base = defaults.clone();
        let default_options = std::mem::take(&mut base.options);
        let mut group =
            Group { base, default_options, matrix: Vec::new(), samples: None, configs: None };
        group.base.name = format!("case {number}");
        group.base.origin = self.0.place(table);
        for entry @ (key, value) in TomlFile::entries_of(entries) {
            match (&**key.get_ref(), value.get_ref()) {
                ("name", _) => group.base.name = self.name(entry)?,
                ("samples", _) => {
                    let count = self.value(entry)?.as_u64().filter(|&count| count > 0);
                    let count = count.ok_or_else(|| {
                        self.0.fault(key, "samples must be a whole number above 0")
                    })?;
                    group.samples = Some(count.try_into().unwrap_or(usize::MAX));
                }
                ("configs", DeValue::String(folder)) => {
                    group.configs = Some(folder.to_string().into())
                }
                ("configs", _) => {
                    return Err(self
                        .0
                        .fault(key, "configs must be the path of a folder, in quotes"));
                }
                ("matrix", DeValue::Table(axes)) => {
                    group.matrix = TomlFile::entries_of(axes)
                        .map(|axis| self.axis(axis))
                        .collect::<Result<_>>()?;
                }
                ("matrix", _) => {
                    return Err(self.0.fault(key, "begin the matrix with a line [case.matrix]"));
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
                return Err(self.0.fault(key, cause));
            }
        };
        let choices: Vec<_> =
            choices.iter().map(|choice| self.value((key, choice))).collect::<Result<_>>()?;
        let mut case = Case::default();
        for choice in &choices {
            case.set(key.get_ref(), choice).map_err(|cause| self.0.fault(key, cause))?;
        }
        Ok((key.get_ref().to_string(), choices))
    }

    fn set(&self, case: &mut Case, (key, value): Entry) -> Result<()> {
        if TomlFile::is_section(value) {
            let cause = "the only sections are [[case]] and [case.matrix], and defaults stand above the first";
            return Err(self.0.fault(key, format!("{}: {cause}", quoted(key.get_ref()))));
        }
        let value = self.value((key, value))?;
        case.set(key.get_ref(), &value).map_err(|cause| {
            let is_choices =
                value.is_array() && Case::default().set(key.get_ref(), &value[0]).is_ok();
            let advice =
                if is_choices { "; a list of choices goes under [case.matrix]" } else { "" };
            self.0.fault(key, format!("{cause}{advice}"))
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
            .ok_or_else(|| self.0.fault(key, cause()))
    }

    fn value(&self, entry: Entry) -> Result<Value> {
        let value = self.0.value(entry)?;
        if value.to_string().len() > MAX_VALUE_BYTES {
            return Err(self
                .0
                .fault(entry.1, format!("a value is past the limit of {MAX_VALUE_BYTES} bytes")));
        }
        Ok(value)
    }
}
