//! The bench of the memory controller.
//!
//! The controller may order its work as it likes, so no model predicts it clock by clock. Random hosts
//! and a random array run around it, and a scoreboard holds each thing that it does to the rules.

mod array;
mod host;
mod master;
mod scoreboard;
mod session;

use lmecc_hdl::{Design, HwOptions, Role, Way};
use lmecc_model::guarantee::Damage;
use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;

use crate::bench::{Bench, Findings};
use crate::counts::MemoryCounts;
use crate::noise::Noise;
use crate::settings::Settings;
use crate::simulator::{Instance, Layout};
use array::Errors;
use session::{Session, Setup};

/// An access takes about as long as so many words through the word cores.
const WORDS_AN_ACCESS: u64 = 32;
/// Accesses from one power-up to the next.
const BATCH_ACCESSES: u64 = 256;
/// Enough for every kind of host, array and setting.
const FEWEST_BATCHES: u64 = 16;

pub(crate) struct MemoryBench {
    format: MemoryFormat,
    hw: HwOptions,
    layout: Layout,
    errors: Errors,
    /// What `ID` holds.
    identity: u64,
    /// Those of the encoder and the decoder.
    latencies: [u32; 2],
    batches: u64,
}

impl MemoryBench {
    /// `None` if the design has no memory controller.
    pub fn new(design: &Design, settings: &Settings) -> Option<Self> {
        let [encoder, decoder] = Way::BOTH.map(|way| design.latency(Role::Word(way)));
        Some(Self {
            format: design.memory()?.clone(),
            hw: design.options().hw.clone(),
            layout: Layout::of(&design.memory_core()?),
            errors: match &settings.channel {
                Some(channel) => Errors::Measured(Noise::new(channel)),
                None => Errors::Mixed(Box::new(Damage::new(design.code()))),
            },
            identity: u64::from_str_radix(&design.manifest().fingerprint[..8], 16).ok()?,
            latencies: [encoder?, decoder?],
            batches: (settings.words(design.code()) / (WORDS_AN_ACCESS * BATCH_ACCESSES))
                .max(FEWEST_BATCHES),
        })
    }
}

impl Bench for MemoryBench {
    type Counts = MemoryCounts;
    const STREAM: u64 = 2;

    fn total(&self) -> u64 {
        self.batches * self.size(0)
    }

    fn size(&self, batch: u64) -> u64 {
        if batch < self.batches { WORDS_AN_ACCESS * BATCH_ACCESSES } else { 0 }
    }

    fn run(&self, batch: u64, random: Random, instance: &mut Instance) -> Findings<MemoryCounts> {
        let Self { format, hw, layout, errors, identity, latencies, .. } = self;
        let setup =
            Setup { format, hw, layout, errors, identity: *identity, latencies: *latencies };
        let mut session = Session::new(setup, batch, random, instance);
        let outcome = session.run(BATCH_ACCESSES);
        let mut found = Findings { counts: session.into_counts(), ..Findings::default() };
        if let Err(mismatch) = outcome {
            found.add(1, mismatch.cycle, || mismatch);
        }
        found
    }
}
