//! A Verilog module: ports, registers, memories and instances, joined by the logic of the IR.
//!
//! Every port, register and net is an input node of that logic. It is declared first and given its
//! driver later, so that feedback needs nothing special.

mod ahead;
mod counter;
mod datapath;
mod definition;
mod handshake;
mod instances;
mod ram;

pub(crate) use datapath::Datapath;
pub(crate) use definition::{Item, Module};
