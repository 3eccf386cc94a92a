//! The middle of the page cores, for BCH words that take many clocks.

mod blocks;
mod decoder;
mod fit;
mod labels;
mod pieces;
mod reader;
mod replay;
mod writer;

pub(super) use fit::fitted;
pub(super) use replay::{recall, spread};
