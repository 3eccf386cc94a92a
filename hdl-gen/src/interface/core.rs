//! What a top-level module is.

use std::ops::Deref;

use lmecc_model::stream::Part;
use serde::{Serialize, Serializer};

use crate::options::{HwOptions, Reset};
use crate::way::Way;

/// What a top-level module does, which also says how it is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `NAME_enc` or `NAME_dec`
    Word(Way),
    /// `NAME_write` or `NAME_read`
    Page(Way),
    /// `NAME_mem`
    Memory,
    /// `NAME_nand`
    Nand,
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
    /// In the order declared: `clk` and the reset first, unless the core is combinational.
    pub ports: Vec<Port>,
}

/// An encoder or a decoder.
#[derive(Clone, Debug, Serialize)]
pub struct WordCore {
    /// Which.
    #[serde(skip)]
    pub way: Way,
    /// Cycles from a word in to that word out.
    pub latency: u32,
    /// The module.
    #[serde(flatten)]
    pub core: Core,
}

/// One bus of a page core.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// Bytes in a beat.
    pub lanes: usize,
    /// Bytes in a page.
    pub bytes: usize,
}

impl Side {
    /// Those of a page.
    pub fn beats(self) -> usize {
        self.bytes.div_ceil(self.lanes)
    }

    /// The lanes in use in a page's last beat.
    pub fn final_lanes(self) -> usize {
        self.bytes - (self.beats() - 1) * self.lanes
    }
}

/// A page writer or a page reader.
#[derive(Clone, Debug)]
pub struct PageCore {
    /// Which.
    pub way: Way,
    /// The stream parts that it is a chain of, which give its timing.
    pub parts: Vec<Part>,
    /// Its bus in, and its bus out.
    pub sides: [Side; 2],
    /// The module.
    pub core: Core,
}

impl Role {
    /// Its key in the manifest and in reports, and what follows `--name` in its module's name.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Word(Way::Encode) => ("encoder", "enc"),
            Self::Word(Way::Decode) => ("decoder", "dec"),
            Self::Page(Way::Encode) => ("page_writer", "write"),
            Self::Page(Way::Decode) => ("page_reader", "read"),
            Self::Memory => ("memory", "mem"),
            Self::Nand => ("nand", "nand"),
        }
    }

    /// Its key in the manifest and in reports.
    pub fn key(self) -> &'static str {
        self.names().0
    }

    /// What a sentence calls it.
    pub fn label(self) -> String {
        match self {
            Self::Nand => "NAND controller".into(),
            _ => self.key().replace('_', " "),
        }
    }

    pub(crate) fn module(self, hw: &HwOptions) -> String {
        format!("{}_{}", hw.name(), self.names().1)
    }
}

impl Serialize for Role {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.key())
    }
}

impl WordCore {
    /// The name of the module that says what it computes.
    pub fn reference(&self) -> String {
        format!("{}_ref", self.module)
    }
}

impl Deref for WordCore {
    type Target = Core;

    fn deref(&self) -> &Core {
        &self.core
    }
}

impl Deref for PageCore {
    type Target = Core;

    fn deref(&self) -> &Core {
        &self.core
    }
}

impl Core {
    /// The range and the name of each wire that a bench declares for it.
    pub(crate) fn wires(&self) -> Vec<String> {
        let ports = self.ports.iter().filter(|port| !port.is_clock_or_reset());
        ports.map(|port| format!("{}{}", crate::text::range(port.width), port.name)).collect()
    }

    /// Of a word core, the ports that carry its word, or its result.
    pub fn word_ports(&self, direction: Direction) -> impl Iterator<Item = &Port> {
        self.ports.iter().filter(move |port| port.direction == direction && port.carries_a_word())
    }

    /// The bits of a port; 0 if it has none of this name.
    pub fn width_of(&self, port: &str) -> usize {
        self.ports.iter().find(|own| own.name == port).map_or(0, |port| port.width as usize)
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
    /// Whether it is `clk`, `rst` or `rst_n`.
    pub fn is_clock_or_reset(&self) -> bool {
        ["clk", "rst", "rst_n"].contains(&self.name)
    }

    /// Whether this port of a word core carries a part of a word or of its result.
    pub fn carries_a_word(&self) -> bool {
        !self.is_clock_or_reset()
            && !["in_valid", "in_ready", "out_valid", "out_ready"].contains(&self.name)
    }

    pub(crate) fn input(name: &'static str, width: u32, meaning: impl Into<String>) -> Self {
        Self { name, direction: Direction::Input, width, meaning: meaning.into() }
    }

    pub(crate) fn output(name: &'static str, width: u32, meaning: impl Into<String>) -> Self {
        Self { name, direction: Direction::Output, width, meaning: meaning.into() }
    }

    pub(crate) fn clock_and_reset(reset: Reset) -> [Self; 2] {
        let timing = if reset.is_async() { "asynchronous" } else { "synchronous" };
        let level = if reset.is_low() { "low" } else { "high" };
        [
            Self::input("clk", 1, "rising edge"),
            Self::input(reset.port(), 1, format!("{timing}, active {level}")),
        ]
    }
}
