//! What goes with the memory controller: its registers for firmware, an array, and its part of each bench.

use lmecc_model::guarantee::Damage;
use lmecc_model::memory::MemoryFormat;
use lmecc_model::random::Random;
use lmecc_model::seal::TAG_BITS;
use lmecc_model::{Level, Status};
use serde_json::{Value, json};

use super::registers::{self, Peripheral};
use crate::circuits::samples;
use crate::design::Design;
use crate::interface::{REGISTERS, Role, Way, read_latency};
use crate::text::{count_bits, render};

/// The bench's array has no more words, so that a scrub of them all is short.
const BENCH_WORDS: usize = 16;
/// A code that gives no corrected word, or no lost one, in so many tries is taken to have none.
const TRIES: usize = 2000;

/// Names and contents; none if the design has no memory controller.
pub(super) fn files(design: &Design, command: &str) -> Vec<(String, String)> {
    let Some(values) = values(design, command) else { return Vec::new() };
    let name = design.options().hw.name();
    let mut files = Vec::from(registers::files(&values));
    let array = render(include_str!("../../templates/memory/array.v.tera"), &values);
    files.push((format!("{name}_array.v"), array));
    files.extend(registers::litex(include_str!("../../templates/memory/litex.py.tera"), &values));
    files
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
    let values = values(design, command)?;
    Some(render(include_str!("../../templates/memory/cocotb.py.tera"), &values).trim_end().into())
}

/// One word for the bench: its bytes and its cells, and those cells once they have drifted, and once they are lost.
fn sample(format: &MemoryFormat) -> Value {
    let (damage, random) = (Damage::new(format.code()), &mut Random::new(0, 0));
    let bytes: Vec<_> = (0..format.word_bytes()).map(|_| random.bits() as u8).collect();
    let words = format.words().min(BENCH_WORDS);
    let codeword = format.write(words - 1, &bytes);
    let mut damaged = |status: Status| {
        (0..TRIES).map(|_| samples::damaged(&damage, &codeword, random)).find(|cells| {
            let read = format.read(words - 1, cells).expect("damage stays within a cell's wires");
            read.status == status
                && (status == Status::Uncorrectable || read.bytes == bytes && read.errors > 0)
        })
    };
    let (drifted, lost) = (damaged(Status::Corrected), damaged(Status::Uncorrectable));
    let off = drifted.iter().flatten().zip(&codeword).filter(|(read, level)| read != level).count();
    let constant = |name: &str, fields: &[Level], bits: u32| json!({ "name": name, "bits": fields.len() * bits as usize, "lines": literals(fields, bits) });
    let last_first: Vec<_> = bytes.iter().rev().map(|&byte| byte.into()).collect();
    let mut constants = vec![constant("BYTES", &last_first, 8)];
    for (name, cells) in [
        ("CODEWORD", Some(&codeword)),
        ("BLANK", Some(&format.write(0, &[]))),
        ("DRIFTED", drifted.as_ref()),
        ("LOST", lost.as_ref()),
    ] {
        constants.extend(cells.map(|cells| constant(name, cells, format.code().cell_bits())));
    }
    json!({
        "words": words,
        "errors": drifted.as_ref().and_then(|cells| Some(format.read(words - 1, cells).ok()?.errors)),
        "can_spoil": format.lost_word().is_some(),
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

/// The lines of a Verilog concatenation of the same, in fewer words.
fn hexadecimal(fields: &[Level], bits: u32) -> Vec<String> {
    let literal = |fields: &[Level]| {
        let number = fields.iter().fold(0, |high, &field| high << bits | u128::from(field));
        format!("{}'h{number:X}", fields.len() * bits as usize)
    };
    let literals: Vec<_> = fields.chunks(128 / bits as usize).map(literal).collect();
    literals.chunks(2).map(|line| line.join(", ")).collect()
}

fn values(design: &Design, command: &str) -> Option<Value> {
    let (format, manifest, hw) = (design.memory()?, design.manifest(), &design.options().hw);
    // The first 32 words have the 32 tags in order.
    let tags = if format.seal().is_some() { 1 << TAG_BITS } else { 1 };
    let blanks = (0..tags).map(|word| hexadecimal(&format.write(word, &[]), manifest.cell_bits));
    let seal = format.seal().map(|seal| {
        let (offsets, hex) = (seal.offsets(), |offset: u64| format!("0x{offset:X}"));
        json!({
            "common": hex(offsets.common),
            "of_tag_bits": offsets.of_tag_bits.map(hex),
            "chance_of_noise": format!("{:.2e}", seal.chance_of_noise()),
        })
    });
    // The first address past the end that the bus has.
    let outside = (format.bytes() < 1 << 32).then_some((hw.base() + format.bytes()) as u32);
    let constants = [
        ("MEM_BASE", format!("0x{:08X}u", hw.base())),
        ("MEM_WORDS", format!("{}u", format.words())),
        ("MEM_WORD_BYTES", format!("{}u", format.word_bytes())),
        ("MEM_BYTES", format!("{}ull", format.bytes())),
    ];
    let peripheral = Peripheral {
        role: Role::Memory,
        stem: hw.name().into(),
        table: REGISTERS,
        constants: &constants.map(|(name, value)| (name.into(), value)),
        about: "An error-correcting memory controller. Set baseAddress to where its register port lies, and",
        base: 0,
        buffer: None,
    };
    Some(peripheral.values(
        design,
        command,
        json!({
            "bytes": format.bytes(),
            "bus_bytes": hw.bus_bytes(),
            "address_bits": count_bits(format.words() - 1),
            "outside": outside.map(|address| format!("0x{address:08X}")),
            "blanks": blanks.collect::<Vec<_>>(),
            "seal": seal,
            "latency": read_latency(hw.bus(), design.latency(Role::Word(Way::Decode))?),
            "id_bits": hw.id_bits(),
        }),
    ))
}
