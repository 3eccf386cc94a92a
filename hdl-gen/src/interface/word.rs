//! The ports of the word cores.

use lmecc_model::Code;
use lmecc_model::guarantee::Flagging;

use super::core::Port;
use crate::ir::width_of;
use crate::options::HwOptions;
use crate::way::Way;

pub(crate) fn word_ports(code: &Code, way: Way, latency: u32, hw: &HwOptions) -> Vec<Port> {
    let cells = |count: usize, bits: u32, what: &str| {
        (count as u32 * bits, format!("{what}: {count} x {bits} bits"))
    };
    let data = cells(code.k(), code.data_bits(), "data cells");
    let stored = cells(code.n(), code.cell_bits(), "stored cells");
    let (taken, given) =
        if way == Way::Encode { (data, stored.clone()) } else { (stored.clone(), data) };
    let count_bits = width_of(0, code.n() as i64);

    let mut ports =
        Vec::from_iter(Port::clock_and_reset(hw.reset()).into_iter().filter(|_| latency > 0));
    ports.push(Port::input("in_valid", 1, "a word is on offer"));
    ports.push(Port::output("in_ready", 1, "the core can take it"));
    ports.push(Port::input("in_data", taken.0, taken.1));
    ports.push(Port::input("in_user", hw.user_bits(), "travels with the word"));
    ports.push(Port::output("out_valid", 1, "a result is on offer"));
    ports.push(Port::input("out_ready", 1, "the next block can take it"));
    ports.push(Port::output("out_data", given.0, given.1));
    if way == Way::Encode {
        ports.push(Port::output(
            "out_invalid",
            1,
            match code.data_levels().is_power_of_two() {
                true => "always 0: every value of a data cell's wires is valid",
                false => "a data cell was out of range; out_data means nothing",
            },
        ));
    } else {
        let corrected = match code.scheme().guarantee().corrects {
            Some(_) => "some cell was repaired",
            None => "always 0: this code only detects",
        };
        ports.push(Port::output("out_corrected", 1, corrected));
        ports.push(Port::output(
            "out_uncorrectable",
            1,
            match code.flagging() {
                Flagging::Never => "always 0: it cannot rise, since every word is near a codeword",
                Flagging::OnlyNonLevels => "a cell is no level; it cannot rise for anything else",
                Flagging::Sometimes => "no codeword fits; never high with out_corrected",
            },
        ));
        if hw.scrub() {
            ports.push(Port::output(
                "out_codeword",
                stored.0,
                "every cell corrected; as received, if uncorrectable",
            ));
            ports.push(Port::output(
                "out_errors",
                count_bits,
                "cells in which out_codeword differs from in_data",
            ));
        }
    }
    ports.push(Port::output("out_user", hw.user_bits(), "the in_user of this word"));
    ports.retain(|port| port.width > 0);
    ports
}
