//! One co-simulation: its batches on all threads, watched for progress.

use std::ffi::CString;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use lmecc_flow::scratch::Scratch;
use lmecc_flow::{Error, Result};
use lmecc_hdl::{Core, Design, Role};
use lmecc_model::Code;
use lmecc_model::random::Random;
use rayon::prelude::*;

use crate::bench::{Bench, Findings, ROUND_BATCHES};
use crate::counts::Merge;
use crate::coverage::Coverage;
use crate::memory::MemoryBench;
use crate::nand::NandBench;
use crate::page::PageBench;
use crate::report::{Lost, Mismatch, Report, Stored};
use crate::settings::Settings;
use crate::simulator::{Instance, Points, PowerUp, Simulator, Subject};
use crate::sizes::ErrorSizes;
use crate::words::WordBench;

const TICK: Duration = Duration::from_millis(100);
/// A design hangs if it finishes no call, of a thousand cycles at most, in so many ticks.
const HANG_TICKS: u32 = 200;
/// Lines and toggles are counted in so many batches of each bench.
const COVERED_BATCHES: u64 = 16;
/// A waveform holds so many cycles before a mismatch, and so many after.
const TRACED_CYCLES: (u64, u64) = (2000, 16);

/// A design that is built and ready to run.
pub struct Cosim {
    code: Code,
    cores: Vec<Core>,
    design_sha256: String,
    seed: u64,
    read_as: Option<String>,
    max_lost: Option<u64>,
    /// The file that the pages hold, before it is judged.
    data: Option<Stored>,
    simulator: Simulator,
    words: Option<WordBench>,
    pages: Option<PageBench>,
    memory: Option<MemoryBench>,
    nand: Option<NandBench>,
    done: AtomicU64,
}

impl Cosim {
    /// Checks the settings, then builds the design in Verilator.
    pub fn new(design: &Design, settings: &Settings) -> Result<Arc<Self>> {
        settings.check(design.code(), design.page().is_some())?;
        let cores = design.cores().into_iter().filter(|core| core.role != Role::Nand).collect();
        Ok(Arc::new(Self {
            code: design.code().clone(),
            cores: design.cores(),
            design_sha256: design.sha256(),
            seed: settings.seed,
            read_as: settings.channel.as_ref().map(|channel| channel.read_as().into()),
            max_lost: settings.max_lost,
            data: settings.data.as_ref().zip(design.page()).map(|(data, page)| Stored {
                bytes: data.len(),
                bits_per_cell: 8.0 * page.page_bytes() as f64 / page.page_cells() as f64,
                whole: false,
            }),
            words: WordBench::new(design, settings),
            pages: PageBench::new(design, settings),
            memory: MemoryBench::new(design, settings),
            nand: NandBench::new(design, settings)?,
            simulator: Simulator::build(
                design,
                &Subject { cores, files: Vec::new() },
                &settings.build,
            )?,
            done: AtomicU64::new(0),
        }))
    }

