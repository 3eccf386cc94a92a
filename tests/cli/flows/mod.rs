//! `lmecc synth` and `lmecc board`.

mod bitstream;
mod board;
mod liberty;
mod page_selftest;
mod selftest;
mod stand_ins;
mod survey;
mod synth;
mod versions;

/// A code that takes the tools little time.
const SMALL: &str = "-q 8 -l 1 -k 2";
