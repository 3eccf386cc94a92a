//! The word and page functions in C99.
//!
//! Those for words are printed from the same circuits as the Verilog. A BCH word may be too long to have
//! a circuit, so that code is written by hand, in `templates/c`.

mod circuit;

use lmecc_model::Level;
use lmecc_model::codes::bch::Bch;
use lmecc_model::field::Field;
use lmecc_model::page::{PageFormat, SECTOR_NUMBER_SHIFT, scrambler};
use serde_json::{Value, json};

use crate::circuits::{self, Extras};
use crate::design::Design;
use crate::text::{render, wrapped};
use circuit::function_body;

pub(super) fn files(design: &Design, command: &str) -> Vec<(String, String)> {
    let (code, hw) = (design.code(), &design.options().hw);
    let (name, bch) = (hw.name(), circuits::bch::of(code));
    let mut values = json!({
        "name": name,
        "NAME": name.to_uppercase(),
        "command": command,
        "manifest": design.manifest(),
        "guarantee": wrapped(&code.scheme().guarantee().sentence),
        "scrub": hw.scrub(),
        "bch": bch.map(bch_values),
        "page": design.page().map(page_values),
    });
    let words = if bch.is_some() {
        include_str!("../../../templates/c/bch.c.tera")
    } else {
        // A page's status needs the corrected cells.
        let extras = Extras { scrub: hw.scrub() || design.page().is_some(), ..Extras::default() };
        values["encoder"] = function_body(&circuits::encoder(code, None).finish());
        values["decoder"] = function_body(&circuits::decoder(code, extras).finish());
        include_str!("../../../templates/c/circuits.c.tera")
    };
    values["words"] = render(words, &values).into();
    if design.page().is_some() {
        values["pages"] = render(include_str!("../../../templates/c/pages.c.tera"), &values).into();
    }
    if design.page().is_some_and(|format| format.nand().is_some()) {
        values["nand"] = render(include_str!("../../../templates/c/nand.c.tera"), &values).into();
    }
    let files = [
        (".h", include_str!("../../../templates/c/model.h.tera")),
        (".c", include_str!("../../../templates/c/model.c.tera")),
        ("_dpi.sv", include_str!("../../../templates/c/model_dpi.sv.tera")),
    ];
    files.map(|(ending, template)| (format!("{name}{ending}"), render(template, &values))).into()
}

fn bch_values(code: &Bch) -> Value {
    let (plan, binary, block) = (&code.plan, &code.binary, code.blocks.first());
    let low_terms: Vec<_> = binary.generator().into_iter().rev().skip(1).collect();
    let limb = |bits: &[bool]| {
        let limb = bits.iter().fold(0, |high, &bit| high << 1 | u32::from(bit));
        format!("{:#010x}u", limb << (32 - bits.len()))
    };
    let place_level = |place| plan.levels[usize::from(plan.digit_of_place(place))];
    json!({
        "radix": plan.radix(), "label_bits": plan.label_bits(), "place_bits": plan.place_bits(),
        "message_cells": code.message_cells(), "message_bits": binary.message_bits,
        "check_bits": binary.check_bits, "t": binary.t, "guard": binary.guard,
        "field_bits": binary.field_bits,
        "polynomial": format!("{:#x}", Field::polynomial_of(binary.field_bits)),
        "generator": list(low_terms.chunks(32).map(limb)),
        "digits": list((0..plan.q as Level).map(|read| plan.digit(read))),
        "places": list((0..plan.q as Level).map(|read| plan.place(read))),
        "digit_levels": list(&plan.levels),
        "place_levels": list((0..1 << plan.place_bits()).map(place_level)),
        "block": block.map(|block| block.data.len()),
        "block_digits": block.map(|block| block.checks.len()),
    })
}

fn page_values(format: &PageFormat) -> Value {
    let mut levels: Vec<_> = (0..format.map().len()).collect();
    levels.sort_by_key(|&level| format.map()[level]);
    let hex = |number: u32| format!("0x{number:08X}u");
    let words = format.word_format();
    json!({
        "nand": format.nand(), "sectors": format.words(), "number_shift": SECTOR_NUMBER_SHIFT,
        "page_bytes": format.page_bytes(), "stored_bytes": format.stored_bytes(),
        "crc_bytes": words.sealed_bytes() - words.page_bytes(),
        "pattern_bits": format.pattern_bits(), "place_width": 8 / format.cells_a_byte(),
        "patterns": list(format.map()), "levels": list(levels),
        "scrambler": format.scrambles().then(|| json!({
            "number_mask": hex(scrambler::NUMBER_MASK), "spread": hex(scrambler::SPREAD),
            "start": hex(scrambler::START), "taps": scrambler::TAPS,
        })),
        "streams": format.code().scheme().streams(),
        "gives_patterns": format.gives_patterns(),
        "erased_byte": format.erased_stored_byte(), "erased_threshold": words.erased_threshold(),
        "data_positions": format.code().scheme().data_positions().map(list),
    })
}

/// The initializer of an array.
fn list(entries: impl IntoIterator<Item = impl ToString>) -> String {
    let entries: Vec<_> = entries.into_iter().map(|entry| entry.to_string()).collect();
    format!("{{{}}}", wrapped(&entries.join(", ")).join("\n        "))
}
