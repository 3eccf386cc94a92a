//! The searches section.

pub fn section() -> String {
    String::new()
}
