//! The one emitter: a module as Verilog-2005 that a person can review.

mod clocked;
mod expression;
mod layout;
mod shield;
mod tables;

pub(crate) use layout::verilog;
