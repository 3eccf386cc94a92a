//! One co-simulation: its batches on all threads, watched for progress.

use std::ffi::CString;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use lmecc_flow::scratch::Scratch;
use lmecc_flow::{Error, Result};
use lmecc_hdl::Design;
use lmecc_model::channel::Channel;
use lmecc_model::{Code, refuse};
use rayon::prelude::*;

use crate::bench::{Bench, Findings, Merge, ROUND_BATCHES};
use crate::page::PageBench;
use crate::random::Random;
use crate::report::{Coverage, Lost, Mismatch, Report};
use crate::simulator::{Build, Instance, Points, PowerUp, Simulator};
use crate::words::{ErrorSizes, WordBench};

/// The most words, or pages, in a run. It would take years.
pub(crate) const MAX_WORDS: u64 = 1_000_000_000_000_000;
const TICK: Duration = Duration::from_millis(100);
/// A design hangs if it finishes no call, of a thousand cycles at most, in so many ticks.
const HANG_TICKS: u32 = 200;
/// Lines and toggles are counted in so many batches of each bench.
const COVERED_BATCHES: u64 = 16;
/// A waveform holds so many cycles before a mismatch, and so many after.
const TRACED_CYCLES: (u64, u64) = (2000, 16);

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
    /// How to build the simulator.
    pub build: Build,
}

/// A design that is built and ready to run.
pub struct Cosim {
    code: Code,
    modules: Vec<String>,
    design_sha256: String,
    has_channel: bool,
    seed: u64,
    simulator: Simulator,
    words: WordBench,
    pages: Option<PageBench>,
    done: AtomicU64,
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
        match &self.channel {
            Some(channel) if channel.levels() != code.q() => refuse!(
                "the channel has {0} levels, but the code's cells have {1}; use -q {0}, or a channel of {1} levels",
                channel.levels(),
                code.q()
            ),
            _ => Ok(()),
        }
    }
}

impl Cosim {
    /// Checks the settings, then builds the design in Verilator.
    pub fn new(design: &Design, settings: &Settings) -> Result<Arc<Self>> {
        settings.check(design.code(), design.page().is_some())?;
        Ok(Arc::new(Self {
            code: design.code().clone(),
            modules: design.cores().into_iter().map(|core| core.module).collect(),
            design_sha256: design.sha256(),
            has_channel: settings.channel.is_some(),
            seed: settings.seed,
            words: WordBench::new(design, settings),
            pages: PageBench::new(design, settings)?,
            simulator: Simulator::build(design, &settings.build)?,
            done: AtomicU64::new(0),
        }))
    }

    /// The work of a run, in words.
    pub fn total(&self) -> u64 {
        self.words.total() + self.pages.as_ref().map_or(0, Bench::total)
    }

    /// Runs every batch, and tells `progress` how much of the [total](Self::total) is done.
    pub fn run(self: &Arc<Self>, progress: impl Fn(u64)) -> Result<Report> {
        // A thread inside an endless loop of the design cannot be stopped, only left behind.
        let (sender, receiver) = mpsc::channel();
        let cosim = Arc::clone(self);
        let worker = thread::spawn(move || _ = sender.send(cosim.run_benches()));
        let (mut calls, mut idle_ticks) = (0, 0);
        while idle_ticks < HANG_TICKS {
            match receiver.recv_timeout(TICK) {
                Ok(report) => return report,
                Err(RecvTimeoutError::Timeout) => progress(self.done.load(Ordering::Relaxed)),
                Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(
                    worker.join().expect_err("only a panic leaves no report"),
                ),
            }
            let earlier = std::mem::replace(&mut calls, self.simulator.calls_finished());
            idle_ticks = if calls == earlier { idle_ticks + 1 } else { 0 };
        }
        Err(Error::Check(format!(
            "the design hangs: simulated time stood still for {} s; look for a loop that never ends",
            (TICK * HANG_TICKS).as_secs()
        )))
    }

    /// The fewest words with which a run still reaches this mismatch, if fewer make a difference.
    pub fn words_to_reach(&self, mismatch: &Mismatch) -> Option<u64> {
        (!self.is_of_pages(mismatch)).then(|| self.words.words_of(mismatch.batch).end)
    }

    /// A VCD file of the cycles up to a mismatch, or else of the first ones. The simulator
    /// must have been built for it.
    pub fn trace(&self, mismatch: Option<&Mismatch>) -> Result<String> {
        let (before, after) = TRACED_CYCLES;
        let (batch, cycle) =
            mismatch.map_or((0, before), |mismatch| (mismatch.batch, mismatch.cycle));
        let scratch = Scratch::new()?;
        let path = scratch.path().join("trace.vcd");
        let start = |instance: &mut Instance| {
            instance.trace(&path, cycle.saturating_sub(before)..=cycle + after)
        };
        match self
            .pages
            .as_ref()
            .filter(|_| mismatch.is_none_or(|mismatch| self.is_of_pages(mismatch)))
        {
            Some(pages) => drop(self.batch(pages, batch, PowerUp::RANDOM, start)),
            None => drop(self.batch(&self.words, batch, PowerUp::RANDOM, start)),
        }
        scratch.read("trace.vcd")
    }

