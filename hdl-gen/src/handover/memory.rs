//! What goes with the memory controller: its registers for firmware, and an array for benches.

use serde_json::{Value, json};

use crate::design::Design;
use crate::interface::{Kind, REGISTERS, Register, Role, Way};
use crate::text::{count_bits, render};

/// Names and contents; none if the design has no memory controller.
pub(super) fn files(design: &Design, command: &str) -> Vec<(String, String)> {
    let Some(values) = values(design, command) else { return Vec::new() };
    let name = design.options().hw.name();
    let templates = [
        ("_regs.h", include_str!("../../templates/memory/registers.h.tera")),
        (".svd", include_str!("../../templates/memory/registers.svd.tera")),
        ("_array.v", include_str!("../../templates/memory/array.v.tera")),
    ];
    templates
        .map(|(ending, template)| (format!("{name}{ending}"), render(template, &values)))
        .into()
}

/// Its part of the data sheet.
pub(super) fn sheet(design: &Design, command: &str) -> Option<String> {
    let text =
        render(include_str!("../../templates/memory/sheet.md.tera"), &values(design, command)?);
    Some(text.trim_end().into())
}

fn values(design: &Design, command: &str) -> Option<Value> {
    let (format, manifest, hw) = (design.memory()?, design.manifest(), &design.options().hw);
    let blank = format.write(&vec![0xFF; format.word_bytes()]);
    let blank: Vec<_> =
        blank.iter().map(|level| format!("{}'d{level}", manifest.cell_bits)).collect();
    let described = |register| described(register, &manifest.fingerprint);
    Some(json!({
        "name": hw.name(),
        "command": command,
        "manifest": manifest,
        "bytes": format.bytes(),
        "bus_bytes": hw.bus_bytes(),
        "address_bits": count_bits(format.words() - 1),
        "blank": blank.chunks(12).map(|cells| cells.join(", ")).collect::<Vec<_>>(),
        "latency": design.latency(Role::Word(Way::Decode))? + 4,
        "registers": REGISTERS.iter().map(described).collect::<Vec<_>>(),
    }))
}

/// A register, with its numbers spelled out.
fn described(register: &Register, fingerprint: &str) -> Value {
    let (mut value, mut low) = (json!(register), 0);
    value["offset"] = format!("0x{:02X}", register.offset).into();
    value["reset"] = match register.kind == Kind::Identity {
        true => format!("0x{}", fingerprint[..8].to_uppercase()).into(),
        false => format!("0x{:08X}", register.reset).into(),
    };
    for (at, field) in register.fields.iter().enumerate() {
        value["fields"][at]["low"] = low.into();
        value["fields"][at]["mask"] =
            format!("0x{:08X}", ((1u64 << field.width) - 1) << low).into();
        low += field.width;
    }
    value
}
