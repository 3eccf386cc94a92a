//! Co-simulates the cores of the `lmecc` command against their model, in Verilator.
//!
//! This crate is a part of that command, and offers no stable interface of its own.

mod bench;
mod command;
mod counts;
mod coverage;
mod memory;
mod nand;
mod noise;
mod page;
#[doc(hidden)]
pub mod regress;
mod report;
mod run;
mod settings;
mod simulator;
mod sizes;
mod traffic;
mod words;

#[doc(hidden)]
pub use {
    command::Invocation,
    report::Report,
    run::Cosim,
    settings::Settings,
    simulator::{Build, find_tools},
};
