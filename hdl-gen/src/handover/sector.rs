//! What the bench and the data sheet gain if words are too long for word cores.

use std::ops::Range;

use lmecc_model::codes::bch::Bch;
use lmecc_model::field::Field;
use lmecc_model::page::{Nand, PageFormat, SECTOR_NUMBER_SHIFT};
use serde_json::json;

use crate::circuits::bch;
use crate::design::Design;
use crate::interface::PageCore;
use crate::text::{count_bits, render};

/// A page of more sectors has rows for only so many at either end.
const ROWS_AT_AN_END: usize = 16;
const DIGITS_A_LINE: usize = 96;

/// The format and the code of a design that streams its words.
pub(super) fn of(design: &Design) -> Option<(&PageFormat, &Bch)> {
    design.page().zip(bch::of(design.code())).filter(|_| design.word_cores().is_none())
}

/// The name of its reference module.
pub(super) fn reference(design: &Design) -> String {
    format!("{}_sector_ref", design.options().hw.name())
}

/// What runs the reference module beside the reader.
pub(super) fn bench(design: &Design, reader: &PageCore) -> Option<String> {
    let ((format, bch), code, [cells, bytes]) = (of(design)?, design.code(), reader.sides);
    let values = json!({
        "reader": reader.module, "reference": reference(design),
        "k": code.k(), "n": code.n(), "cell_bits": code.cell_bits(), "error_bits": count_bits(bch.binary.t),
        "words": format.words(), "places": format.word_places(), "cells_a_byte": format.cells_a_byte(),
        "page_bytes": format.page_bytes(), "scrambles": format.scrambles(),
        "lanes": cells.lanes, "beats_in": cells.beats(), "bus_bytes": bytes.lanes, "beats_out": bytes.beats(),
        "inverts_cells": format.byte_for(0) == 1, "inverts_data": format.map()[0] == 1,
        "has_word_ports": reader.width_of("word_valid") > 0,
        "nand": format.nand(), "word_bytes": format.word_places() / 8, "has_crc": format.has_crc(),
        "number_shift": SECTOR_NUMBER_SHIFT,
    });
    let template = match format.nand() {
        Some(_) => include_str!("../../templates/sector/nand_bench.v.tera"),
        None => include_str!("../../templates/sector/bench.v.tera"),
    };
    Some(render(template, &values))
}

/// The data sheet's section on the code.
pub(super) fn sheet(design: &Design) -> Option<String> {
    let (format, bch) = of(design)?;
    let (binary, words) = (&bch.binary, format.words());
    let polynomial = Field::polynomial_of(binary.field_bits);
    let term = |power: u32| match power {
        0 => "1".into(),
        1 => "x".into(),
        _ => format!("x^{power}"),
    };
    let terms =
        (0..=binary.field_bits).rev().filter(|power| polynomial >> power & 1 == 1).map(term);
    let digit = |bits: &[bool]| {
        format!("{:x}", bits.iter().rev().fold(0, |high, &bit| 2 * high + u8::from(bit)))
    };
    let digits: Vec<_> = binary.generator().chunks(4).rev().map(digit).collect();
    let row = |word: usize| match word.min(words - 1 - word) {
        ..ROWS_AT_AN_END => Some(match format.nand() {
            Some(nand) => nand_layout(format, nand, word),
            None => layout(format, bch, word),
        }),
        _ => (word == ROWS_AT_AN_END).then(|| vec!["...".into(); 6]),
    };
    let chance = |more: usize| {
        let wrong = binary.t + more;
        let chance = match design.code().scheme().miscorrected(wrong) {
            _ if binary.guard && more == 1 => {
                return [wrong.to_string(), "none, by the guard".into()];
            }
            ..1e-300 => "below 1e-300".into(),
            chance => format!("{chance:.1e}"),
        };
        // With a guard it depends on whether their number is odd.
        let others =
            if binary.guard { format!(", {} and so on", wrong + 2) } else { " or more".into() };
        [format!("{wrong}{others}"), chance]
    };
    let values = json!({
        "t": binary.t, "guard": binary.guard, "field_bits": binary.field_bits,
        "message_bits": binary.message_bits, "check_bits": binary.check_bits,
        "polynomial": terms.collect::<Vec<_>>().join(" + "), "polynomial_hex": format!("{polynomial:x}"),
        "generator": digits.chunks(DIGITS_A_LINE).map(<[_]>::concat).collect::<Vec<_>>().join("\n"),
        "cells_a_byte": format.cells_a_byte(), "blocks": bch.blocks.first().map(|block| block.data.len()),
        "inverts": format.map()[0] == 1, "inverts_cells": format.byte_for(0) == 1,
        "scrambles": format.scrambles(), "has_crc": format.has_crc(),
        "nand": format.nand().map(|nand| json!({
            "marker": spelled(nand.marker()), "free": spelled(nand.free()),
        })),
        "layout": (0..words).filter_map(row).collect::<Vec<_>>(),
        "chances": Vec::from_iter((1..=if binary.guard { 3 } else { 1 }).map(chance)),
    });
    Some(render(include_str!("../../templates/sector/sheet.md.tera"), &values))
}

