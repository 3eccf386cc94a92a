//! Why a command could not finish, by who has to act.

/// Each kind has its exit status.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The design failed a check, and there is no report to give.
    #[error("{0}")]
    Check(String),
    /// Bad options or input.
    #[error(transparent)]
    Input(#[from] lmecc_model::Error),
    /// An outside tool is missing or broke.
    #[error("{0}")]
    Tool(String),
}

/// A value, or why there is none.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The exit status of a command that ends with it.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Check(_) => 1,
            Self::Input(_) => 2,
            Self::Tool(_) => 3,
        }
    }
}
