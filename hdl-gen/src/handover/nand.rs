//! What goes with the NAND controller: its registers and a driver for firmware, a chip for benches, and its part of the data sheet.

use lmecc_model::page::Layout;
use serde_json::{Value, json};

use super::registers::{self, Peripheral};
use crate::design::Design;
use crate::interface::{Operation, Role, nand_registers};
use crate::options::Strength;
use crate::text::render;

const CHIP: &str = include_str!("../../templates/nand/chip.v.tera");

/// Names and contents; none if the design has no NAND controller.
pub(super) fn files(design: &Design, command: &str) -> Vec<(String, String)> {
    let Some(values) = values(design, command) else { return Vec::new() };
    let mut files = Vec::from(registers::files(&values));
    files.extend(registers::litex(include_str!("../../templates/nand/litex.py.tera"), &values));
    let hw = &design.options().hw;
    let own = own_values(design, command).unwrap_or_default();
    for (ending, template) in [
        (".h", include_str!("../../templates/nand/driver.h.tera")),
        (".c", include_str!("../../templates/nand/driver.c.tera")),
        ("_chip.v", CHIP),
    ] {
        files.push((Role::Nand.module(hw) + ending, render(template, &own)));
    }
    files
}

impl Design {
    /// The Verilog of a chip for its NAND controller, as `gen` writes it. A checker takes no edited one from a folder.
    pub fn chip_model(&self) -> Option<String> {
        Some(render(CHIP, &own_values(self, "lmecc")?))
    }
}

/// What the driver and the chip know of the design. The driver has the rest from the header of the registers.
fn own_values(design: &Design, command: &str) -> Option<Value> {
    let page = design.nand_controller()?.page;
    Some(json!({
        "name": design.options().hw.name(),
        "command": command,
        "data_bytes": page.data_bytes,
        "spare_bytes": page.spare_bytes,
        "is_linux": page.layout == Layout::Linux,
    }))
}

/// Its part of the data sheet.
pub(super) fn sheet(design: &Design, command: &str) -> Option<String> {
    let text =
        render(include_str!("../../templates/nand/sheet.md.tera"), &values(design, command)?);
    Some(text.trim_end().into())
}

fn values(design: &Design, command: &str) -> Option<Value> {
    let (plan, hw) = (design.nand_controller()?, &design.options().hw);
    let (page, offset) = (&plan.page, plan.buffer_offset());
    let of_each = |number: fn(&Strength) -> usize| {
        let numbers = plan.strengths.iter().map(|strength| number(strength).to_string());
        format!("{{{}}}", numbers.collect::<Vec<_>>().join(", "))
    };
    let constants = [
        ("BASE", format!("0x{:08X}u", hw.base())),
        ("BUFFER_OFFSET", format!("0x{offset:X}u")),
        ("DATA_BYTES", format!("{}u", page.data_bytes)),
        ("SPARE_BYTES", format!("{}u", page.spare_bytes)),
        ("SECTORS", format!("{}u", page.sectors())),
        ("SECTOR_BYTES", format!("{}u", page.sector_bytes)),
        ("META_BYTES", format!("{}u", page.meta_bytes)),
        ("STRENGTH_COUNT", format!("{}u", plan.strengths.len())),
        ("STRENGTHS", of_each(|strength| strength.t)),
        ("LEAST_SPARE_BYTES", of_each(Strength::least_spare_bytes)),
        ("HAS_FORMAT", u8::from(plan.has_format).to_string()),
    ];
    let operations =
        Operation::ALL.map(|(code, name, _)| (format!("OP_{name}"), format!("{}u", code as u8)));
    let constants =
        [&constants.map(|(name, value)| (name.into(), value))[..], &operations].concat();
    let peripheral = Peripheral {
        role: Role::Nand,
        stem: Role::Nand.module(hw),
        table: &nand_registers(plan),
        constants: &constants,
        about: "A NAND controller. Set",
        base: hw.base(),
        buffer: Some(offset..offset + plan.buffer_bytes()),
    };
    let strength = |it: &Strength| json!({ "t": it.t, "ecc_bytes": it.page.ecc_bytes, "least_spare_bytes": it.least_spare_bytes() });
    let own = json!({
        "page": page,
        "sectors": page.sectors(),
        "strengths": plan.strengths.iter().map(strength).collect::<Vec<_>>(),
        "has_format": plan.has_format,
        "window_bytes": plan.window_bytes(),
        "buffer_offset": format!("0x{offset:X}"),
        "operations": Operation::ALL.map(|(code, name, meaning)| (code as u8, name, meaning)),
    });
    Some(peripheral.values(design, command, own))
}
