//! The modules of a design and their ports, for whatever has to instantiate them.

use lmecc_model::Code;
use lmecc_model::guarantee::Flagging;
use serde::Serialize;

use crate::HwOptions;
use crate::circuits::Extras;
use crate::ir::width_of;

/// What a top-level module does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// `NAME_enc`
    Encoder,
    /// `NAME_dec`
    Decoder,
    /// `NAME_write`
    PageWriter,
    /// `NAME_read`
    PageReader,
}

/// Which way a port points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Into the core.
    Input,
    /// Out of it.
    Output,
}

/// A port of a top-level module.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Port {
    /// Its Verilog name.
    pub name: &'static str,
    /// Which way it points.
    pub direction: Direction,
    /// Its bits.
    pub width: u32,
    /// What the data sheet says of it.
    pub meaning: String,
}

/// A top-level module.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Core {
    /// What it does.
    pub role: Role,
    /// Its Verilog name.
    pub module: String,
    /// Cycles from a word in to that word out. A page core has none.
    pub latency: Option<u32>,
    /// In the order declared: `clk` and the reset first, unless the core is combinational.
    pub ports: Vec<Port>,
}

impl Role {
    /// What a sentence calls it.
    pub fn label(self) -> &'static str {
        match self {
            Self::PageWriter => "page writer",
            Self::PageReader => "page reader",
            word_core => word_core.key(),
        }
    }

    /// Its key in the manifest and in reports.
    pub fn key(self) -> &'static str {
        match self {
            Self::Encoder => "encoder",
            Self::Decoder => "decoder",
            Self::PageWriter => "page_writer",
            Self::PageReader => "page_reader",
        }
    }
}

impl Direction {
    /// As Verilog spells it.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }
}

impl Port {
    pub(crate) fn input(name: &'static str, width: u32, meaning: impl Into<String>) -> Self {
        Self { name, direction: Direction::Input, width, meaning: meaning.into() }
    }

    pub(crate) fn output(name: &'static str, width: u32, meaning: impl Into<String>) -> Self {
        Self { name, direction: Direction::Output, width, meaning: meaning.into() }
    }

    pub(crate) fn clock_and_reset(hw: &HwOptions) -> [Self; 2] {
        let reset = hw.reset();
        let timing = if reset.is_async() { "asynchronous" } else { "synchronous" };
        let level = if reset.is_low() { "low" } else { "high" };
        [
            Self::input("clk", 1, "rising edge"),
            Self::input(reset.port(), 1, format!("{timing}, active {level}")),
        ]
    }
}

pub(crate) fn word_ports(
    code: &Code,
    role: Role,
    latency: u32,
    hw: &HwOptions,
    extras: Extras,
) -> Vec<Port> {
    let cells = |count: usize, bits: u32, what: &str| {
        (count as u32 * bits, format!("{what}: {count} x {bits} bits"))
    };
    let data = cells(code.k(), code.data_bits(), "data cells");
    let stored = cells(code.n(), code.cell_bits(), "stored cells");
    let (taken, given) =
        if role == Role::Encoder { (data, stored.clone()) } else { (stored.clone(), data) };
    let count_bits = width_of(0, code.n() as i64);

    let mut ports = Vec::from_iter(Port::clock_and_reset(hw).into_iter().filter(|_| latency > 0));
    ports.push(Port::input("in_valid", 1, "a word is on offer"));
    ports.push(Port::output("in_ready", 1, "the core can take it"));
    ports.push(Port::input("in_data", taken.0, taken.1));
    ports.push(Port::input("in_user", hw.user_bits(), "travels with the word"));
    ports.push(Port::output("out_valid", 1, "a result is on offer"));
    ports.push(Port::input("out_ready", 1, "the next block can take it"));
    ports.push(Port::output("out_data", given.0, given.1));
    if role == Role::Encoder {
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
        if extras.scrub {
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
        if extras.drift {
            ports.push(Port::output(
                "out_cells_up",
                count_bits,
                "cells read above their corrected level",
            ));
            ports.push(Port::output(
                "out_cells_down",
                count_bits,
                "cells read below their corrected level",
            ));
        }
    }
    ports.push(Port::output("out_user", hw.user_bits(), "the in_user of this word"));
    ports.retain(|port| port.width > 0);
    ports
}
