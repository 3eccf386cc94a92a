//! `NAME_read` and its parts.

use lmecc_model::Result;
use serde_json::json;

use super::gearbox::Gearbox;
use super::module::{Generator, Module, Source};
use super::parts::{frame, stream_in, stream_out, user_in};
use super::{count_bits, crc, map};
use crate::verilog::Declaration;
use crate::{Port, Role, data_slices};

pub(super) fn sources(generator: &Generator) -> Result<Vec<Source>> {
    let (format, code, lanes) = (generator.format, generator.format.code(), generator.cells.lanes);
    // Where every value of a cell's wires is a level, a byte too large for them needs a mark.
    let marks = code.q().is_power_of_two() && code.cell_bits() < 8;
    let marked_bits = code.cell_bits() as usize + usize::from(marks);
    let ones = format.map().len() - 1;
    let level_for_ones = format.map().iter().position(|&pattern| usize::from(pattern) == ones);
    let received_data = if marks { data_slices(code, "word_levels") } else { Vec::new() };
    let received_bits =
        if received_data.is_empty() { 0 } else { code.k() * code.data_bits() as usize };
    let erased_threshold = format.page_cells().min(format.erased_threshold() as usize);
    let page_count_bits = count_bits(format.page_cells());
    // The length error, whether the page looks erased, whether a word failed, and both counts.
    let findings_bits = 3 + 2 * page_count_bits;

    let to_words = Gearbox {
        suffix: "read_words",
        cuts: "beats of cells into words",
        from: lanes * marked_bits,
        to: code.n() * marked_bits,
        total: format.page_cells() * marked_bits,
        pads_with_ones: false,
        user_bits: 2,
    };
    let to_beats = Gearbox {
        suffix: "read_beats",
        cuts: "decoded words into beats",
        from: format.word_bits(),
        to: 8 * generator.bytes.lanes,
        total: 8 * format.sealed_bytes(),
        pads_with_ones: true,
        user_bits: findings_bits,
    };
    let purpose = "turns the cells of a page back into its bytes, and judges it";
    let top = Module {
        template: include_str!("../../templates/page/reader.v.tera"),
        values: json!({
            "level_of": map::level_of(format),
            "pattern_of": map::pattern_of(format),
            "marks": marks,
            "marked_bits": marked_bits,
            "stand_in": level_for_ones.filter(|_| marks).unwrap_or((1 << code.cell_bits()) - 1),
            "received_data": received_data,
            "erased_byte": format.erased_byte(),
            "erased_threshold": erased_threshold,
            "allowance_bits": count_bits(erased_threshold.max(lanes)) + 1,
            "word_count_bits": count_bits(code.n()),
            "page_count_bits": page_count_bits,
            "findings_bits": findings_bits,
        }),
        ..generator.top(Role::PageReader, purpose, "erased cells")
    };
    Ok(vec![
        generator.source(top),
        frame(generator, "read", &generator.cells, marked_bits + 1, format.erased_level()),
        to_words.source(generator),
        generator.word_core(Role::PageReader, 3 + usize::from(marks) + received_bits)?,
        to_beats.source(generator),
        verdict(generator, page_count_bits, findings_bits),
    ])
}

fn verdict(generator: &Generator, count_bits: usize, findings_bits: usize) -> Source {
    let (lanes, order) = (generator.bytes.lanes, "the first byte in the low bits");
    let mut ports = stream_in(generator, 8 * lanes, order);
    ports.push(user_in(findings_bits));
    ports.extend(stream_out(8 * lanes, order));
    let status = [
        ("length_error", 1, "the packet was not one page long"),
        ("erased", 1, "the page is blank, or failed and looks erased"),
        ("uncorrectable", 1, "a word failed, and the page is not erased"),
        ("crc_error", 1, "the CRC differs, and the page is not erased"),
        ("cells_up", count_bits, "cells read above their corrected level"),
        ("cells_down", count_bits, "cells read below their corrected level"),
    ];
    ports.extend(status.map(|(name, bits, meaning)| {
        Declaration::register(Port::output(name, bits as u32, format!("with out_last: {meaning}")))
    }));
    generator.source(Module {
        suffix: "read_verdict".into(),
        purpose: "passes a page's bytes on, and gives its status with the last of them".into(),
        notes: vec!["Lanes past the end of the page and its CRC must come in as 0xFF.".into()],
        ports,
        template: include_str!("../../templates/page/verdict.v.tera"),
        values: json!({ "crc_functions": crc::function("after_beat", lanes, lanes) }),
    })
}
