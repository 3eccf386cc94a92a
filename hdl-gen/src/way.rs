//! The two directions that data takes.

/// Toward the cells, or back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// An encoder, or a page writer.
    Encode,
    /// A decoder, or a page reader.
    Decode,
}

impl Way {
    /// In the order of a design's cores.
    pub const BOTH: [Self; 2] = [Self::Encode, Self::Decode];
}
