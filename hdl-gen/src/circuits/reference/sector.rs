//! The reference module of a BCH word that is too long for word cores.

use lmecc_model::Code;
use lmecc_model::codes::bch::Bch;
use lmecc_model::field::Field;
use serde_json::json;

use super::{lookup, runs};
use crate::text::{count_bits, render};
use crate::way::Way;

/// The module `name`, which decodes one word.
pub fn sector(code: &Code, bch: &Bch, name: &str) -> String {
    let (plan, binary, has_blocks) = (&bch.plan, &bch.binary, !bch.blocks.is_empty());
    let thresholds = [0].into_iter().chain(plan.thresholds.iter().copied());
    let runs = if has_blocks { runs(Way::Decode, &bch.blocks, 1) } else { String::new() };
    let values = json!({
        "module": name, "k": code.k(), "n": code.n(), "q": code.q(), "cell_bits": code.cell_bits(),
        "t": binary.t, "guard": binary.guard, "error_bits": count_bits(binary.t),
        "message_bits": binary.message_bits, "check_bits": binary.check_bits,
        "field_bits": binary.field_bits,
        "polynomial": format!("{:x}", Field::polynomial_of(binary.field_bits)),
        "radix": plan.radix(), "label_bits": plan.label_bits(), "place_bits": plan.place_bits(),
        "message_cells": bch.message_cells(), "blocks": has_blocks,
        "threshold": (plan.radix() < plan.q).then(|| lookup("threshold", thresholds)),
        "runs": runs.replace("\n\n", "\n").trim_end(),
    });
    render(include_str!("../../../templates/reference/sector.v.tera"), &values)
}
