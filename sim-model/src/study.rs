//! The options that say what errors a code meets, and what it is held to. They choose no design.

use serde::{Deserialize, Serialize};

use crate::channel::Channel;
use crate::read::table::Column;
use crate::{Result, refuse};

/// What `explore`, `levels` and `cosim` take from a config file beside the options of a design.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
#[allow(missing_docs, reason = "each field is the flag of the same name")]
pub struct Study {
    pub stuck: Option<f64>,
    pub rber: Option<f64>,
    pub max_lost: Option<u64>,
    pub target_failure: Option<f64>,
    pub target_page_failure: Option<f64>,
    pub confident: Option<bool>,
    pub margin: Option<f64>,
    pub worst: Option<Vec<Column>>,
    pub plan: Option<String>,
    pub min_bits_per_cell: Option<f64>,
    pub word_bits: Option<Vec<u32>>,
    pub target: Option<Column>,
    pub read: Option<Column>,
    pub bins: Option<u32>,
    pub exact: Option<bool>,
}

impl Study {
    /// All that goes wrong with cells of `q` levels: what was `measured` or else `rber`, and `stuck`.
    pub fn errors(&self, measured: Option<Channel>, q: u32) -> Result<Option<Channel>> {
        let channel = match (measured, self.rber) {
            (Some(_), Some(_)) => refuse!("rber stands in place of a channel; drop one of the two"),
            (Some(channel), None) => channel,
            (None, None) if self.stuck.is_none() => return Ok(None),
            (None, rber) => Channel::of_bit_error_rate(q, rber.unwrap_or(0.0))?,
        };
        channel.with_stuck(self.stuck.unwrap_or(0.0)).map(Some)
    }
}
