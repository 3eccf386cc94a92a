//! The Verilog of the self-test.

use lmecc_hdl::{Design, render, selftest_traffic};
use lmecc_model::{Result, refuse};
use serde_json::json;

use super::File;
use super::constraints::{Constraints, Pin, Signal};

const BAUD: f64 = 115_200.0;

/// Everything that is synthesized: the self-test, then the design.
pub(super) fn sources(
    design: &Design,
    constraints: &Constraints,
    fixed_parts: &[(&str, &str)],
) -> Result<Vec<File>> {
    let (code, hw) = (design.code(), &design.options().hw);
    let Some(cores) = design.word_cores() else {
        refuse!(
            "the self-test runs the word cores, and this word is too long to have any; use -k 512 and -t 4, or less"
        );
    };
    let values = json!({
        "encoder": cores[0], "decoder": cores[1],
        "fingerprint": code.fingerprint(),
        "clock_mhz": constraints.clock_mhz().to_string(),
        "ticks_per_bit": (constraints.clock_mhz() * 1e6 / BAUD).round() as u32,
    });
    let test = ("selftest.v".into(), render(include_str!("../templates/selftest.v.tera"), &values));
    let generated = [test].into_iter().chain(selftest_traffic(code, hw, &cores));
    let mut files = vec![top(constraints)];
    files.extend(generated.map(|(name, text)| (name, text.into())));
    files.extend(fixed_parts.iter().map(|&(name, text)| (name.into(), text.into())));
    for (name, text) in design.sources() {
        if files.iter().any(|(taken, _)| *taken == name) || name == bench().0 {
            refuse!("the design has a file {name}, a name that the self-test needs; rename it");
        }
        files.push((name, text.into()));
    }
    Ok(files)
}

/// What `make sim` runs.
pub(super) fn bench() -> File {
    ("selftest_bench.v".into(), include_str!("../templates/bench.v").into())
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
