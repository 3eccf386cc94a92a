//! The two uses that get advice of their own.

/// What a code is advised for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Pages,
    /// A memory that is read a word at a time.
    Words,
}

impl Purpose {
    pub const ALL: [Self; 2] = [Self::Pages, Self::Words];

    pub fn name(self) -> &'static str {
        match self {
            Self::Pages => "pages",
            Self::Words => "a word a clock",
        }
    }
}
