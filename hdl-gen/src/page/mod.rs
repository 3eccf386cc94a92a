//! The page cores: chains of stream parts around a code.

mod cells;
mod core;
mod crc;
mod frame;
mod scramble;
mod sectors;
mod verdict;
mod words;

pub(crate) use self::core::build;
pub(crate) use cells::has_marks;
