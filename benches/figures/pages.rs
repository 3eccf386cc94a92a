//! The pages section.

pub fn section() -> String {
    String::new()
}
