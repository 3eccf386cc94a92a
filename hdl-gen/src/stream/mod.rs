//! Streams, and the parts that a chain of them is built from.
//!
//! Each part is a module with a stream in and a stream out. It also names the [`Part`] of the model
//! that has its timing, so a core is described once.
//!
//! [`Part`]: lmecc_model::stream::Part

mod chain;
mod fifo;
mod gearbox;
mod length;
mod registers;
mod stage;

pub(crate) use chain::Chain;
pub(crate) use gearbox::Gearbox;
pub(crate) use stage::{Field, Flow, Stage};
