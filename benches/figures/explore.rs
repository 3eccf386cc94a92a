//! The explore section.

pub fn section() -> String {
    String::new()
}
