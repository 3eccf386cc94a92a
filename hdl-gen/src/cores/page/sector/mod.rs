//! The middle of the page cores, for BCH words that take many clocks.

mod blocks;
mod fit;
mod pieces;
mod reader;
mod search;
mod solver;
mod syndromes;
mod writer;

pub(super) use fit::fitted;
