//! The reference modules: each code's page as plain arithmetic, which a reviewer reads in place of a core.
//!
//! They are written by hand in `templates/reference`, and share only the code's parameters with its circuit.

mod runs;
mod section;
mod sector;

pub(super) use runs::{number, runs};
pub(super) use section::lookup;
pub(crate) use section::section;
pub(crate) use sector::sector;
