//! The array code.

pub(crate) const FAMILY: super::Family = super::Family {
    name: "array",
    takes: &[],
    build: |_| crate::refuse!("the array code is not available; use --code all-error"),
};

/// The parameters of the code.
pub struct Array;
