//! The memory controller: a few parts around the stages of the word cores, joined by named nets.
//!
//! Every write to the array comes from the updater, which does one job at a time. So no scrub can
//! overtake a host's write. The host's reads pass it by, at one a clock.

mod adapter;
mod commands;
mod core;
mod nets;
mod part;
mod registers;
mod results;
mod scrubber;
mod updater;

pub(crate) use self::core::build;
