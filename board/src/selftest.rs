//! The Verilog of the self-test.

use lmecc_hdl::{Core, Design, Role, Traffic, page_traffic, render, word_traffic};
use lmecc_model::{Result, refuse};
use serde_json::json;

use crate::constraints::Constraints;
use crate::top::top;
use crate::{BENCH, File, survey};

const BAUD: f64 = 115_200.0;
/// The reporter waits so many clocks for its first line, and twice as long for each next one.
const FIRST_PAUSE: usize = 1024;
/// A fault reaches the LED within so many clocks, beyond those that the traffic takes.
const REACTION: usize = 300;

/// Which cores are tested.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Tested {
    /// The encoder and the decoder
    Words,
    /// The page writer and the page reader
    Pages,
    /// The NAND controller, which surveys a chip on the board's pins and never writes to it
    Nand,
}

impl Tested {
    /// The one that is tested unless another is asked for.
    pub fn of(design: &Design) -> Self {
        [Self::Nand, Self::Pages]
            .into_iter()
            .find(|it| !it.cores(design).is_empty())
            .unwrap_or(Self::Words)
    }

    /// Its cores in a design.
    pub fn cores(self, design: &Design) -> Vec<Core> {
        let is_own = |core: &Core| {
            matches!(
                (self, core.role),
                (Self::Words, Role::Word(_))
                    | (Self::Pages, Role::Page(_))
                    | (Self::Nand, Role::Nand)
            )
        };
        design.cores().into_iter().filter(is_own).collect()
    }

    /// That of what it stores.
    pub fn fingerprint(self, design: &Design) -> String {
        let format = design.page().filter(|_| self != Self::Words);
        format.map_or_else(|| design.code().fingerprint(), |format| format.fingerprint())
    }
}

/// Everything that is synthesized, the self-test before the design; and then what only `make sim` reads.
pub(super) fn files(
    (design, tested): (&Design, Tested),
    constraints: &Constraints,
    fixed_parts: &[(&str, &str)],
) -> Result<(Vec<File>, Vec<File>)> {
    let values = json!({
        "modules": Vec::from_iter(tested.cores(design).into_iter().map(|core| core.module)),
        "of_pages": tested == Tested::Pages,
        "fingerprint": tested.fingerprint(design),
        "clock_mhz": constraints.clock_mhz().to_string(),
        "ticks_per_bit": (constraints.clock_mhz() * 1e6 / BAUD).round() as u32,
    });
    let of_traffic = |traffic: Traffic| {
        let (test, bench) =
            (render(include_str!("../templates/selftest.v.tera"), &values), bench(&traffic));
        ([vec![("selftest.v".into(), test)], traffic.files].concat(), vec![bench])
    };
    let (own, advice) = match tested {
        Tested::Words => (
            word_traffic(design).map(of_traffic),
            "this word is too long to have word cores; drop --test words",
        ),
        Tested::Pages if design.page().is_some_and(|format| format.nand().is_some()) => (
            None,
            "the self-test puts its errors into words that lie back to back, which those of --nand do not; \
             survey a chip with --nand-controller and --test nand, or test one such sector, as with \
             --code bch -q 2 -t 8 --sectors 1 --page-bytes 512 --packed",
        ),
        Tested::Pages => (
            page_traffic(design).map(of_traffic),
            "this design has no page cores; add --page-bytes, or drop --test pages",
        ),
        Tested::Nand => (
            survey::files(design, constraints, values.clone())?,
            "this design has no NAND controller; add --nand-controller, or drop --test nand",
        ),
    };
    let Some((own, benches)) = own else { refuse!("{advice}") };
    let as_file = |(name, text): (String, String)| (name, text.into_bytes());
    let mut files = vec![top(constraints, tested == Tested::Nand)];
    files.extend(own.into_iter().map(as_file));
    files.extend(fixed_parts.iter().map(|&(name, text)| (name.into(), text.into())));
    for (name, text) in design.sources() {
        if files.iter().any(|(taken, _)| *taken == name) || name == BENCH {
            refuse!("the design has a file {name}, a name that the self-test needs; rename it");
        }
        files.push((name, text.into()));
    }
    Ok((files, benches.into_iter().map(as_file).collect()))
}

/// What `make sim` runs.
fn bench(traffic: &Traffic) -> (String, String) {
    // The bench provokes two faults in the pause after its last line of PASS.
    let lap = traffic.lap + REACTION;
    let pause = (2 * lap).next_power_of_two().max(FIRST_PAUSE << 2);
    let lines = (pause / FIRST_PAUSE).ilog2();
    let values = json!({ "lines": lines, "lap": lap, "patience": pause + traffic.patience });
    (BENCH.into(), render(include_str!("../templates/bench.v.tera"), &values))
}
