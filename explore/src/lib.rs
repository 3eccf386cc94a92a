//! Ranks the codes of the `lmecc` command for a measured channel.
//!
//! This crate is a part of that command, and offers no stable interface of its own.

mod bound;
mod choice;
mod findings;
mod goal;
mod html;
mod layout;
#[doc(hidden)]
pub mod levels;
mod rank;
mod rates;
mod report;
mod request;
mod sample;
mod search;
mod tables;
#[cfg(test)]
mod testing;
mod text;

use lmecc_hdl::Options;
use lmecc_model::channel::Channel;
use lmecc_model::{Result, refuse};
use serde_json::{Map, Value, json};

#[doc(hidden)]
pub use crate::{html::MARK as HTML_MARK, report::Report, request::Request, sample::Sample};

/// The JSON of `lmecc explore` for `counts`: a row for each level written, and a column for each level read.
///
/// `options` are those of a config file under their long names, and `seed`. Any `judge` is a second matrix.
pub fn explore(
    counts: &[Vec<u64>],
    judge: Option<&[Vec<u64>]>,
    options: &Map<String, Value>,
) -> Result<Value> {
    let (options, seed) = parse(options)?;
    let sample = |name, counts| Sample::new(name, &Channel::of_counts(name, counts)?, None);
    let judge = judge.map(|counts| sample("judge", counts)).transpose()?;
    Ok(json!(Report::new(Request::new(sample("counts", counts)?, judge, &options, seed)?)?))
}

fn parse(options: &Map<String, Value>) -> Result<(Options, u64)> {
    let mut options = options.clone();
    let Some(seed) = options.remove("seed").map_or(Some(1), |seed| seed.as_u64()) else {
        refuse!("seed: expected a whole number, 0 or more");
    };
    let options = Options::from_map(&options)?;
    if options.study.rber.is_some() {
        refuse!("rber stands in place of measurements; drop it");
    }
    Ok((options, seed))
}
