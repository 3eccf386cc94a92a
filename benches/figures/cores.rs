//! The cores section.

pub fn section() -> String {
    String::new()
}
