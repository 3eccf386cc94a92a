//! A class of errors as a Verilog module.

use lmecc_model::guarantee::ErrorClass;
use serde_json::json;

use crate::text::{count_bits, render};

/// A module that says whether an error of `class` turns one word of `n` cells into another.
pub fn class_modules(module: &str, q: u32, n: usize, class: &ErrorClass) -> String {
    let (class, bits) = (class.constraints(q, n), count_bits(q as usize - 1));
    let charges = class.budget.as_ref().map(|budget| match &budget.tariffs[..] {
        [] => n.div_ceil(budget.group),
        tariffs => {
            tariffs.iter().map(|tariff| (tariff.end - tariff.first) * tariff.bits as usize).sum()
        }
    });
    let values = json!({
        "module": module, "q": q, "n": n, "bits": bits, "levels": 1 << bits,
        "class": class, "charges": charges,
    });
    render(include_str!("../../templates/properties/error_class.v.tera"), &values)
}
