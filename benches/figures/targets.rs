//! The targets section.

pub fn section() -> String {
    String::new()
}
