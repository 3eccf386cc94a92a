//! Bit-exact and cycle-accurate models of limited-magnitude error-correcting codes.
//!
//! A [`Code`] encodes and decodes words of multi-level cells exactly as the cores from `lmecc gen`
//! do. A [`Pipeline`] adds their handshake and latency, and [`page`] their page format.
//!
//! ```
//! use lmecc_model::{Code, CodeOptions, Status};
//!
//! let mut options = CodeOptions::default();
//! options.levels = Some(10);
//! options.data_cells = Some(4);
//! options.down = Some(1);
//! options.symmetric = Some(true);
//! let code = Code::new(&options)?;
//!
//! assert_eq!(code.encode(&[6, 2, 8, 1])?, [6, 2, 8, 1, 0, 3, 6, 3]);
//!
//! // Every cell but the last has moved.
//! let decoded = code.decode(&[5, 3, 7, 2, 1, 2, 5, 3])?;
//! assert_eq!(decoded.data, [6, 2, 8, 1]);
//! assert_eq!(decoded.status, Status::Corrected);
//! # Ok::<(), lmecc_model::Error>(())
//! ```

mod bits;
mod code;
#[doc(hidden)]
pub mod corners;
mod error;
mod flagging;
mod level_map;
mod options;
mod pipeline;
mod side;

pub mod channel;
pub mod page;

// What the other lmecc crates share with the model. It is no part of the stable interface.
#[doc(hidden)]
pub mod chains;
#[doc(hidden)]
pub mod codes;
#[doc(hidden)]
pub mod field;
#[doc(hidden)]
pub mod guarantee;
#[doc(hidden)]
pub mod memory;
#[doc(hidden)]
pub mod network;
#[doc(hidden)]
pub mod radix;
#[doc(hidden)]
pub mod random;
#[doc(hidden)]
pub mod read;
#[doc(hidden)]
pub mod seal;
#[doc(hidden)]
pub mod stream;
#[doc(hidden)]
pub mod study;
#[cfg(feature = "clap")]
#[doc(hidden)]
pub mod switch;

pub use code::{Code, Decoded, Status};
pub use codes::single_error::lead_sets;
pub use error::{Error, Result};
pub use options::{BinaryFamily, CodeOptions, Pack, PackInto};
pub use pipeline::{Cycle, Pipeline};

/// What one cell holds, or is read as.
pub type Level = u16;
