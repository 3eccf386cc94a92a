//! Reads `--config` files.

use std::collections::BTreeMap;
use std::path::Path;

use lmecc_hdl::Options;
use lmecc_model::read::text::{quoted, read_small};
use lmecc_model::{Error, Result};
use toml::{Spanned, Value};

const MAX_BYTES: u64 = 1 << 20;
/// The deepest option is `reach`, a list of pairs.
const MAX_DEPTH: usize = 2;

pub fn read(path: &Path) -> Result<Options> {
    parse(&path.display().to_string(), &read_small(path, MAX_BYTES)?)
}

/// The options in `text`, which messages call `name`.
pub fn parse(name: &str, text: &str) -> Result<Options> {
    let line_at = |offset: usize| text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    let table: BTreeMap<Spanned<String>, Value> = toml::from_str(text).map_err(|error| {
        let index = line_at(error.span().map_or(0, |span| span.start));
        let line = text.lines().nth(index).unwrap_or_default().trim();
        let cause = format!("{:.200}, in {}{}", error.message().trim(), quoted(line), advice(line));
        Error::at(name, index + 1, cause)
    })?;
    let mut entries = Vec::from_iter(table);
    entries.sort_by_key(|(key, _)| key.span().start);
    let mut options = Options::default();
    for (key, value) in entries {
        let set = match unfit(&value, MAX_DEPTH) {
            Some(cause) => Err(Error::Invalid(format!("{}: {cause}", quoted(key.get_ref())))),
            None => options.set(key.get_ref(), &serde_json::json!(value)),
        };
        set.map_err(|cause| Error::at(name, line_at(key.span().start) + 1, cause))?;
    }
    Ok(options)
}

/// Why no option could take this value, if that is so.
fn unfit(value: &Value, depth: usize) -> Option<&'static str> {
    match value {
        Value::Table(_) => Some("options stand at the top level, under no [section]"),
        Value::Datetime(_) => Some("this reads as a date; put it in quotes"),
        Value::Float(number) if !number.is_finite() => Some("not a finite number"),
        Value::Array(_) if depth == 0 => Some("lists nest past the limit of 2 deep"),
        Value::Array(items) => items.iter().find_map(|item| unfit(item, depth - 1)),
        _ => None,
    }
}

/// What to do about the usual ways in which a line fails to be TOML.
fn advice(line: &str) -> &'static str {
    if line.contains(['“', '”', '‘', '’']) {
        "; use straight quotes"
    } else if !line.contains('=') && !line.starts_with('[') {
        "; write each option as `name = value`, and begin a comment with #"
    } else if line.rsplit('=').next().is_some_and(|end| ["True", "False"].contains(&end.trim())) {
        "; write true and false in lower case"
    } else {
        ""
    }
}
