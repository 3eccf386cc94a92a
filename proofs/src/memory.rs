//! The properties of the memory controller.
//!
//! Its instances of the word cores' stages, and the comparison of a read-back, are cut out, and the monitor puts stand-ins in their place.
//! So the cost does not follow the code, and the proofs rest on those of the word cores.

use lmecc_hdl::{BusKind, Core, Design, Direction, Port, count_bits, register_offset, render};
use lmecc_model::memory::MemoryFormat;
use lmecc_model::seal::{TAG_BITS, tag_of};
use serde_json::json;

use crate::abc::Engine;
use crate::aig::Lit;
use crate::circuit::{Circuit, Signals};
use crate::monitor::{Induction, Question, Rig, Sampled};
use crate::report::{Finding, Found, Property};
use crate::session::{Attempt, Session, Stop, side_by_side};
use crate::yosys;
use lmecc_flow::Result;

/// The ends of the names of the inputs that the monitor leaves to chance.
const FREE_PINS: [&str; 14] = [
    "_distance",
    "_errors",
    "prot",
    "rready",
    "awid",
    "arid",
    "size",
    "burst",
    "lock",
    "cache",
    "wlast",
    "hsel",
    "hwrite",
    "bte",
];

type Meanings = [(&'static str, &'static str)];

const PROPERTIES: [Property; 6] = [
    Property::MemoryProtocol,
    Property::MemoryWrites,
    Property::MemoryBadWords,
    Property::MemoryReads,
    Property::MemoryBursts,
    Property::MemoryRaces,
];

const PROTOCOL: &Meanings = &[
    ("quiet", "no answer and no command is on offer after a reset"),
    ("held", "on both buses, each answer is offered as the protocol says"),
    ("command", "a command for the array holds until it is taken"),
];

const FRAMING: &Meanings = &[(
    "framed",
    "a read burst gets its ID and just its beats, and a write burst its ID once all its beats are taken",
)];

const WRITES: &Meanings = &[
    (
        "kept",
        "a stored bit changes only to the value of a write that is open, whatever the scrubber does",
    ),
    (
        "stored",
        "a write or a CLEAR is answered as done only once the array holds it, even if programs are lost",
    ),
    ("outside", "just the writes past the end that have a strobe are answered DECERR"),
    ("steady", "the response to a write does not change while it is stalled"),
];

const BAD_WORDS: &Meanings = &[
    (
        "laundered",
        "a word that was not read as good is written only by a whole write, a CLEAR or a retry",
    ),
    (
        "verdict",
        "a write is answered SLVERR just if it is to a part of an uncorrectable word, or was programmed three times",
    ),
];

const READS: &Meanings = &[
    ("value", "a read gives what the array held while the read was open"),
    ("refusal", "just the reads of an uncorrectable word, or past the end, are refused"),
    ("asked", "no answer comes without a request"),
    ("codeword", "the array is given just what the encoder gives, under the word's own seal"),
    ("mask", "array_wmask treats alike the cells that change alike"),
    ("address", "no command is for a word past the end"),
];

pub(crate) fn prove(
    session: &Session,
    design: &Design,
    format: &MemoryFormat,
) -> Result<Vec<Found>> {
    let core = design.memory_core().expect("a design with an array has a controller");
    let latencies =
        design.word_cores().map_or([0; 2], |cores| cores.map(|core| core.latency as usize));
    let found = |property, attempt| {
        Found::new(
            session,
            property,
            attempt,
            "raise --timeout, or prove a word of 4 bytes with --stages 1",
        )
    };
    let bus = design.options().hw.bus();
    let properties = PROPERTIES.into_iter().filter(|property| match property {
        Property::MemoryProtocol | Property::MemoryReads => true,
        // Any other master has one beat open at a time.
        Property::MemoryBursts => bus.of_registers() == BusKind::Axi4Lite,
        Property::MemoryRaces => bus == BusKind::Axi4Lite,
        _ => !bus.has_bursts(),
    });
    let Some([circuit, monitor]) =
        &Stop::if_in_time(read(session, design, format, &core, latencies))?
    else {
        return properties.map(|property| found(property, Err(Stop::OutOfTime))).collect();
    };
    let rig = Rig { session, core: &core, reset: design.options().hw.reset(), circuit, monitor };
    let every_claim = [READS, WRITES, BAD_WORDS].concat();
    let questions: Vec<_> =
        properties.map(|it| (it, question(it, &every_claim, latencies, bus))).collect();

    let sampled = side_by_side(&questions, |(property, question)| {
        let is_about_bits =
            ![Property::MemoryProtocol, Property::MemoryBadWords].contains(property);
        let bits = 0..if is_about_bits { 8 * format.word_bytes() } else { 1 };
        rig.sample(
            question,
            &bits.map(|bit| constants(design, format, *property, bit)).collect::<Vec<_>>(),
        )
    });
    // The proofs take minutes, and a user who has a fault to mend should not wait for them.
    let has_fault = sampled.iter().any(|sampled| matches!(sampled, Ok(Sampled::Fault(_))));
    let results = side_by_side(questions.iter().zip(sampled), |((property, question), sampled)| {
        let attempt = sampled.and_then(|sampled| match sampled {
            Sampled::Cases(_) if has_fault && *property != Property::MemoryProtocol => {
                Ok(Finding::Unknown(
                    "random runs keep it; no proof was tried, since another property failed".into(),
                ))
            }
            sampled => rig.prove(question, sampled),
        });
        found(*property, attempt)
    });
    results.into_iter().collect()
}

