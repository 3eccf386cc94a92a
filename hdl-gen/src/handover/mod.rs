//! The files that let a generated folder work without lmecc.

use crate::Design;
use crate::word_core::WordCore;

/// Names and contents. `command` is the one that makes the design again.
pub(crate) fn files(_: &Design, _: [&WordCore; 2], _: &str) -> Vec<(String, String)> {
    Vec::new()
}
