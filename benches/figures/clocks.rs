//! The clocks section.

pub fn section() -> String {
    String::new()
}
