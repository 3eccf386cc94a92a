//! The page format: bytes, a CRC and a level map, stored in whole words of any code.
//!
//! A [`PageFormat`] turns a page of bytes into cells and back, exactly as the page cores and
//! `lmecc write-image` and `read-image` do. A cell is one byte, unless the cells are packed.
//!
//! ```
//! use lmecc_model::page::{PageFormat, PageOptions};
//! use lmecc_model::{Code, CodeOptions};
//!
//! let mut code = CodeOptions::default();
//! (code.levels, code.data_cells) = (Some(16), Some(4));
//! (code.down, code.up) = (Some(1), Some(1));
//! let mut page = PageOptions::default();
//! page.page_bytes = Some(2);
//! let format = PageFormat::new(&Code::new(&code)?, &page)?;
//!
//! let mut cells = format.write(&[0x12, 0xA5])?;
//! cells[0] += 1;
//! let (bytes, status) = format.read(&cells)?;
//! assert_eq!((bytes, status.is_bad(), status.cells_up), (vec![0x12, 0xA5], false, 1));
//!
//! // One level more is past the code's limits. The word is miscorrected, and the CRC says so.
//! cells[0] += 1;
//! assert!(format.read(&cells)?.1.crc_error);
//! # Ok::<(), lmecc_model::Error>(())
//! ```

mod ending;
mod erased;
mod format;
mod hex;
mod image;
mod mistakes;
mod nand;
mod nand_options;
mod nand_pages;
mod options;
mod reading;
#[doc(hidden)]
pub mod scrambler;
mod writing;

pub use format::PageFormat;
pub use nand::{Layout, Nand};
pub use options::{Crc, PageOptions};
pub use reading::PageStatus;
#[doc(hidden)]
pub use {
    hex::{HexReader, write_hex},
    image::{ImageFormat, ImageOf, ImageOptions},
    mistakes::{Clues, Evidence, Examiner},
    nand::{MARKER_BYTES, SECTOR_NUMBER_SHIFT},
    options::MAX_PAGE_BYTES,
    reading::{Reading, Report, Sector},
};
