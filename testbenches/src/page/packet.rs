//! What a source sends for one page, and what a page core must make of it.

use lmecc_hdl::{Design, PageOut};
use lmecc_model::page::{PageFormat, PageStatus, Sector};

pub(super) struct Packet {
    /// `None` is a lane whose `tkeep` is low.
    pub lanes: Vec<Option<u8>>,
    pub beats: usize,
    /// For `page_number`.
    pub number: u32,
}

/// A page out.
pub(super) struct Outcome {
    /// `None` is a byte that means nothing.
    pub bytes: Vec<Option<u8>>,
    pub status: PageStatus,
    pub length_error: bool,
    /// As in [`PageOut`].
    pub words: Vec<(usize, Sector)>,
}

impl Packet {
    pub fn written(self, format: &PageFormat) -> (Self, Outcome) {
        let (page, length_error) = self.framed(format.page_bytes(), 0xFF);
        let bytes = format
            .numbered(self.number)
            .write(&page)
            .expect("it is one page")
            .into_iter()
            .map(Some)
            .collect();
        (self, Outcome { bytes, status: PageStatus::default(), length_error, words: Vec::new() })
    }

    pub fn read(self, design: &Design, format: &PageFormat) -> (Self, Outcome) {
        let (cells, length_error) = self.framed(format.stored_bytes(), format.erased_stored_byte());
        let PageOut { bytes, status, words } =
            design.reading(self.number, &cells).expect("it has pages");
        (self, Outcome { bytes, status, length_error, words })
    }

    /// Its first `length` bytes, and whether it has others or lacks any.
    fn framed(&self, length: usize, blank: u8) -> (Vec<u8>, bool) {
        let lane = |at: usize| self.lanes.get(at).copied().flatten();
        let differs =
            (0..length.max(self.lanes.len())).any(|at| lane(at).is_some() != (at < length));
        ((0..length).map(|at| lane(at).unwrap_or(blank)).collect(), differs)
    }
}
