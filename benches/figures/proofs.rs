//! The proofs section.

pub fn section() -> String {
    String::new()
}
