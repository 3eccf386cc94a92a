//! Co-simulates the cores of the `lmecc` command against their model, in Verilator.
//!
//! This crate is a part of that command, and offers no stable interface of its own.

mod bench;
mod command;
mod damage;
mod noise;
mod page;
mod random;
#[doc(hidden)]
pub mod regress;
mod report;
mod run;
mod simulator;
mod traffic;
mod words;

#[doc(hidden)]
pub use {
    command::Invocation,
    report::Report,
    run::{Cosim, Settings},
    simulator::{Build, find_tools},
};
