//! Commands for a user to paste into a shell.

use std::path::Path;

/// `lmecc cosim` with these arguments, each quoted if a shell would change it.
pub fn command_line(arguments: &[String]) -> String {
    let words = ["lmecc", "cosim"].into_iter().chain(arguments.iter().map(String::as_str));
    shlex::Quoter::new().allow_nul(true).join(words).expect("only a NUL cannot be quoted")
}

/// A path as an argument that cannot be taken for a flag.
pub fn path_argument(path: &Path) -> String {
    let text = path.display().to_string();
    if text.starts_with('-') { format!("./{text}") } else { text }
}
