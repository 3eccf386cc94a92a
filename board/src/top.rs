//! The top level, whose ports are those of a constraint file.

use lmecc_hdl::render;
use serde_json::json;

use crate::File;
use crate::constraints::{Constraints, Pin, Signal};

/// The same pins around next to no logic.
pub(super) fn probe(constraints: &Constraints, has_chip: bool) -> [File; 2] {
    [top(constraints, has_chip), ("probe.v".into(), include_str!("../templates/probe.v").into())]
}

pub(super) fn top(constraints: &Constraints, has_chip: bool) -> File {
    let has = |signal| constraints.port_of(signal).is_some();
    let connect = |Pin { port, signal, is_low, .. }: &Pin| {
        let not = if *is_low { "!" } else { "" };
        let input = |net: &str| (format!("input  wire {port}"), format!("{net} = {not}{port}"));
        let output = |net: &str| (format!("output wire {port}"), format!("{port} = {not}{net}"));
        match signal {
            Signal::Clock => input("clock"),
            Signal::UartRx => input("serial_in"),
            Signal::Button => input("pushed"),
            Signal::UartTx => output("serial_out"),
            Signal::Alive => output("alive"),
            Signal::Pass if has(Signal::Alive) => output("pass"),
            Signal::Pass => output("(pass && alive)"),
            // WP# is held low here, so that no fault in the logic can change the chip.
            Signal::Off | Signal::Chip("nand_wp_n") => output("1'b0"),
            Signal::Fail => output("fail"),
            Signal::WifiGpio0 => output("1'b1"),
            Signal::Chip("nand_rb_n") => input("rb_n"),
            Signal::Chip(pin) => match pin.strip_prefix("nand_dq") {
                Some(bit) => (
                    format!("inout  wire {port}"),
                    format!("{port} = dq_oe ? dq_o[{bit}] : 1'bz, dq_i[{bit}] = {port}"),
                ),
                None => output(pin.trim_start_matches("nand_")),
            },
        }
    };
    let pins = constraints.pins().iter();
    let (ports, mut assignments): (Vec<_>, Vec<_>) =
        pins.filter(|pin| has_chip || !matches!(pin.signal, Signal::Chip(_))).map(connect).unzip();
    for (signal, at_rest) in
        [(Signal::UartRx, "serial_in = 1'b1"), (Signal::Button, "pushed = 1'b0")]
    {
        assignments.extend((!has(signal)).then(|| at_rest.into()));
    }
    let values = json!({ "ports": ports, "assignments": assignments, "has_chip": has_chip });
    ("selftest_top.v".into(), render(include_str!("../templates/top.v.tera"), &values).into())
}