fn question<'a>(
    property: Property,
    every_claim: &'a Meanings,
    [encoder, decoder]: [usize; 2],
    bus: BusKind,
) -> Question<'a> {
    let (stages, is_axi) = (encoder + decoder, bus.of_registers() == BusKind::Axi4Lite);
    // Behind a Wishbone port PDR does not settle on an invariant, so it is stopped past a scrub and a write.
    let cycles = if is_axi { 100 + 4 * stages } else { 44 + 2 * stages };
    let induction =
        Induction::Abc(if is_axi { Engine::PdrOfParts } else { Engine::PdrWithin(cycles) });
    match property {
        Property::MemoryProtocol => {
            let premises = &[("stall", "a stalled command")];
            Question { claims: PROTOCOL, premises, induction: Induction::Abc(Engine::Pdr), cycles }
        }
        Property::MemoryWrites => {
            let premises = &[
                ("race", "a scrub that rewrites a word while a write to it is open"),
                ("cleared", "a CLEAR"),
            ];
            Question { claims: WRITES, premises, induction, cycles }
        }
        Property::MemoryBadWords => {
            let premises = &[
                ("refused_write", "a refused write"),
                ("replaced", "an uncorrectable word that is replaced"),
            ];
            Question { claims: BAD_WORDS, premises, induction, cycles }
        }
        Property::MemoryBursts if bus.has_bursts() => {
            let premises = &[
                ("long_burst", "a read burst of three beats"),
                ("written_burst", "a write burst that is answered"),
            ];
            Question { claims: FRAMING, premises, induction: Induction::None, cycles: 15 + decoder }
        }
        Property::MemoryBursts => {
            let premises = &[("burst", "three reads that are open at once")];
            Question { claims: READS, premises, induction: Induction::None, cycles: 11 + decoder }
        }
        Property::MemoryRaces => {
            let premises = &[("raced_read", "a read that is open while a scrub rewrites its word")];
            Question {
                claims: every_claim,
                premises,
                induction: Induction::None,
                cycles: 38 + stages,
            }
        }
        // Each further cycle would double the cost.
        _ => {
            let premises = &[
                ("beside", "a read of a byte while a write to it is open"),
                ("good_read", "a read that gives data"),
                ("lost_read", "a refused read"),
            ];
            // A Wishbone master has no read open beside a write.
            let premises = &premises[usize::from(!is_axi)..];
            Question {
                claims: every_claim,
                premises,
                induction: Induction::None,
                cycles: 16 + stages,
            }
        }
    }
}

/// Those that make the monitor follow this bit of a word, whose first byte is the lowest.
fn constants(design: &Design, format: &MemoryFormat, property: Property, bit: usize) -> Signals {
    let bus_bits = 8 * design.options().hw.bus_bytes() as usize;
    let patterns = format.code().k() * format.pattern_bits() as usize;
    let is_protocol = property == Property::MemoryProtocol;
    let numbers = [
        ("beat", bit / bus_bits),
        ("followed", bit),
        ("lane", bit % bus_bits),
        ("place", patterns - (bit / 8 + 1) * 8 + bit % 8),
        ("injects", is_protocol.into()),
        (
            "host_reads",
            (![Property::MemoryWrites, Property::MemoryBadWords].contains(&property)).into(),
        ),
        ("races", (property == Property::MemoryRaces).into()),
        ("resets", (property != Property::MemoryRaces).into()),
        ("bursts", (is_protocol || property == Property::MemoryBursts).into()),
    ];
    let bits = |number: usize| (0..16).map(|at| Lit::of(number >> at & 1 == 1)).collect();
    numbers.into_iter().map(|(name, number)| (name.into(), bits(number))).collect()
}

