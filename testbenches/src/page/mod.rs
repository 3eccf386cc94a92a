//! The bench of the page cores.

use std::fmt;

use lmecc_hdl::Design;
use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::bench::{Bench, Findings, Merge};
use crate::random::Random;
use crate::simulator::Instance;

/// Page cores are not available.
pub(crate) enum PageBench {}

/// What became of the pages.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PageCounts {}

impl PageBench {
    /// `None` if the design has no page cores.
    pub fn new(_: &Design, _: &Settings) -> lmecc_model::Result<Option<Self>> {
        Ok(None)
    }
}

impl Bench for PageBench {
    type Counts = PageCounts;
    const STREAM: u64 = 1;

    fn total(&self) -> u64 {
        match *self {}
    }

    fn size(&self, _: u64) -> u64 {
        match *self {}
    }

    fn run(&self, _: u64, _: Random, _: &mut Instance) -> Findings<PageCounts> {
        match *self {}
    }
}

impl Merge for PageCounts {
    fn merge(&mut self, _: Self) {}
}

impl fmt::Display for PageCounts {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}
