//! What the word cores promise, as Verilog: for `prove`, and for the user's own tools.
#![allow(missing_docs)]

mod assertions;
mod claims;
mod error_class;

pub use assertions::{ASSERTIONS_MARK, assertions};
pub use claims::{Claims, Property};
pub use error_class::class_modules;
