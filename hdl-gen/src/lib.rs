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
    circuits::check_limits,
    design::{Core, Design, Direction, Manifest, Port, Role},
    options::{HwOptions, Options, Reset},
    verilog::render,
    word_core::{Estimate, estimate},
};
