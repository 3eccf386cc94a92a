//! The timing of page cores whose manifest gives none: those that the first release wrote.

use lmecc_model::page::PageFormat;
use lmecc_model::stream::{Part, Pieces};

use crate::interface::{Way, sides};
use crate::options::HwOptions;

pub(super) fn parts(format: &PageFormat, way: Way, hw: &HwOptions) -> Vec<Part> {
    let [bytes, cells] = sides(format, Way::Encode, hw);
    let gearbox = |total, from, to| Part::Gearbox(total, Pieces::even(from), Pieces::even(to));
    let (bits, word_bits, n) = (8 * format.sealed_bytes(), format.word_bits(), format.code().n());
    let stages = |count: Option<u32>| count.unwrap_or(0) as usize;
    match way {
        Way::Encode => {
            let crc_beats = format.sealed_bytes().div_ceil(bytes.lanes) - bytes.beats();
            let mut parts = vec![Part::Skid, Part::Frame(bytes.beats())];
            parts.extend(format.has_crc().then_some(Part::Trailer(crc_beats)));
            parts.extend([
                gearbox(bits, 8 * bytes.lanes, word_bits),
                Part::Stages(stages(hw.enc_stages).max(1)),
            ]);
            parts.extend([Part::Skid, gearbox(cells.bytes, n, cells.lanes)]);
            parts
        }
        Way::Decode => vec![
            Part::Skid,
            Part::Frame(cells.beats()),
            Part::Stages(1),
            Part::Skid,
            gearbox(cells.bytes, cells.lanes, n),
            Part::Skid,
            Part::Stages(stages(hw.dec_stages) + 1),
            Part::Skid,
            gearbox(bits, word_bits, 8 * bytes.lanes),
            Part::Verdict(bytes.beats()),
        ],
    }
}
