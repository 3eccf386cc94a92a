//! The scaling section.

pub fn section() -> String {
    String::new()
}
