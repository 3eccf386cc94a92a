//! The page format: bytes, a CRC and a level map, stored in whole words of any code.

mod options;

pub use options::{Crc, PageOptions};
