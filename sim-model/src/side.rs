//! The value of `--rows written|read`.

/// A side of a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The levels that were written.
    Written,
    /// The levels that came back.
    Read,
}

impl Side {
    /// The side with this [`name`](Self::name), in either case.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Written, Self::Read].into_iter().find(|side| name.eq_ignore_ascii_case(side.name()))
    }

    /// As the option spells it.
    pub fn name(self) -> &'static str {
        if self == Self::Written { "written" } else { "read" }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Written { Self::Read } else { Self::Written }
    }
}
