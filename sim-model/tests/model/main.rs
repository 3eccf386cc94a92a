//! The model's tests, in one binary.

mod all_error;
mod analog;
mod array;
mod bch;
mod channels;
mod common;
mod detect;
mod erased;
mod non_systematic;
mod page;
mod pairs;
mod pipeline;
mod single_error;
mod unidirectional;
