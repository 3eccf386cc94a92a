//! The unidirectional code.

pub(crate) const FAMILY: super::Family = super::Family {
    name: "unidirectional",
    takes: &[],
    build: |_| crate::refuse!("the unidirectional code is not available; use --code all-error"),
};

/// The parameters of the code.
pub struct Unidirectional;
