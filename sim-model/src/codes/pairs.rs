//! The pairs code.

pub(crate) const FAMILY: super::Family = super::Family {
    name: "pairs",
    takes: &[],
    build: |_| crate::refuse!("the pairs code is not available; use --code all-error"),
};

/// The parameters of the code.
pub struct Pairs;
