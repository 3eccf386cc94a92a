//! A design: the files that `gen` writes, and that every checker and flow takes.

mod cores;
mod first_release;
mod load;
pub(crate) mod manifest;
mod sources;

pub use cores::{Design, PageOut};
pub use manifest::{Manifest, hash};
