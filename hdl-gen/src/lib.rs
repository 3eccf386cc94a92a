//! The circuit and Verilog generator behind the `lmecc` command.
//!
//! This crate is a part of that command, and offers no stable interface of its own. Programs use
//! the command's flags and JSON, or the `lmecc-model` crate.

mod circuits;
mod design;
mod handover;
mod ir;
mod options;
mod page;
mod pipeline;
mod verilog;
mod word_core;

#[doc(hidden)]
pub use {
    circuits::{MAX_SPAN, check_limits},
    design::{Core, Design, Direction, Manifest, Port, Role, hash},
    options::{Entry, HwOptions, MAX_STAGES, Options, Reset, TomlFile},
    verilog::{count_bits, data_slices, render, wrapped},
    word_core::{Estimate, estimate},
};
