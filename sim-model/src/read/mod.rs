//! Readers of the files that users bring.

pub mod channel;
pub mod lines;
pub mod text;
pub mod words;
