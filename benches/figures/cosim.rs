//! The cosim section.

pub fn section() -> String {
    String::new()
}
