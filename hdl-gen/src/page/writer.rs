//! `NAME_write` and its parts.

use lmecc_model::Result;
use serde_json::json;

use super::gearbox::Gearbox;
use super::module::{Generator, Module, Source};
use super::parts::{frame, stream_in, stream_out, user_in, user_out};
use super::{crc, map};
use crate::Role;
use crate::verilog::Declaration;

pub(super) fn sources(generator: &Generator) -> Result<Vec<Source>> {
    let (format, code) = (generator.format, generator.format.code());
    let cell_bits = code.cell_bits() as usize;
    let to_words = Gearbox {
        suffix: "write_words",
        cuts: "bytes into words",
        from: 8 * generator.bytes.lanes,
        to: format.word_bits(),
        total: 8 * format.sealed_bytes(),
        pads_with_ones: true,
        user_bits: 1,
    };
    let to_beats = Gearbox {
        suffix: "write_beats",
        cuts: "codewords into beats",
        from: code.n() * cell_bits,
        to: generator.cells.lanes * cell_bits,
        total: format.page_cells() * cell_bits,
        pads_with_ones: false,
        user_bits: 1,
    };
    let top = Module {
        template: include_str!("../../templates/page/writer.v.tera"),
        values: json!({ "level_of": map::level_of(format), "pattern_of": map::pattern_of(format) }),
        ..generator.top(
            Role::PageWriter,
            "turns pages of bytes into the cells that store them",
            "0xFF",
        )
    };
    let mut files =
        vec![generator.source(top), frame(generator, "write", &generator.bytes, 8, 0xFF)];
    files.extend(format.has_crc().then(|| seal(generator)));
    files.extend([
        to_words.source(generator),
        generator.word_core(Role::PageWriter, 2)?,
        to_beats.source(generator),
    ]);
    Ok(files)
}

fn seal(generator: &Generator) -> Source {
    let (lanes, final_lanes) = (generator.bytes.lanes, generator.bytes.final_lanes);
    let mut functions = crc::function("after_beat", lanes, lanes);
    if final_lanes < lanes {
        functions.push(String::new());
        functions.extend(crc::function("after_final_beat", final_lanes, lanes));
    }
    let place = |byte: usize| {
        let (beat, lane) = ((final_lanes + byte) / lanes, (final_lanes + byte) % lanes);
        format!("if (ending[{beat}]) out_data[{} +: 8] = ~remainder[{} +: 8];", 8 * lane, 8 * byte)
    };

    let order = "the first byte in the low bits";
    let mut ports = stream_in(generator, 8 * lanes, order);
    let [valid, ready, last, data] = stream_out(8 * lanes, order);
    let same_user = user_out(1, "the same");
    ports.extend([user_in(1), valid, ready, Declaration::wire(last.port), data, same_user]);
    generator.source(Module {
        suffix: "write_seal".into(),
        purpose: "appends the four bytes of CRC to a page".into(),
        notes: vec!["Lanes past the end of the page must come in as 0xFF.".into()],
        ports,
        template: include_str!("../../templates/page/seal.v.tera"),
        values: json!({
            "crc_functions": functions,
            "crc_beats": (final_lanes + 3) / lanes,
            "crc_places": (0..4).map(place).collect::<Vec<_>>(),
        }),
    })
}
