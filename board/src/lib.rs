//! A bitstream in which a design's cores test themselves, for `lmecc board`.
//!
//! This crate is a part of that command, and offers no stable interface of its own.

mod boards;
mod build;
mod constraints;
mod fit;
mod job;
mod record;
mod script;
mod selftest;
mod statements;
mod survey;
mod top;

#[doc(hidden)]
pub use boards::{Board, BoardName, Revision};
#[doc(hidden)]
pub use build::Built;
#[doc(hidden)]
pub use constraints::Constraints;
#[doc(hidden)]
pub use job::Job;
#[doc(hidden)]
pub use selftest::Tested;

const BENCH: &str = "selftest_bench.v";

/// A file's name and contents.
type File = (String, Vec<u8>);
