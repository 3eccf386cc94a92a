//! Runs outside tools for the `lmecc` command: synthesis, proof and bitstreams.
//!
//! This crate is a part of that command, and offers no stable interface of its own.

mod error;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod prove;
#[doc(hidden)]
pub mod scratch;
#[doc(hidden)]
pub mod tool;

mod interrupt;
#[doc(hidden)]
pub use error::{Error, Result};