/// The controller without its word cores, and the monitor.
fn read(
    session: &Session,
    design: &Design,
    format: &MemoryFormat,
    core: &Core,
    [encoder_latency, decoder_latency]: [usize; 2],
) -> Attempt<[Circuit; 2]> {
    let (code, hw) = (format.code(), &design.options().hw);
    let [encoder, decoder] = ["enc", "dec"].map(|way| format!("{}_{way}_logic", hw.name()));
    let matcher = format!("{}_match", core.module);
    let mut cuts = vec![(&*encoder, "encoder"), (&*decoder, "decoder")];
    cuts.extend(design.reads_back().then_some((&*matcher, "matcher")));
    let matched = if design.reads_back() { 8 * format.word_bytes() as u32 } else { 0 };
    let netlist = yosys::netlist_without(
        &cuts,
        session,
        &session.scratch.add_sources(design)?,
        &core.module,
    )?;
    let spoils = netlist.ports.contains_key("decoder_in_spoiled");

    let (data, stored) = (code.k() as u32 * code.data_bits(), code.n() as u32 * code.cell_bits());
    let seal_bits = if format.seal().is_some() { TAG_BITS as u32 + 1 } else { 0 };
    let (errors, most_errors) = match code.scheme().binary() {
        Some(binary) => ("decoder_out_distance", binary.t),
        None => ("decoder_out_errors", code.n()),
    };
    let mut whole = core.clone();
    for (name, direction, width) in [
        ("encoder_advance", Direction::Output, u32::from(encoder_latency > 0)),
        ("encoder_in_data", Direction::Output, data),
        ("encoder_out_data", Direction::Input, stored),
        ("matcher_in_read", Direction::Output, matched),
        ("matcher_in_written", Direction::Output, matched),
        ("matcher_out_differs", Direction::Input, matched.min(1)),
        ("encoder_in_seal", Direction::Output, seal_bits),
        ("decoder_in_seal", Direction::Output, seal_bits),
        ("decoder_advance", Direction::Output, u32::from(decoder_latency > 0)),
        ("decoder_in_data", Direction::Output, stored),
        ("decoder_in_spoiled", Direction::Output, u32::from(spoils)),
        ("decoder_out_data", Direction::Input, data),
        ("decoder_out_corrected", Direction::Input, 1),
        ("decoder_out_uncorrectable", Direction::Input, 1),
        (
            errors,
            Direction::Input,
            if design.reads_back() { count_bits(most_errors) as u32 } else { 0 },
        ),
    ] {
        whole.ports.extend((width > 0).then(|| Port {
            name,
            direction,
            width,
            meaning: String::new(),
        }));
    }
    let circuit = Circuit::of_netlist(&netlist, &core.module)?.with_ports_of(&whole)?;

    let is_free = |name: &str| FREE_PINS.iter().any(|pin| name.ends_with(pin));
    let inputs = whole
        .ports
        .iter()
        .filter(|port| port.direction == Direction::Input && !port.is_clock_or_reset());
    let driven: Vec<_> = inputs.map(|port| port.name).filter(|name| !is_free(name)).collect();
    let mut level_of: Vec<_> = (0..format.map().len()).collect();
    level_of.sort_by_key(|&level| format.map()[level]);
    let values = json!({
        "ports": whole.ports, "driven": driven, "protocol": hw.bus().of_registers(), "has_bursts": hw.bus().has_bursts(), "id_bits": hw.id_bits(),
        "spoils": spoils,
        "buses": [
            { "name": "host", "prefix": format!("{}_", hw.bus().prefix()), "address_bits": 32, "bytes": hw.bus_bytes() },
            { "name": "csr", "prefix": "s_csr_", "address_bits": 8, "bytes": 4 },
        ],
        "cells": code.n(), "cell_bits": code.cell_bits(), "data_cells": code.k(), "data_bits": code.data_bits(),
        "pattern_bits": format.pattern_bits(), "levels": level_of.len(), "pattern_of": format.map(), "level_of": level_of,
        "words": format.words(), "word_bits": core.width_of("array_address"), "word_bytes": format.word_bytes(),
        "byte_bits": format.word_bytes().ilog2(), "bus_bits": hw.bus_bytes().ilog2(),
        "low_addresses": 2 * format.word_bytes() - 1, "owed_bits": count_bits(2 * decoder_latency + 20),
        "encoder_latency": encoder_latency, "decoder_latency": decoder_latency,
        "clear": register_offset("CLEAR"), "inject": register_offset("INJECT"),
        "interval": register_offset("SCRUB_INTERVAL"), "control": register_offset("CONTROL"), "clear_all": register_offset("CLEAR_ALL"), "reads_back": design.reads_back(),
        "base": hw.base(), "tags": format.seal().map(|_| (0..core.width_of("array_address")).map(|bit| tag_of(1 << bit)).collect::<Vec<_>>()),
    });
    let text = render(include_str!("../templates/memory.v.tera"), &values);
    Ok([circuit, Circuit::of_text(session, &text, "monitor")?])
}
