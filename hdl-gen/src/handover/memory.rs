//! What goes with the memory controller: its registers for firmware, an array, and its part of each bench.

use lmecc_model::guarantee::Damage;
use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;
use lmecc_model::{Level, Status};
use serde_json::{Value, json};

use crate::circuits::samples;
use crate::design::Design;
use crate::interface::{Kind, REGISTERS, Register, Role, Way};
use crate::text::{count_bits, render};

/// The bench's array has no more words, so that a scrub of them all is short.
const BENCH_WORDS: usize = 16;
/// A code that gives no corrected word, or no lost one, in so many tries is taken to have none.
const TRIES: usize = 2000;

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

/// Its part of the Verilog bench, which sets this bit of `done`.
pub(super) fn bench(design: &Design, command: &str, done_bit: usize) -> Option<String> {
    let (mut values, core) = (values(design, command)?, design.memory_core()?);
    values["done_bit"] = done_bit.into();
    values["wires"] = core.wires().into();
    values["ports"] = core.ports.iter().map(|port| port.name).collect();
    values["sample"] = sample(design.memory()?);
    let latencies = Way::BOTH.iter().filter_map(|&way| design.latency(Role::Word(way)));
    values["sample"]["job_clocks"] = (latencies.sum::<u32>() + 64).into();
    Some(render(include_str!("../../templates/memory/bench.v.tera"), &values).trim_end().into())
}

/// Its part of the cocotb test.
pub(super) fn cocotb(design: &Design, command: &str) -> Option<String> {
    let (mut values, map) = (values(design, command)?, design.memory()?.map());
    let mut levels: Vec<_> = (0..map.len()).collect();
    levels.sort_by_key(|&level| map[level]);
    values["levels"] = levels.into();
    let reset = design.options().hw.reset();
    values["reset_port"] = reset.port().into();
    values["reset_level"] = u8::from(!reset.is_low()).into();
    Some(render(include_str!("../../templates/memory/cocotb.py.tera"), &values).trim_end().into())
}

/// One word for the bench: its bytes and its cells, and those cells once they have drifted, and once they are lost.
fn sample(format: &MemoryFormat) -> Value {
    let (damage, random) = (Damage::new(format.code()), &mut Random::new(0, 0));
    let bytes: Vec<_> = (0..format.word_bytes()).map(|_| random.bits() as u8).collect();
    let codeword = format.write(&bytes);
    let mut damaged = |status: Status| {
        (0..TRIES).map(|_| samples::damaged(&damage, &codeword, random)).find(|cells| {
            let (read, found) = format.read(cells).expect("damage stays within a cell's wires");
            found == status
                && (status == Status::Uncorrectable || read == bytes && *cells != codeword)
        })
    };
    let (drifted, lost) = (damaged(Status::Corrected), damaged(Status::Uncorrectable));
    let off = drifted.iter().flatten().zip(&codeword).filter(|(read, level)| read != level).count();
    let constant = |name: &str, fields: &[Level], bits: u32| json!({ "name": name, "bits": fields.len() * bits as usize, "lines": literals(fields, bits) });
    let last_first: Vec<_> = bytes.iter().rev().map(|&byte| byte.into()).collect();
    let mut constants = vec![constant("BYTES", &last_first, 8)];
    for (name, cells) in
        [("CODEWORD", Some(&codeword)), ("DRIFTED", drifted.as_ref()), ("LOST", lost.as_ref())]
    {
        constants.extend(cells.map(|cells| constant(name, cells, format.code().cell_bits())));
    }
    json!({
        "words": format.words().min(BENCH_WORDS),
        "constants": constants,
        "off": off,
        "has_lost": lost.is_some(),
    })
}

/// The lines of a Verilog concatenation.
fn literals(fields: &[Level], bits: u32) -> Vec<String> {
    let literals: Vec<_> = fields.iter().map(|field| format!("{bits}'d{field}")).collect();
    literals.chunks(12).map(|line| line.join(", ")).collect()
}

fn values(design: &Design, command: &str) -> Option<Value> {
    let (format, manifest, hw) = (design.memory()?, design.manifest(), &design.options().hw);
    let blank = format.write(&vec![0xFF; format.word_bytes()]);
    let described = |register| described(register, &manifest.fingerprint);
    Some(json!({
        "name": hw.name(),
        "command": command,
        "manifest": manifest,
        "bytes": format.bytes(),
        "bus_bytes": hw.bus_bytes(),
        "address_bits": count_bits(format.words() - 1),
        "blank": literals(&blank, manifest.cell_bits),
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
