//! Ranks the codes of the `lmecc` command for a measured channel.
//!
//! This crate is a part of that command and of the Python package, and offers no stable interface of its own.

mod advice;
mod bound;
mod canvas;
mod choice;
mod findings;
mod goal;
mod groups;
mod html;
mod layout;
#[doc(hidden)]
pub mod levels;
mod nand;
mod outlook;
mod purpose;
mod rank;
mod rates;
mod report;
mod request;
mod sample;
mod search;
mod tables;
#[cfg(test)]
mod testing;
mod text;

#[doc(hidden)]
pub use crate::{html::MARK as HTML_MARK, nand::NandReport, report::Report, request::Request};
