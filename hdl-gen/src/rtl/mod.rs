//! Sequential hardware: ports, registers, RAMs and instances, joined by the logic of the IR.
//!
//! Every port, register and net is an input node of that logic. It is declared first and given its
//! driver later, so that feedback needs nothing special. A core is written as one flat [`Module`], and
//! [`finish`](Module::finish) checks it and cuts it into the Verilog modules of its parts.
//!
//! A fault in a description is a bug in the generator, so it panics, with the name of the signal.

mod ahead;
mod blocks;
mod check;
mod datapath;
mod expr;
mod hierarchy;
mod module;
mod network;
mod ram;
mod record;
#[cfg(test)]
pub(crate) mod simulator;
mod statement;
mod states;
mod stream;
#[cfg(test)]
mod tests;
mod when;

pub(crate) use datapath::Datapath;
pub(crate) use expr::{Expr, ONES, Operand, any_of};
pub(crate) use module::{Item, Kind, Module};
pub(crate) use network::{Basis, Network, Staged};
pub(crate) use record::{Array, Record};
pub(crate) use statement::{Access, Statement};
pub(crate) use states::State;
pub(crate) use stream::Stream;
