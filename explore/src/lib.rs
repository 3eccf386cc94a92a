//! Ranks the codes of the `lmecc` command for a measured channel.
//!
//! This crate is a part of that command, and offers no stable interface of its own.
