//! The detect code.

pub(crate) const FAMILY: super::Family = super::Family {
    name: "detect",
    takes: &[],
    build: |_| crate::refuse!("the detect code is not available; use --code all-error"),
};

/// The parameters of the code.
pub struct Detect;
