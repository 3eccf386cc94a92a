//! Samples and codes for tests.

use lmecc_hdl::Options;
use lmecc_model::channel::Channel;
use lmecc_model::read::lines::Lines;
use lmecc_model::{Code, CodeOptions};

use crate::sample::Sample;

/// From the rows of a matrix.
pub fn sample(rows: &str) -> Sample {
    let header: Vec<_> = (0..rows.lines().count()).map(|level| format!("read {level}")).collect();
    let text = format!("{}\n{rows}", header.join(","));
    let channel = Channel::parse(Lines::new("test", text.as_bytes()).unwrap(), None).unwrap();
    Sample::new("test", &channel, None).unwrap()
}

pub fn shipped(name: &str) -> Sample {
    let path = format!("{}/../examples/channels/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    Sample::new(name, &Channel::read(path).unwrap(), None).unwrap()
}

/// From text such as `levels=8 down=1`.
pub fn code_options(text: &str) -> CodeOptions {
    let mut options = Options::default();
    for (key, value) in text.split(' ').map(|word| word.split_once('=').unwrap()) {
        options.set(key, &serde_json::from_str(value).unwrap_or_else(|_| value.into())).unwrap();
    }
    options.code
}

pub fn code(text: &str) -> Code {
    Code::new(&code_options(text)).unwrap()
}
