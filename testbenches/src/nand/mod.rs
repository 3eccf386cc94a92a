//! The bench of the NAND controller.
//!
//! The generated C driver runs on the RTL, and that on the chip model, which holds it to ONFI's protocol and timing.
//! What the driver gives, and what the chip's cells hold after each operation, is held to the model of the layout.

mod cases;
mod driver;
mod errors;
mod registers;
mod resets;
mod rig;
mod session;
mod traffic;

use lmecc_flow::Result;
use lmecc_hdl::{Design, HwOptions};
use lmecc_model::corners::Corners;
use lmecc_model::page::{Nand, PageFormat};
use lmecc_model::random::Random;

use crate::bench::{Bench, Findings};
use crate::counts::NandCounts;
use crate::settings::Settings;
use crate::simulator::{Instance, Layout, Simulator};
use cases::CASES;
use session::{Board, Session};

const MODES: u64 = 6;
/// Every mode runs at these, of which the first two are the ends of the range. Later batches draw their clocks.
const CLOCKS_MHZ: [f64; 3] = [12.0, 150.0, 100.0];
/// Random operations from one power-up to the next.
const BATCH_OPERATIONS: u64 = 8;
const FEWEST_BATCHES: u64 = MODES * CLOCKS_MHZ.len() as u64;
const DEFAULT_BATCHES: u64 = 2 * FEWEST_BATCHES;
/// A batch takes about as long as so many pages through page cores, or so many words through word cores.
const BATCH_PAGES: u64 = 32;
const BATCH_WORDS: u64 = 4096;

pub(crate) struct NandBench {
    simulator: Simulator,
    setup: Setup,
    /// Those of random operations, which follow the constructed cases.
    batches: u64,
}

/// What every session of a run shares.
struct Setup {
    hw: HwOptions,
    layout: Layout,
    driver: driver::Library,
    /// The first is the design's own: its largest strength, in its largest spare area.
    formats: Vec<Format>,
    /// Firmware chooses the strength and the spare area.
    has_format: bool,
}

/// A strength on a chip with some spare area.
struct Format {
    page: PageFormat,
    nand: Nand,
    t: usize,
    /// The driver chooses it by itself.
    is_strongest: bool,
    corners: Corners,
}

impl NandBench {
    /// Builds its own simulator. `None` if the design has no NAND controller.
    pub fn new(design: &Design, settings: &Settings) -> Result<Option<Self>> {
        let Some(subject) = rig::subject(design)? else { return Ok(None) };
        let simulator = Simulator::build(design, &subject, &settings.build)?;
        let setup = Setup {
            hw: design.options().hw.clone(),
            layout: Layout::of(&subject.cores[0]),
            driver: driver::Library::of(&simulator)?,
            formats: formats(design)?,
            has_format: design.nand_controller().is_some_and(|plan| plan.has_format),
        };
        let batches = settings.pages.map_or(DEFAULT_BATCHES, |pages| pages / BATCH_PAGES);
        Ok(Some(Self { simulator, setup, batches: batches.max(FEWEST_BATCHES) }))
    }

    /// The batch that is the constructed case of this name.
    pub fn batch_of(case: &str) -> Option<u64> {
        CASES.iter().position(|(name, _)| *name == case).map(|at| at as u64)
    }
}

/// Each strength in the largest spare area, and where firmware may choose, in the least that it needs.
fn formats(design: &Design) -> Result<Vec<Format>> {
    let mut formats = Vec::new();
    let Some(plan) = design.nand_controller() else { return Ok(formats) };
    for own in plan.strengths.iter().rev() {
        let mut spares = vec![plan.page.spare_bytes];
        spares.extend(plan.has_format.then(|| own.least_spare_bytes()));
        spares.dedup();
        for spare in spares {
            let (mut code, mut options) =
                (design.options().code.clone(), design.options().page.clone());
            (code.errors, options.nand) =
                (Some(own.t as u32), Some(format!("{}+{spare}", plan.page.data_bytes)));
            let page = PageFormat::new(&options.code(&code)?, &options)?;
            let nand = *page.nand().expect("they are the options of a NAND page");
            let mut fitting = plan.strengths.iter().filter(|it| it.least_spare_bytes() <= spare);
            formats.push(Format {
                corners: Corners::new(page.code(), nand.sectors()).expect("a sector is a BCH word"),
                is_strongest: fitting.all(|it| it.t <= own.t),
                t: own.t,
                nand,
                page,
            });
        }
    }
    Ok(formats)
}

impl Bench for NandBench {
    type Counts = NandCounts;
    const STREAM: u64 = 3;
    const FIRST_BATCHES: u64 = CASES.len() as u64 + FEWEST_BATCHES;

    fn simulator(&self) -> Option<&Simulator> {
        Some(&self.simulator)
    }

    fn total(&self) -> u64 {
        (CASES.len() as u64 + self.batches) * BATCH_WORDS
    }

    fn size(&self, batch: u64) -> u64 {
        if batch < CASES.len() as u64 + self.batches { BATCH_WORDS } else { 0 }
    }

    fn run(&self, batch: u64, random: Random, instance: &mut Instance) -> Findings<NandCounts> {
        let mut session = Session::new(&self.setup, random, instance);
        let case = CASES.get(batch as usize);
        let outcome = match case {
            Some((name, case)) => case(&mut session)
                .map(|checked| _ = session.counts.checked.insert(name.to_string(), checked)),
            None => {
                let (turn, random) = (batch - CASES.len() as u64, &mut session.random);
                let [slowest, fastest, ..] = CLOCKS_MHZ;
                let drawn = slowest + (fastest - slowest) * random.below(1001) as f64 / 1000.0;
                let mhz = CLOCKS_MHZ.get((turn / MODES) as usize).copied().unwrap_or(drawn);
                let formats = &self.setup.formats;
                let format = &formats[(turn + turn / MODES) as usize % formats.len()];
                let board = Board::random(format, mhz, turn % MODES, random);
                session.plug(board);
                session.counts.settings = 1;
                traffic::run(&mut session, BATCH_OPERATIONS)
            }
        };
        let mut found = Findings::<NandCounts>::default();
        if let Err(mut mismatch) = outcome {
            let Board { format, mode, period_ps, .. } = session.board;
            mismatch.details.push(format!(
                "in {}, with t = {} on a chip of {} bytes and mode {mode}, at {:.1} MHz",
                session.doing,
                format.t,
                format.nand,
                1e6 / period_ps as f64
            ));
            mismatch.details.extend(case.map(|(name, _)| format!("in the case \"{name}\"")));
            found.add(1, mismatch.cycle, || mismatch);
        }
        found.counts = session.counts;
        found
    }
}
