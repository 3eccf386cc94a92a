//! The reference modules: each code's page as plain arithmetic, which a reviewer reads in place of a core.
//!
//! They are written by hand in `templates/reference`, and share only the code's parameters with its circuit.

mod frame;
mod runs;
mod section;

pub(crate) use frame::module;
pub(super) use runs::{number, runs};
pub(super) use section::{constant, lookup, section};