/// A sector's number, its bytes of the page, and the raw bytes of its data, meta bytes, CRC and check bits.
fn nand_layout(format: &PageFormat, nand: &Nand, sector: usize) -> Vec<String> {
    let ends =
        [0, nand.sector_bytes, nand.payload_bytes(), nand.message_bytes(), nand.word_bytes()];
    let raw = |ends: &[usize]| {
        let at = |byte: usize| format.position_of(sector * nand.word_bytes() + byte);
        let places = Vec::from_iter((ends[0]..ends[1]).map(at));
        let runs = places.chunk_by(|one, next| one + 1 == *next);
        Vec::from_iter(runs.map(|run| spelled(run[0]..run[0] + run.len()))).join(" and ")
    };
    let own = spelled(sector * nand.payload_bytes()..(sector + 1) * nand.payload_bytes());
    [sector.to_string(), own].into_iter().chain(ends.windows(2).map(raw)).collect()
}

fn spelled(bytes: Range<usize>) -> String {
    match bytes.len() {
        0 => String::new(),
        1 => bytes.start.to_string(),
        _ => format!("{} to {}", bytes.start, bytes.end - 1),
    }
}

/// A sector's number, its bytes of the page, and the stored bytes of its data, CRC, filling and check bits.
fn layout(format: &PageFormat, bch: &Bch, word: usize) -> Vec<String> {
    let (k, first) = (format.word_bits(), word * format.word_bits());
    let in_word = |bytes: usize| (8 * bytes).clamp(first, first + k) - first;
    let [data_end, crc_end] = [format.page_bytes(), format.sealed_bytes()].map(in_word);
    let cells_of = |bit: usize| match bch.blocks.iter().find(|block| block.data.contains(&bit)) {
        Some(block) => bch.cells_of(block),
        None => bit / bch.plan.label_bits()..bit / bch.plan.label_bits() + 1,
    };
    let cells = [0..data_end, data_end..crc_end, crc_end..k].map(|bits| match bits.is_empty() {
        true => 0..0,
        false => cells_of(bits.start).start..cells_of(bits.end - 1).end,
    });
    let bytes = |offset: usize, range: Range<usize>, to_a_byte: usize| match range.is_empty() {
        true => String::new(),
        false => {
            spelled((offset + range.start) / to_a_byte..(offset + range.end).div_ceil(to_a_byte))
        }
    };
    let all = cells.into_iter().chain(std::iter::once(bch.message_cells()..format.code().n()));
    let stored = all.map(|cells| bytes(word * format.word_places(), cells, format.cells_a_byte()));
    [word.to_string(), bytes(first, 0..data_end, 8)].into_iter().chain(stored).collect()
}
