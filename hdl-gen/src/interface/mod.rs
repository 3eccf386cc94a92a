//! The top-level modules of a design and their ports, for whatever has to instantiate them.

mod core;
mod memory;
mod page;
mod registers;
mod word;

pub use self::core::{Core, Direction, PageCore, Port, Role, Side, WordCore};
pub use crate::way::Way;
pub(crate) use memory::{CSR_ADDRESS_BITS, memory_ports, read_latency};
pub(crate) use page::{page_ports, sides, word_sides};
pub use registers::register_offset;
pub(crate) use registers::{Kind, REGISTERS, Register};
pub(crate) use word::word_ports;
