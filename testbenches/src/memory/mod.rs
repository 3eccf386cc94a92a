//! The bench of the memory controller.
//!
//! The controller may order its work as it likes, so no model predicts it clock by clock. A scoreboard
//! holds each thing that it does to the rules, under random traffic. Constructed cases then show that it
//! also does all that it should. Both see nothing but its ports, though the counters are also set from outside.

mod array;
mod burst;
mod cases;
mod contents;
mod master;
mod registers;
mod scoreboard;
mod session;
mod traffic;

use lmecc_hdl::{BusKind, Design, HwOptions, Role, Way};
use lmecc_model::Level;
use lmecc_model::guarantee::Damage;
use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;

use crate::bench::{Bench, Findings};
use crate::counts::MemoryCounts;
use crate::noise::Noise;
use crate::settings::Settings;
use crate::simulator::{Instance, Layout, counters};
use array::Errors;
pub(crate) use burst::{Access, Burst};
use cases::{CASES, SHORT_CASES};
use contents::Stock;
pub(crate) use master::{Event, Master, Response};
use session::Session;

/// An access takes about as long as so many words through the word cores.
const WORDS_AN_ACCESS: u64 = 32;
/// Random accesses from one power-up to the next.
const BATCH_ACCESSES: u64 = 256;
/// Enough for every kind of host, array and setting. The constructed cases come after these.
const FEWEST_BATCHES: u64 = 16;

pub(crate) struct MemoryBench {
    setup: Setup,
    /// Those of random traffic.
    batches: u64,
}

/// What every session of a run shares.
struct Setup {
    format: MemoryFormat,
    hw: HwOptions,
    layout: Layout,
    errors: Errors,
    stock: Stock,
    /// What `ID` holds.
    identity: u32,
    encoder_latency: u64,
    decoder_latency: u64,
    /// `--words`, which also says how far the long cases go.
    effort: u64,
    /// The counters can be set from outside.
    can_preload: bool,
    /// A controller of an earlier release does not, and has no registers past `INJECT`.
    reads_back: bool,
    /// What a spoiled write stores, unless the code flags nothing.
    lost_word: Option<Vec<Level>>,
}

impl MemoryBench {
    /// The batch that is the constructed case of this name.
    pub fn batch_of(case: &str) -> Option<u64> {
        CASES.iter().position(|(name, _)| *name == case).map(|at| FEWEST_BATCHES + at as u64)
    }

    /// `None` if the design has no memory controller.
    pub fn new(design: &Design, settings: &Settings) -> Option<Self> {
        let (format, effort) = (design.memory()?, settings.words(design.code()));
        let setup = Setup {
            format: format.clone(),
            hw: design.options().hw.clone(),
            layout: Layout::of(&design.memory_core()?),
            errors: match &settings.channel {
                Some(channel) => Errors::Measured(Noise::new(channel)),
                None => Errors::Mixed(Box::new(Damage::new(design.code()))),
            },
            stock: Stock::new(format, &mut Random::new(settings.seed, u64::MAX)),
            identity: u32::from_str_radix(&design.manifest().fingerprint[..8], 16).ok()?,
            encoder_latency: design.latency(Role::Word(Way::Encode))?.into(),
            decoder_latency: design.latency(Role::Word(Way::Decode))?.into(),
            effort,
            can_preload: counters(design).is_some(),
            reads_back: design.reads_back(),
            lost_word: format.lost_word(),
        };
        let batches = (effort / (WORDS_AN_ACCESS * BATCH_ACCESSES)).max(FEWEST_BATCHES);
        Some(Self { setup, batches })
    }
}

impl Setup {
    fn words(&self) -> usize {
        self.format.words()
    }

    fn base(&self) -> u32 {
        self.hw.base() as u32
    }

    /// That of a word's first byte. The word after the last may wrap around.
    fn address_of(&self, word: usize) -> u32 {
        self.base().wrapping_add((word * self.format.word_bytes()) as u32)
    }

    fn bus_bytes(&self) -> usize {
        self.hw.bus_bytes() as usize
    }

    /// Whether a master may read and write at once.
    fn is_axi(&self) -> bool {
        self.hw.bus().of_registers() == BusKind::Axi4Lite
    }

    /// The most words that a burst of unknown length may be read ahead.
    fn read_ahead(&self) -> u64 {
        (self.decoder_latency + 12).next_power_of_two() + 4
    }

    /// More than a job spends away from the array.
    fn job_clocks(&self) -> u64 {
        self.encoder_latency + self.decoder_latency + 64
    }
}

impl Bench for MemoryBench {
    type Counts = MemoryCounts;
    const STREAM: u64 = 2;
    const FIRST_BATCHES: u64 = FEWEST_BATCHES + SHORT_CASES;

    fn total(&self) -> u64 {
        (self.batches + CASES.len() as u64) * self.size(0)
    }

    fn size(&self, batch: u64) -> u64 {
        if batch < self.batches + CASES.len() as u64 { WORDS_AN_ACCESS * BATCH_ACCESSES } else { 0 }
    }

    fn run(&self, batch: u64, random: Random, instance: &mut Instance) -> Findings<MemoryCounts> {
        let mut session = Session::new(&self.setup, random, instance);
        let mut found = Findings::<MemoryCounts>::default();
        let case = batch.checked_sub(FEWEST_BATCHES).and_then(|at| CASES.get(at as usize));
        let outcome = session.reset().and_then(|()| match case {
            // Its errors are not those of the user's memory, so its accesses are not counted.
            Some((name, case)) => case(&mut session)
                .map(|checked| _ = found.counts.checked.insert(name.to_string(), checked)),
            None => {
                let outcome = traffic::run(&mut session, BATCH_ACCESSES);
                found.counts = session.board.counts;
                outcome
            }
        });
        if let Err(mut mismatch) = outcome {
            mismatch.details.extend(case.map(|(name, _)| format!("in the case \"{name}\"")));
            found.add(1, mismatch.cycle, || mismatch);
        }
        found
    }
}
