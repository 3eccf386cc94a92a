//! Reads `--config` files.

use std::collections::BTreeMap;
use std::path::Path;

use lmecc_hdl::Options;
use lmecc_model::read::text::read_small;
use lmecc_model::{Error, Result};
use toml::Spanned;

const MAX_BYTES: u64 = 1 << 20;

pub fn read(path: &Path) -> Result<Options> {
    let text = read_small(path, MAX_BYTES)?;
    let fault = |offset: usize, cause: &str| {
        let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        Error::at(path.display(), line, cause)
    };
    let table: BTreeMap<Spanned<String>, toml::Value> = toml::from_str(&text)
        .map_err(|error| fault(error.span().map_or(0, |span| span.start), error.message()))?;
    let mut options = Options::default();
    for (key, value) in table {
        let fault = |cause: &str| fault(key.span().start, cause);
        match value {
            toml::Value::Table(_) => {
                return Err(fault("options stand at the top level, under no [section]"));
            }
            toml::Value::Float(number) if !number.is_finite() => {
                return Err(fault("not a finite number"));
            }
            value => options
                .set(key.get_ref(), &serde_json::json!(value))
                .map_err(|error| fault(&error.to_string()))?,
        }
    }
    Ok(options)
}
