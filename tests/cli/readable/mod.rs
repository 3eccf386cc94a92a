//! A reviewer can sign the Verilog: the reference modules are short, and the cores explain themselves.

mod blocks;
mod formula;
mod references;
mod sectors;
mod tables;
