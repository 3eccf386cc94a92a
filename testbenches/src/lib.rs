//! Co-simulates the cores of the `lmecc` command against their model, in Verilator.
//!
//! This crate is a part of that command, and offers no stable interface of its own.
