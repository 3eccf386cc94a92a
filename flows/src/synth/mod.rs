//! Area and clock of a design's cores.

mod asic;
mod fpga;
mod harness;
mod liberty;
mod library;
mod plot;
mod shares;
mod sweep;
mod table;
mod usage;

use std::collections::BTreeMap;
use std::time::Duration;

use lmecc_hdl::{Core, Design};
use rayon::prelude::*;
use serde::Serialize;

use crate::Result;
use crate::part::Part;
use crate::scratch::Scratch;
use crate::tool::{self, Outcome};
pub use harness::Harness;
pub use library::Library;
pub use plot::{PLOT_MARK, plot};
pub use shares::Share;
pub use sweep::Sweep;
pub use table::{shares_table, table};

/// What the cores are built from.
pub enum Target {
    /// The cells of an FPGA.
    Fpga(Part),
    /// Standard cells.
    Asic(Library),
}

/// How to measure.
pub struct Flow {
    /// What to build for.
    pub target: Target,
    /// Stop before placement or timing analysis.
    pub area_only: bool,
    /// For each run of a tool.
    pub time_limit: Duration,
    /// How many times a core is placed and routed on an FPGA: at least once.
    pub seeds: u32,
}

/// What happens while cores are measured.
pub enum Event<'a> {
    /// A slow tool has come so far.
    Step(&'a str),
    /// One core is done.
    Measured,
}

/// The figures of one core. Areas leave the harness out.
#[derive(Clone, Debug, Serialize)]
pub struct Figures {
    /// Its Verilog name.
    pub module: String,
    /// Its logic.
    #[serde(flatten)]
    pub size: Size,
    /// Its flip-flops.
    pub ffs: u64,
    /// Its highest clock, unless only area was asked for or it does not fit.
    pub mhz: Option<f64>,
    /// In cycles. Only a word core has one.
    pub latency: Option<u32>,
    /// How many of each cell of the target it takes.
    pub cells: BTreeMap<String, u64>,
    /// On an FPGA, its logic by module, the largest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub modules: Vec<Share>,
    /// The clock of each placement, of which `mhz` is the median.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub mhz_by_seed: Vec<f64>,
    /// The named nets along the path that sets `mhz`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub slowest_path: Vec<String>,
    /// How its ports were reached for timing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub harness: Option<Harness>,
    /// Why it does not fit, in words that follow its name.
    #[serde(skip)]
    pub misfit: Option<String>,
}

/// The size of a core, in the units of its target.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
pub enum Size {
    /// On an FPGA.
    Fpga {
        /// Four-input LUTs.
        luts: u64,
        /// Block RAMs.
        block_rams: u64,
        /// The same, under its shorter key.
        brams: u64,
    },
    /// In standard cells.
    Asic {
        /// With the flip-flops, in the library's unit.
        area: f64,
    },
}

impl Target {
    /// For a title.
    pub fn name(&self) -> String {
        match self {
            Self::Fpga(part) => part.name(),
            Self::Asic(library) => library.name(),
        }
    }
}

impl Flow {
    /// Fails at once if a tool is missing or the library is unfit. Call it before measuring.
    pub fn prepare(&self) -> Result<()> {
        tool::YOSYS.find()?;
        match &self.target {
            Target::Fpga(_) if self.area_only => Ok(()),
            Target::Fpga(part) => part.family().placer().find().map(drop),
            Target::Asic(library) => asic::prepare(self, library),
        }
    }

    /// Measures `cores` of `design` side by side.
    pub fn measure(
        &self,
        design: &Design,
        cores: &[Core],
        tell: impl Fn(Event) + Sync,
    ) -> Result<Vec<Figures>> {
        let measure = |core: &Core| {
            let scratch = Scratch::new()?;
            let sources = scratch.add_sources(design)?.join(" ");
            // Deferred, so that no time goes into the other cores, and they cannot sway this one.
            let read = format!("read_verilog -defer {sources}");
            let figures = match &self.target {
                Target::Fpga(part) => {
                    fpga::measure(self, *part, (design, core), &scratch, &read, &tell)
                }
                Target::Asic(library) => asic::measure(self, library, core, &scratch, &read),
            };
            tell(Event::Measured);
            Ok(Figures { latency: design.latency(core.role), ..figures? })
        };
        cores.par_iter().map(measure).collect()
    }

    fn yosys(&self, scratch: &Scratch, script: &str) -> Result<Outcome> {
        scratch.write("synth.ys", script)?;
        let run = tool::YOSYS.run_in(scratch.path(), "yosys.log")?;
        run.args(["-s", "synth.ys"]).time_limit(self.time_limit).outcome()
    }
}

impl Figures {
    fn untimed(core: &Core, size: Size, ffs: u64, cells: BTreeMap<String, u64>) -> Self {
        Self {
            module: core.module.clone(),
            size,
            ffs,
            mhz: None,
            latency: None,
            cells,
            modules: Vec::new(),
            mhz_by_seed: Vec::new(),
            slowest_path: Vec::new(),
            harness: None,
            misfit: None,
        }
    }
}

/// The cells of the whole design by type, from a file that Yosys's `stat -json` wrote.
fn cell_counts(yosys: &Outcome, scratch: &Scratch, file: &str) -> Result<BTreeMap<String, u64>> {
    let parse = |text: String| {
        let mut stat: serde_json::Value = serde_json::from_str(&text[text.find('{')?..]).ok()?;
        serde_json::from_value(stat.pointer_mut("/design/num_cells_by_type")?.take()).ok()
    };
    let text = scratch.read(file).ok().filter(|_| yosys.status == Some(0));
    text.and_then(parse).ok_or_else(|| yosys.failure())
}

fn count(cells: &BTreeMap<String, u64>, is_wanted: impl Fn(&str) -> bool) -> u64 {
    cells.iter().filter(|(cell, _)| is_wanted(cell)).map(|(_, count)| count).sum()
}
