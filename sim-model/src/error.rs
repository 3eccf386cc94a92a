//! Why options or input were refused.

use std::fmt::Display;
use std::io;

/// A refusal. Its text names the cause and, where there is one, a nearby valid choice.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options or the input make no sense, or lie past a limit.
    #[error("{0}")]
    Invalid(String),
    /// A file could not be read or written.
    #[error("{file}: {source}")]
    Io {
        /// The file, as the user named it.
        file: String,
        /// What the system said.
        source: io::Error,
    },
}

/// A value, or the reason for its refusal.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// For `map_err` on an operation on `file`.
    #[doc(hidden)]
    pub fn io(file: impl Display) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { file: file.to_string(), source }
    }

    /// A fault at a line of a file.
    #[doc(hidden)]
    pub fn at(file: impl Display, line: usize, cause: impl Display) -> Self {
        Self::Invalid(format!("{file}: line {line}: {cause}"))
    }
}

/// Returns [`Error::Invalid`] with a formatted message.
#[doc(hidden)]
#[macro_export]
macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::Error::Invalid(format!($($message)+)).into())
    };
}
