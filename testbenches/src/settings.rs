//! What a co-simulation is asked to do.

use std::sync::Arc;

use lmecc_model::channel::Channel;
use lmecc_model::{Code, refuse};

use crate::simulator::Build;

/// The most words, or pages, in a run. It would take years.
pub(crate) const MAX_WORDS: u64 = 1_000_000_000_000_000;

/// What to run.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Words through each word core; by default as many as the size of a word allows.
    pub words: Option<u64>,
    /// Pages through each page core.
    pub pages: Option<u64>,
    /// Fixes the stimulus.
    pub seed: u64,
    /// Measured errors, in place of the default mix.
    pub channel: Option<Channel>,
    /// With a channel: the bytes of the pages, in place of uniform ones.
    pub data: Option<Arc<[u8]>>,
    /// With a channel: the run fails if it loses more words, pages or reads than this.
    pub max_lost: Option<u64>,
    /// How to build the simulator.
    pub build: Build,
}

impl Settings {
    /// The default takes a few seconds at any size of word.
    pub(crate) fn words(&self, code: &Code) -> u64 {
        self.words.unwrap_or((1280 / code.n() as u64).clamp(1, 40) * 100_000)
    }

    /// Refuses what does not suit the design.
    pub(crate) fn check(&self, code: &Code, has_pages: bool) -> lmecc_model::Result<()> {
        for (flag, count) in [("words", self.words), ("pages", self.pages)] {
            if let Some(count) = count.filter(|count| !(1..=MAX_WORDS).contains(count)) {
                refuse!(
                    "--{flag} {count} is outside the limits of 1 to {MAX_WORDS}; try --{flag} 100000"
                );
            }
        }
        if self.pages.is_some() && !has_pages {
            refuse!("--pages needs page cores; add --page-bytes, or use --words");
        }
        if self.data.is_some() && !has_pages {
            refuse!("--data needs page cores; add --page-bytes, such as --page-bytes 4096");
        }
        match &self.channel {
            None if self.max_lost.is_some() => refuse!(
                "--max-lost needs --channel, --rber or --stuck, since the default errors lose words on purpose; add one, or drop it"
            ),
            Some(channel) if channel.levels() != code.q() => refuse!(
                "the channel has {0} levels, but the code's cells have {1}; use -q {0}, or a channel of {1} levels",
                channel.levels(),
                code.q()
            ),
            _ => Ok(()),
        }
    }
}
