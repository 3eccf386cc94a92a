//! A reviewer can sign the Verilog: the reference modules are short, and the cores explain themselves.

mod blocks;
#[path = "../common/mod.rs"]
mod common;
mod formula;
mod references;
mod tables;
