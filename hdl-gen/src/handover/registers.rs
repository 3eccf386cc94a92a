//! What comes of a controller's table of registers: a C header, an SVD file and a table for the data sheet.

use std::ops::Range;

use serde_json::{Value, json};

use crate::design::Design;
use crate::interface::{Kind, Register, Role};
use crate::text::render;

/// A controller, as firmware sees it.
pub(super) struct Peripheral<'a> {
    pub role: Role,
    /// What the names of its files and macros begin with.
    pub stem: String,
    pub table: &'a [Register],
    /// More macros for its header: the end of each name, and a value in C.
    pub constants: &'a [(String, String)],
    /// What its SVD file says of it, up to the word on its interrupt.
    pub about: &'a str,
    /// The address of its registers, as far as that is known.
    pub base: u64,
    /// The offsets of its buffer, if it has one.
    pub buffer: Option<Range<usize>>,
}

impl Peripheral<'_> {
    /// What any controller's templates need, and then `own`.
    pub fn values(&self, design: &Design, command: &str, own: Value) -> Value {
        let (manifest, hw) = (design.manifest(), &design.options().hw);
        let described = |register| described(register, &manifest.fingerprint, hw.base());
        let mut values = json!({
            "name": hw.name(),
            "stem": self.stem,
            "module": self.role.module(hw),
            "command": command,
            "manifest": manifest,
            "constants": self.constants,
            "about": self.about,
            "base": format!("0x{:08X}", hw.base()),
            "registers_base": format!("0x{:08X}", self.base),
            "buffer": self.buffer,
            "protocol": hw.bus().of_registers(),
            "prefix": hw.bus().prefix(),
            "bus": hw.bus().label(),
            "has_bursts": hw.bus().has_bursts(),
            "reset_port": hw.reset().port(),
            "reset_level": u8::from(!hw.reset().is_low()),
            "registers": self.table.iter().map(described).collect::<Vec<_>>(),
        });
        for (key, template) in [
            ("register_table", include_str!("../../templates/registers.md.tera")),
            ("bus_pins", include_str!("../../templates/litex_pins.py.tera")),
        ] {
            values[key] = render(template, &values).trim_end().into();
        }
        for (key, value) in own.as_object().into_iter().flatten() {
            values[key] = value.clone();
        }
        values
    }
}

/// The header and the SVD file, from a peripheral's values.
pub(super) fn files(values: &Value) -> [(String, String); 2] {
    [
        file("_regs.h", include_str!("../../templates/registers.h.tera"), values),
        file(".svd", include_str!("../../templates/registers.svd.tera"), values),
    ]
}

/// Its module for LiteX, if that is asked for.
pub(super) fn litex(template: &str, values: &Value) -> Option<(String, String)> {
    (values["manifest"]["options"]["litex"] == true).then(|| file("_litex.py", template, values))
}

fn file(ending: &str, template: &str, values: &Value) -> (String, String) {
    let stem = values["stem"].as_str().expect("they are a peripheral's values");
    (format!("{stem}{ending}"), render(template, values))
}

/// A register, with its numbers spelled out.
fn described(register: &Register, fingerprint: &str, base: u64) -> Value {
    let (mut value, mut low) = (json!(register), 0);
    value["offset"] = format!("0x{:02X}", register.offset).into();
    value["is_read_only"] =
        matches!(register.kind, Kind::Identity | Kind::Status | Kind::Report).into();
    value["reset"] = match register.kind {
        Kind::Identity => format!("0x{}", fingerprint[..8].to_uppercase()).into(),
        Kind::Status => format!("0x{base:08X}").into(),
        _ => format!("0x{:08X}", register.reset).into(),
    };
    for (at, field) in register.fields.iter().enumerate() {
        value["fields"][at]["low"] = low.into();
        value["fields"][at]["mask"] =
            format!("0x{:08X}", ((1u64 << field.width) - 1) << low).into();
        low += field.width;
    }
    value
}
