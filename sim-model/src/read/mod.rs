//! Readers of the files that users bring.

pub mod analog;
pub(crate) mod channel;
pub mod lines;
pub mod table;
pub mod text;
pub mod words;
