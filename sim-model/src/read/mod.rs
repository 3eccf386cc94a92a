//! Readers of the files that users bring.

pub mod text;
