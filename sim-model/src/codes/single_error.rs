//! The single-error code.

pub(crate) const FAMILY: super::Family = super::Family {
    name: "single-error",
    takes: &[],
    build: |_| crate::refuse!("the single-error code is not available; use --code all-error"),
};

/// Known constructions of lead sets for the single-error code.
pub mod lead_sets {}

/// The parameters of the code.
pub struct SingleError;