    /// The work of a run, in words.
    pub fn total(&self) -> u64 {
        self.words.as_ref().map_or(0, Bench::total)
            + self.pages.as_ref().map_or(0, Bench::total)
            + self.memory.as_ref().map_or(0, Bench::total)
            + self.nand.as_ref().map_or(0, Bench::total)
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
            let simulators = self.nand.iter().filter_map(Bench::simulator).chain([&self.simulator]);
            let earlier =
                std::mem::replace(&mut calls, simulators.map(Simulator::calls_finished).sum());
            idle_ticks = if calls == earlier { idle_ticks + 1 } else { 0 };
        }
        Err(Error::Check(format!(
            "the design hangs: simulated time stood still for {} s; look for a loop that never ends",
            (TICK * HANG_TICKS).as_secs()
        )))
    }

    /// The fewest words with which a run still reaches this mismatch, if fewer make a difference.
    pub fn words_to_reach(&self, mismatch: &Mismatch) -> Option<u64> {
        let words = self.words.as_ref().filter(|_| mismatch.bench == WordBench::STREAM)?;
        Some(words.words_of(mismatch.batch).end)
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
        let outermost =
            self.memory.as_ref().map_or(self.pages.is_some().into(), |_| MemoryBench::STREAM);
        let outermost = self.nand.as_ref().map_or(outermost, |_| NandBench::STREAM);
        let stream = mismatch.map_or(outermost, |mismatch| mismatch.bench);
        if let Some(words) = self.words.as_ref().filter(|_| stream == WordBench::STREAM) {
            self.batch(words, batch, PowerUp::RANDOM, start);
        } else if let Some(memory) = self.memory.as_ref().filter(|_| stream == MemoryBench::STREAM)
        {
            self.batch(memory, batch, PowerUp::RANDOM, start);
        } else if let Some(nand) = self.nand.as_ref().filter(|_| stream == NandBench::STREAM) {
            self.batch(nand, batch, PowerUp::RANDOM, start);
        } else if let Some(pages) = &self.pages {
            self.batch(pages, batch, PowerUp::RANDOM, start);
        }
        scratch.read("trace.vcd")
    }

    /// Runs up to the first mismatch on this thread, with a plusarg for the design. It tries no
    /// more than the first `batches` of each bench, but for its short constructed cases.
    pub fn first_mismatch(&self, plusarg: &str, batches: u64) -> Option<Mismatch> {
        let plusarg = CString::new(plusarg).expect("a plusarg is text");
        let power_up = PowerUp { plusarg: &plusarg, ..PowerUp::RANDOM };
        let in_pages = self.pages.as_ref().and_then(|pages| self.search(pages, power_up, batches));
        let in_memory = || self.search(self.memory.as_ref()?, power_up, batches);
        let in_nand = || self.search(self.nand.as_ref()?, power_up, batches);
        in_pages
            .or_else(in_memory)
            .or_else(in_nand)
            .or_else(|| self.search(self.words.as_ref()?, power_up, batches))
    }

    /// The same for one constructed case of a controller, by its key in the report.
    pub fn mismatch_in_case(&self, plusarg: &str, case: &str) -> Option<Mismatch> {
        let plusarg = CString::new(plusarg).expect("a plusarg is text");
        let power_up = PowerUp { plusarg: &plusarg, ..PowerUp::RANDOM };
        if let Some(nand) = &self.nand {
            return self.batch(nand, NandBench::batch_of(case)?, power_up, |_| ()).0.first;
        }
        self.batch(self.memory.as_ref()?, MemoryBench::batch_of(case)?, power_up, |_| ()).0.first
    }

    /// The time that this build takes for the same number of words on one thread, at one word
    /// a clock, with no stimulus, model or check on the clock.
    pub fn time_verilator_alone(&self) -> Duration {
        let mut instance = self.simulator.power_up(self.seed, PowerUp::RANDOM);
        let time = |words: &WordBench| words.time_alone(Random::new(self.seed, 0), &mut instance);
        self.words.as_ref().map(time).unwrap_or_default()
    }

    fn search<B: Bench>(&self, bench: &B, power_up: PowerUp, batches: u64) -> Option<Mismatch> {
        let mut batches =
            (0..batches.max(B::FIRST_BATCHES)).take_while(|&batch| bench.size(batch) > 0);
        batches.find_map(|batch| self.batch(bench, batch, power_up, |_| ()).0.first)
    }

    fn run_benches(&self) -> Result<Report> {
        let start = Instant::now();
        self.done.store(0, Ordering::Relaxed);
        let words = self.words.as_ref().map(|words| self.run_bench(words)).unwrap_or_default();
        let pages = self.pages.as_ref().filter(|_| words.mismatches == 0);
        let mut pages = pages.map(|pages| self.run_bench(pages));
        let mut mismatches = words.mismatches + pages.as_ref().map_or(0, |pages| pages.mismatches);
        let memory = self.memory.as_ref().filter(|_| mismatches == 0);
        let mut memory = memory.map(|memory| self.run_bench(memory));
        mismatches += memory.as_ref().map_or(0, |memory| memory.mismatches);
        let nand = self.nand.as_ref().filter(|_| mismatches == 0);
        let mut nand = nand.map(|nand| self.run_bench(nand));
        mismatches += nand.as_ref().map_or(0, |nand| nand.mismatches);
        // Where only the page cores see words, their bench counts them.
        let mut counts = words.counts;
        pages.iter_mut().for_each(|pages| counts.merge(std::mem::take(&mut pages.counts.0)));
        let measure = |sizes: ErrorSizes| {
            let points = Mutex::default();
            self.words.iter().try_for_each(|words| self.add_points(words, &points))?;
            self.pages.iter().try_for_each(|pages| self.add_points(pages, &points))?;
            self.memory.iter().try_for_each(|memory| self.add_points(memory, &points))?;
            self.nand.iter().try_for_each(|nand| self.add_points(nand, &points))?;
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
            pages: pages.as_ref().map(|pages| pages.counts.1.lost()),
            reads: memory.as_ref().map(|memory| memory.counts.flagged + memory.counts.silent),
        };
        // A run ends with the first bench that fails.
        let has_run = |core: &&Core| match core.role {
            Role::Word(_) => true,
            Role::Page(_) => pages.is_some(),
            Role::Memory => memory.is_some(),
            Role::Nand => nand.is_some(),
        };
        let whole =
            lost.pages == Some(0) && pages.as_ref().is_some_and(|pages| pages.mismatches == 0);
        Ok(Report {
            data: self.data.map(|data| Stored { whole, ..data }),
            modules: self.cores.iter().filter(has_run).map(|core| core.module.clone()).collect(),
            design_sha256: self.design_sha256.clone(),
            lost: self.read_as.as_ref().map(|_| lost),
            max_lost: self.max_lost,
            read_as: self.read_as.clone(),
            words: counts.clean + counts.corrected + counts.uncorrectable,
            cycles: words.cycles
                + pages.as_ref().map_or(0, |pages| pages.cycles)
                + memory.as_ref().map_or(0, |memory| memory.cycles)
                + nand.as_ref().map_or(0, |nand| nand.cycles),
            mismatches,
            clean: counts.clean,
            corrected: counts.corrected,
            uncorrectable: counts.uncorrectable,
            silent: counts.silent,
            invalid: counts.invalid,
            constructed: counts
                .constructed
                .into_iter()
                .map(|(kind, words)| (kind.into(), words))
                .collect(),
            seed: self.seed,
            seconds: start.elapsed().as_secs_f64(),
            first_mismatch: words
                .first
                .or_else(|| pages.as_mut()?.first.take())
                .or_else(|| memory.as_mut()?.first.take())
                .or_else(|| nand.as_mut()?.first.take()),
            nand: nand.map(|nand| nand.counts),
            memory: memory.map(|memory| memory.counts),
            pages: pages.map(|pages| pages.counts.1),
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
    fn add_points<B: Bench>(&self, bench: &B, points: &Mutex<Points>) -> Result<()> {
        let batches = (0..COVERED_BATCHES.max(B::FIRST_BATCHES))
            .into_par_iter()
            .filter(|&batch| bench.size(batch) > 0);
        batches.try_for_each(|batch| {
            let file = self.batch(bench, batch, PowerUp::ZEROS, |_| ()).1.coverage()?;
            points.lock().unwrap_or_else(PoisonError::into_inner).add(&file);
            Ok(())
        })
    }

    fn batch<'a, B: Bench>(
        &'a self,
        bench: &'a B,
        batch: u64,
        power_up: PowerUp,
        prepare: impl FnOnce(&mut Instance),
    ) -> (Findings<B::Counts>, Instance<'a>) {
        let mut random = Random::new(self.seed, B::STREAM << 56 | batch);
        let simulator = bench.simulator().unwrap_or(&self.simulator);
        let mut instance = simulator.power_up(random.bits(), power_up);
        prepare(&mut instance);
        let mut found = bench.run(batch, random, &mut instance);
        found.cycles = instance.cycles();
        if let Some(first) = &mut found.first {
            (first.bench, first.batch) = (B::STREAM, batch);
        }
        (found, instance)
    }
}
