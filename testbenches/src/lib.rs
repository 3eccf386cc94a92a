//! Co-simulates the cores of the `lmecc` command against their model, in Verilator.
//!
//! This crate is a part of that command, and offers no stable interface of its own.

mod bench;
mod command;
mod damage;
mod page;
mod random;
mod report;
mod run;
mod simulator;
mod traffic;
mod words;

#[doc(hidden)]
pub use {
    command::{command_line, path_argument},
    report::Report,
    run::{Cosim, Settings},
    simulator::Build,
};
