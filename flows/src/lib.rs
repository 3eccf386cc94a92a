//! Runs outside tools for the `lmecc` command, synthesis among them, and writes its files.
//!
//! This crate is a part of that command, and offers no stable interface of its own.

mod error;
mod version;

#[doc(hidden)]
pub mod folder;
#[doc(hidden)]
pub mod interrupt;
#[doc(hidden)]
pub mod nextpnr;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod part;
#[doc(hidden)]
pub mod report_file;
#[doc(hidden)]
pub mod scratch;
#[doc(hidden)]
pub mod stream;
#[doc(hidden)]
pub mod synth;
#[doc(hidden)]
pub mod tool;

#[doc(hidden)]
pub use error::{Error, Result};
