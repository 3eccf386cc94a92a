//! What the end of a page shows of the options that wrote it.

/// How the words of a page end.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    /// The bytes of 0xFF that the page and its CRC end in.
    pub ones: usize,
    /// The four bytes before those, by which pages are told apart.
    pub before_ones: [u8; 4],
    /// What follows is not the ones that a writer fills the last word with.
    pub has_other_padding: bool,
}

impl Ending {
    /// `decoded` is every whole byte of a page's words. There is none if they are all the same, as erased cells give.
    pub(super) fn of(decoded: &[u8], sealed_bytes: usize) -> Option<Self> {
        let (sealed, padding) = decoded.split_at(sealed_bytes);
        let rest = &sealed[..sealed.iter().rposition(|&byte| byte != 0xFF).map_or(0, |at| at + 1)];
        (!is_uniform(decoded)).then(|| Self {
            ones: sealed.len() - rest.len(),
            before_ones: rest.last_chunk().copied().unwrap_or_default(),
            has_other_padding: padding.iter().any(|&byte| byte != 0xFF),
        })
    }
}

pub(super) fn is_uniform(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == bytes[0])
}
