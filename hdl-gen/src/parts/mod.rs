//! The parts that cores are built from, one of each kind.
//!
//! Those that join a [`Chain`] have a stream in and a stream out. Each also names the [`Part`] of the
//! model that has its timing, so a core is described once.
//!
//! [`Part`]: lmecc_model::stream::Part

mod bus_port;
mod chain;
mod counter;
mod delay;
mod fifo;
mod gearbox;
mod length;
mod queues;
mod register_file;
mod stages;
#[cfg(test)]
mod tests;
mod timer;

pub(crate) use bus_port::{Accesses, DECERR, OKAY, Place, SLVERR, Slave};
pub(crate) use chain::{Chain, Ends, Flow};
pub(crate) use gearbox::Gearbox;
pub(crate) use register_file::RegisterFile;
pub(crate) use timer::Moment;