    /// Runs up to the first mismatch on this thread, with a plusarg for the design. It tries no
    /// more than the first `batches` of each bench.
    pub fn first_mismatch(&self, plusarg: &str, batches: u64) -> Option<Mismatch> {
        let plusarg = CString::new(plusarg).expect("a plusarg is text");
        let power_up = PowerUp { plusarg: &plusarg, ..PowerUp::RANDOM };
        let in_pages = self.pages.as_ref().and_then(|pages| self.search(pages, power_up, batches));
        in_pages.or_else(|| self.search(&self.words, power_up, batches))
    }

    /// The time that this build takes for the same number of words on one thread, at one word
    /// a clock, with no stimulus, model or check on the clock.
    pub fn time_verilator_alone(&self) -> Duration {
        self.words.time_alone(
            Random::new(self.seed, 0),
            &mut self.simulator.power_up(self.seed, PowerUp::RANDOM),
        )
    }

    fn search(&self, bench: &impl Bench, power_up: PowerUp, batches: u64) -> Option<Mismatch> {
        let mut batches = (0..batches).take_while(|&batch| bench.size(batch) > 0);
        batches.find_map(|batch| self.batch(bench, batch, power_up, |_| ()).0.first)
    }

    fn is_of_pages(&self, mismatch: &Mismatch) -> bool {
        mismatch.bench == PageBench::STREAM
    }

    fn run_benches(&self) -> Result<Report> {
        let start = Instant::now();
        self.done.store(0, Ordering::Relaxed);
        let words = self.run_bench(&self.words);
        let pages = self.pages.as_ref().filter(|_| words.mismatches == 0);
        let mut pages = pages.map(|pages| self.run_bench(pages));
        let counts = words.counts;
        let measure = |sizes: ErrorSizes| {
            let points = Mutex::default();
            self.add_points(&self.words, &points)?;
            self.pages.iter().try_for_each(|pages| self.add_points(pages, &points))?;
            let points = points.into_inner().unwrap_or_else(PoisonError::into_inner);
            let error_sizes = sizes.share(&self.code);
            Ok::<_, Error>(Coverage {
                error_sizes,
                lines: points.lines(),
                toggles: points.toggles(),
            })
        };
        let coverage = counts.sizes.map(measure).transpose()?;
        let lost = Lost {
            words: counts.uncorrectable + counts.silent,
            pages: pages.as_ref().map(|pages| pages.counts.lost()),
        };
        // A run ends with the first bench that fails.
        let checked = if pages.is_some() { self.modules.len() } else { 2 };
        Ok(Report {
            modules: self.modules[..checked].to_vec(),
            design_sha256: self.design_sha256.clone(),
            lost: self.has_channel.then_some(lost),
            words: counts.clean + counts.corrected + counts.uncorrectable,
            cycles: words.cycles + pages.as_ref().map_or(0, |pages| pages.cycles),
            mismatches: words.mismatches + pages.as_ref().map_or(0, |pages| pages.mismatches),
            clean: counts.clean,
            corrected: counts.corrected,
            uncorrectable: counts.uncorrectable,
            silent: counts.silent,
            invalid: counts.invalid,
            seed: self.seed,
            seconds: start.elapsed().as_secs_f64(),
            first_mismatch: words.first.or_else(|| pages.as_mut()?.first.take()),
            pages: pages.map(|pages| pages.counts),
            coverage,
            repeat: None,
        })
    }

    fn run_bench<B: Bench>(&self, bench: &B) -> Findings<B::Counts> {
        let run_batch = |batch: u64| {
            let (found, _) = self.batch(bench, batch, PowerUp::RANDOM, |_| ());
            self.done.fetch_add(bench.size(batch), Ordering::Relaxed);
            found
        };
        let merged = |mut ours: Findings<B::Counts>, theirs| {
            ours.merge(theirs);
            ours
        };
        let (mut found, mut first) = (Findings::default(), 0);
        while found.mismatches == 0 && bench.size(first) > 0 {
            // Handed out in order, so that the threads end a round within one batch of each other.
            let round = (first..first + ROUND_BATCHES).take_while(|&batch| bench.size(batch) > 0);
            found.merge(round.par_bridge().map(run_batch).reduce(Findings::default, merged));
            first += ROUND_BATCHES;
        }
        found
    }

    /// Random registers at power-up would pass for toggles, so these batches run again from zeros.
    fn add_points(&self, bench: &impl Bench, points: &Mutex<Points>) -> Result<()> {
        let batches = (0..COVERED_BATCHES).into_par_iter().filter(|&batch| bench.size(batch) > 0);
        batches.try_for_each(|batch| {
            let file = self.batch(bench, batch, PowerUp::ZEROS, |_| ()).1.coverage()?;
            points.lock().unwrap_or_else(PoisonError::into_inner).add(&file);
            Ok(())
        })
    }

    fn batch<B: Bench>(
        &self,
        bench: &B,
        batch: u64,
        power_up: PowerUp,
        prepare: impl FnOnce(&mut Instance),
    ) -> (Findings<B::Counts>, Instance<'_>) {
        let mut random = Random::new(self.seed, B::STREAM << 56 | batch);
        let mut instance = self.simulator.power_up(random.bits(), power_up);
        prepare(&mut instance);
        let mut found = bench.run(batch, random, &mut instance);
        found.cycles = instance.cycles();
        if let Some(first) = &mut found.first {
            (first.bench, first.batch) = (B::STREAM, batch);
        }
        (found, instance)
    }
}
