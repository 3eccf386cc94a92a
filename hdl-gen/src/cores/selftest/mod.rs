//! The traffic of the board self-test: it sends data through a pair of cores and an injector of errors
//! between them, with gaps and stalls, and judges what comes out.

mod injector;
mod noise;
mod page_injector;
mod pages;
mod words;

use crate::interface::Core;
use crate::interface::Direction::{Input, Output};
use crate::ir::Bit;
use crate::options::Reset;
use crate::rtl::{Expr, Module, Operand};
use crate::verilog::verilog;
pub use pages::of_pages;
pub use words::of_words;

const DATA_SEED: u32 = 0xbb67_ae85;
/// Longer than the deepest pair of word cores.
const PATIENCE: usize = 768;

/// The module `selftest_traffic`.
pub struct Traffic {
    /// Names and contents.
    pub files: Vec<(String, String)>,
    /// Within so many clocks it has tried every kind of error on a page. Words take no time to speak of.
    pub lap: usize,
    /// It fails if nothing comes out for so many clocks.
    pub patience: usize,
}

/// Its ports. The outputs are pulses.
struct Pins {
    pause: Bit,
    sabotage: Bit,
    checked: Bit,
    corrected: Bit,
    flagged: Bit,
    failed: Bit,
}

/// An empty `selftest_traffic`. `purpose` completes "Module X: ".
fn shell(purpose: &str) -> (Module, Pins) {
    let mut m = Module::new("selftest_traffic".into(), purpose, Reset::SyncHigh, "lmecc board");
    let pause = m.add_port(Input, "pause", "take nothing from the cores", 1).bit(0);
    let sabotage =
        m.add_port(Input, "sabotage", "spoil the next result that is compared", 1).bit(0);
    let [checked, corrected, flagged, failed] = ["checked", "corrected", "flagged", "failed"]
        .map(|it| m.add_port(Output, it, "a pulse", 1).bit(0));
    (m, Pins { pause, sabotage, checked, corrected, flagged, failed })
}

/// Whether `is_alive` has been low for `patience` clocks.
fn watchdog(m: &mut Module, is_alive: Expr, patience: usize) -> Expr {
    let silence = m.register("silence", "clocks since the last result", (0, patience as i64), 0);
    m.set(silence, (is_alive | silence.is(patience)).choose(0, silence + 1));
    silence.is(patience)
}

/// Those of a module and of all within it, but for the cores under test.
fn files(module: Module, cores: [&Core; 2]) -> Vec<(String, String)> {
    let all = module.finish().all();
    let own = all.iter().filter(|it| cores.iter().all(|core| core.module != it.name));
    own.map(|module| (format!("{}.v", module.name), verilog(module))).collect()
}
