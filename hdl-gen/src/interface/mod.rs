//! The top-level modules of a design and their ports, for whatever has to instantiate them.

mod core;
mod page;
mod word;

pub use self::core::{Core, Direction, PageCore, Port, Role, WordCore};
pub use crate::way::Way;
pub(crate) use page::{Side, page_ports, sides};
pub(crate) use word::word_ports;
