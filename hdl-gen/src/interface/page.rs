//! The ports of the page cores.

use lmecc_model::page::PageFormat;

use super::core::{Port, Side};
use crate::options::HwOptions;
use crate::text::count_bits;
use crate::way::Way;

/// The bus in, and the bus out.
pub(crate) fn sides(format: &PageFormat, way: Way, hw: &HwOptions) -> [Side; 2] {
    let bytes = Side { lanes: hw.bus_bytes() as usize, bytes: format.page_bytes() };
    let cells = Side { lanes: hw.lanes() as usize, bytes: format.stored_bytes() };
    if way == Way::Encode { [bytes, cells] } else { [cells, bytes] }
}

/// The same as the parts that work on words see them. In a NAND core, those get a sector, a byte at a time.
pub(crate) fn word_sides(format: &PageFormat, way: Way, hw: &HwOptions) -> [Side; 2] {
    let sides = sides(format.word_format(), way, hw);
    if format.nand().is_some() { sides.map(|side| Side { lanes: 1, ..side }) } else { sides }
}

/// With `verdict_first`, a reader has ports for the verdict of each word, unless a beat holds several.
pub(crate) fn page_ports(
    format: &PageFormat,
    way: Way,
    hw: &HwOptions,
    verdict_first: bool,
) -> Vec<Port> {
    let bytes = match format.nand() {
        Some(nand) if nand.meta_bytes > 0 => "each sector's data and then its meta bytes",
        _ => "bytes of the page",
    };
    let bytes = (hw.bus_bytes(), format!("{bytes}, the first in the low bits"));
    let what = if format.gives_patterns() { "pattern" } else { "level" };
    let cells = match format.cells_a_byte() {
        _ if format.nand().is_some() => "bytes of the raw page, the first in the low bits".into(),
        1 => format!("a cell's {what} in each byte, the first in the low bits"),
        cells => format!(
            "{cells} cells' {what}s in each byte, the first on top; the first byte in the low bits"
        ),
    };
    let (taken, given, flagged) = match way {
        Way::Encode => (bytes, (hw.lanes(), cells), "with tlast: the packet was not one page long"),
        Way::Decode => (
            (hw.lanes(), cells),
            bytes,
            "with tlast: the page is bad, or the packet was not one page long",
        ),
    };
    let keep = "the lanes in use: all, but in a last beat";
    let mut ports = Vec::from(Port::clock_and_reset(hw.reset()));
    ports.extend([
        Port::input("s_axis_tdata", 8 * taken.0, taken.1),
        Port::input("s_axis_tkeep", taken.0, keep),
        Port::input("s_axis_tlast", 1, "ends the packet"),
        Port::input("s_axis_tvalid", 1, "a beat is on offer"),
        Port::output("s_axis_tready", 1, "the core can take it; a register"),
        Port::output("m_axis_tdata", 8 * given.0, given.1),
        Port::output("m_axis_tkeep", given.0, keep),
        Port::output("m_axis_tlast", 1, "ends the page"),
        Port::output("m_axis_tuser", 1, flagged),
        Port::output("m_axis_tvalid", 1, "a beat is on offer"),
        Port::input("m_axis_tready", 1, "the next block can take it"),
    ]);
    if format.scrambles() {
        let meaning = "chooses the keystream; taken with a packet's first beat";
        ports.push(Port::input("page_number", 32, meaning));
    }
    if way == Way::Decode {
        let count = count_bits(format.page_cells()) as u32;
        ports.extend([
            Port::output("status_valid", 1, "a page's last beat moves; the rest is read with it"),
            Port::output("status_erased", 1, "take the page as 0xFF, whatever came out"),
            Port::output("status_uncorrectable", 1, "bad: some word could not be corrected"),
            Port::output(
                "status_crc_error",
                1,
                if format.has_crc() { "bad: the CRC differs" } else { "always 0: there is no CRC" },
            ),
            Port::output("status_cells_up", count, "cells read above their corrected level"),
            Port::output("status_cells_down", count, "cells read below their corrected level"),
            Port::output("status_length_error", 1, "the packet was not one page long"),
        ]);
        ports.extend(format.code().scheme().binary().map(|binary| {
            Port::output(
                "status_max_errors",
                count_bits(binary.t) as u32,
                "the most wrong bits that were corrected in one word",
            )
        }));
        let has_word_ports = verdict_first && format.word_bits() >= 8 * hw.bus_bytes() as usize;
        if let Some(binary) = format.code().scheme().binary().filter(|_| has_word_ports) {
            let (errors, meaning) = (
                count_bits(binary.t) as u32,
                "that word's wrong bits, all corrected; 0 if it is uncorrectable",
            );
            ports.extend([
                Port::output("word_valid", 1, "the beat on offer holds the first bit of a word"),
                Port::output("word_errors", errors, meaning),
                Port::output("word_uncorrectable", 1, "that word could not be corrected"),
            ]);
            let meaning = "that word is an erased sector, and its bytes are 0xFF";
            ports.extend(format.nand().map(|_| Port::output("word_erased", 1, meaning)));
        }
    }
    ports
}
