//! The Verilog of the self-test.

use lmecc_hdl::{Core, Design, Role, Traffic, page_traffic, render, word_traffic};
use lmecc_model::{Result, refuse};
use serde_json::json;

use super::File;
use super::constraints::{Constraints, Pin, Signal};

const BAUD: f64 = 115_200.0;
const BENCH: &str = "selftest_bench.v";
/// The reporter waits so many clocks for its first line, and twice as long for each next one.
const FIRST_PAUSE: usize = 1024;
/// A fault reaches the LED within so many clocks, beyond those that the traffic takes.
const REACTION: usize = 300;

/// Which pair of cores is tested.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Pair {
    /// The encoder and the decoder
    Words,
    /// The page writer and the page reader
    Pages,
}

impl Pair {
    /// The one that is tested unless another is asked for.
    pub fn of(design: &Design) -> Self {
        if design.page().is_some() { Self::Pages } else { Self::Words }
    }

    /// Its cores in a design.
    pub fn cores(self, design: &Design) -> Vec<Core> {
        let is_own = |core: &Core| {
            matches!((self, core.role), (Self::Words, Role::Word(_)) | (Self::Pages, Role::Page(_)))
        };
        design.cores().into_iter().filter(is_own).collect()
    }

    /// That of what it stores.
    pub fn fingerprint(self, design: &Design) -> String {
        let format = design.page().filter(|_| self == Self::Pages);
        format.map_or_else(|| design.code().fingerprint(), |format| format.fingerprint())
    }

    pub(super) fn traffic(self, design: &Design) -> Result<Traffic> {
        if design.page().is_some_and(|format| format.nand().is_some()) {
            refuse!(
                "the self-test puts its errors into words that lie back to back, which those of --nand do not; \
                 test one such sector, as with --code bch -q 2 -t 8 --sectors 1 --page-bytes 512 --packed"
            );
        }
        let (traffic, advice) = match self {
            Self::Words => (
                word_traffic(design),
                "this word is too long to have word cores; drop --test words",
            ),
            Self::Pages => (
                page_traffic(design),
                "this design has no page cores; add --page-bytes, or drop --test pages",
            ),
        };
        traffic.map_or_else(|| refuse!("{advice}"), Ok)
    }
}

/// Everything that is synthesized: the self-test, then the design.
pub(super) fn sources(
    (design, pair): (&Design, Pair),
    traffic: &Traffic,
    constraints: &Constraints,
    fixed_parts: &[(&str, &str)],
) -> Result<Vec<File>> {
    let values = json!({
        "modules": Vec::from_iter(pair.cores(design).into_iter().map(|core| core.module)),
        "of_pages": pair == Pair::Pages,
        "fingerprint": pair.fingerprint(design),
        "clock_mhz": constraints.clock_mhz().to_string(),
        "ticks_per_bit": (constraints.clock_mhz() * 1e6 / BAUD).round() as u32,
    });
    let test = ("selftest.v".into(), render(include_str!("../templates/selftest.v.tera"), &values));
    let generated = [test].into_iter().chain(traffic.files.iter().cloned());
    let mut files = vec![top(constraints)];
    files.extend(generated.map(|(name, text)| (name, text.into())));
    files.extend(fixed_parts.iter().map(|&(name, text)| (name.into(), text.into())));
    for (name, text) in design.sources() {
        if files.iter().any(|(taken, _)| *taken == name) || name == BENCH {
            refuse!("the design has a file {name}, a name that the self-test needs; rename it");
        }
        files.push((name, text.into()));
    }
    Ok(files)
}

/// What `make sim` runs.
pub(super) fn bench(traffic: &Traffic) -> File {
    // The bench provokes two faults in the pause after its last line of PASS.
    let lap = traffic.lap + REACTION;
    let pause = (2 * lap).next_power_of_two().max(FIRST_PAUSE << 2);
    let lines = (pause / FIRST_PAUSE).ilog2();
    let values = json!({ "lines": lines, "lap": lap, "patience": pause + traffic.patience });
    (BENCH.into(), render(include_str!("../templates/bench.v.tera"), &values).into())
}

/// The same pins around next to no logic.
pub(super) fn probe(constraints: &Constraints) -> [File; 2] {
    [top(constraints), ("probe.v".into(), include_str!("../templates/probe.v").into())]
}

fn top(constraints: &Constraints) -> File {
    let pins = constraints.pins();
    let has = |signal| pins.iter().any(|pin| pin.signal == signal);
    let connect = |Pin { port, signal, is_low, .. }: &Pin| {
        let not = if *is_low { "!" } else { "" };
        let input = |net| (format!("input  wire {port}"), format!("{net} = {not}{port}"));
        let output = |net| (format!("output wire {port}"), format!("{port} = {not}{net}"));
        match signal {
            Signal::Clock => input("clock"),
            Signal::UartRx => input("serial_in"),
            Signal::Button => input("pushed"),
            Signal::UartTx => output("serial_out"),
            Signal::Alive => output("alive"),
            Signal::Pass if has(Signal::Alive) => output("pass"),
            Signal::Pass => output("(pass && alive)"),
            Signal::Fail => output("fail"),
            Signal::Off => output("1'b0"),
            Signal::WifiGpio0 => output("1'b1"),
        }
    };
    let (ports, mut assignments): (Vec<_>, Vec<_>) = pins.iter().map(connect).unzip();
    for (signal, at_rest) in
        [(Signal::UartRx, "serial_in = 1'b1"), (Signal::Button, "pushed = 1'b0")]
    {
        assignments.extend((!has(signal)).then(|| at_rest.into()));
    }
    let values = json!({ "ports": ports, "assignments": assignments });
    ("selftest_top.v".into(), render(include_str!("../templates/top.v.tera"), &values).into())
}
