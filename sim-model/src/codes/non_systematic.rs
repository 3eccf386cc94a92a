//! The non-systematic code.

pub(crate) const FAMILY: super::Family = super::Family {
    name: "non-systematic",
    takes: &[],
    build: |_| crate::refuse!("the non-systematic code is not available; use --code all-error"),
};

/// The parameters of the code.
pub struct NonSystematic;
