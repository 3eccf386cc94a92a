//! Formal proofs of the emitted Verilog. `docs/proofs.md` says what they promise.
//!
//! Yosys turns each core into gates and registers, with no logic optimization. The SAT solver is CaDiCaL, and
//! the model checker is Yosys's ABC. `samples` runs on the same gates before each proof.
//!
//! - `words` runs a core on symbols: a reset, one word, and as many clocks as its latency. The claims are
//!   Verilog, written from the guarantee, and the solver looks for a word that breaks one.
//! - `binary` gets that past the XOR trees of BCH. The model only guides its steps. Each is proved on the gates,
//!   so a wrong guide makes a proof slow, but never false.
//! - `handshake` shows by induction that every word, in any traffic, gets the result of the lone word. If that
//!   fails, the core is wrong or was edited into another shape, and ABC looks for a counterexample or a proof.
//! - `page` follows the same plan. Its protocol and framing are a `monitor`: PDR finds an invariant for the
//!   first, and every state is visited for the second.
//! - `networks` compares the XOR terms of each output with its formula's.
//! - `memory` and `nand` are monitors too. Most data bits pass through gates of one shape, and share one proof.
//!
//! This crate is a part of the `lmecc` command, and offers no stable interface of its own.

mod abc;
mod aig;
mod binary;
mod circuit;
#[cfg(test)]
mod error_class;
mod gates;
mod handshake;
mod machine;
mod memory;
mod monitor;
mod nand;
mod networks;
mod page;
mod parity;
mod query;
mod reference;
mod report;
mod samples;
mod sat;
mod session;
mod states;
mod word_core;
mod words;
mod yosys;

use std::time::Duration;

use lmecc_hdl::{Core, Design, Role};

use lmecc_flow::{Result, tool};
use lmecc_model::refuse;
pub use report::Report;
use report::{Entry, Found, Property};
use session::{Session, Stop, side_by_side};
use words::Subject;

/// What a run is given, and what it must show to pass.
#[derive(Clone, Copy)]
pub struct Demands {
    /// What is still open after this is unknown.
    pub time_limit: Duration,
    /// Without it, `reference` gets a brief try, and may stay unknown.
    pub reference: bool,
    /// Without it, the protocol of a page that is too large for the other proofs gets a brief try.
    pub pages: bool,
    /// No core is proved, but only the XOR networks within them.
    pub only_networks: bool,
}

/// Cores that are proved together, since a property of the data needs them all.
#[derive(Clone, Copy, PartialEq)]
enum Group {
    Words,
    Memory,
    Nand,
    Pages,
    /// The XOR networks within the page cores.
    Networks,
}

impl Group {
    fn of(core: &Core) -> Self {
        match core.role {
            Role::Word(_) => Self::Words,
            Role::Page(_) => Self::Pages,
            Role::Memory => Self::Memory,
            Role::Nand => Self::Nand,
        }
    }
}

/// Proves these cores of a design, and any other that their proofs need.
pub fn prove(design: &Design, cores: &[Core], demands: Demands) -> Result<Report> {
    for tool in [tool::YOSYS, tool::CADICAL] {
        tool.find()?;
    }
    let is_named = |group| cores.iter().any(|core| Group::of(core) == group);
    let networks = networks::of(design)?;
    if demands.only_networks && networks.is_empty() {
        refuse!(
            "this design has no XOR networks, which only long BCH words need; drop --only-networks"
        );
    }
    let is_proved = |group| match group {
        _ if demands.only_networks => group == Group::Networks,
        Group::Networks => !networks.is_empty() && (is_named(Group::Pages) || demands.pages),
        Group::Words => is_named(group) || is_named(Group::Memory) || demands.reference,
        Group::Memory | Group::Nand => is_named(group),
        Group::Pages => is_named(group) || demands.pages,
    };
    // All at once, so that a hard proof leaves no other core without its samples.
    let whole = Session::new(demands.time_limit)?;
    let groups = [Group::Words, Group::Memory, Group::Pages, Group::Networks, Group::Nand];
    let found = side_by_side(groups, |group| {
        let session = &whole.part(Duration::MAX)?;
        match (group, design.memory(), design.page()) {
            _ if !is_proved(group) => Ok(Vec::new()),
            (Group::Words, ..) => prove_word_cores(session, design, demands.reference),
            (Group::Memory, Some(format), _) => memory::prove(session, design, format),
            (Group::Pages, _, Some(format)) => page::prove(session, design, format, demands.pages),
            (Group::Networks, ..) => Ok(vec![networks::prove(session, design, &networks)?]),
            (Group::Nand, ..) => nand::prove(session, design),
            _ => Ok(Vec::new()),
        }
    });
    let mut found = found.into_iter().collect::<Result<Vec<_>>>()?;
    if let [of_words, of_memory, ..] = &mut found[..] {
        let is_basis =
            |it: &&Found| matches!(it.property, Property::RoundTrip | Property::ExactFlags);
        let reason =
            "true with stand-ins for the word cores; it rests on round_trip and exact_flags";
        for basis in of_words.iter().filter(is_basis) {
            let of_data = of_memory.iter_mut().filter(|it| it.property != Property::MemoryProtocol);
            of_data.for_each(|it| it.finding.rest_on(&basis.finding, reason));
        }
    }
    let entry = |found: Found| {
        let is_required = found.property != Property::Reference || demands.reference;
        Entry::new(found, is_required)
    };
    let [mut modules, left_out]: [Vec<_>; 2] = [true, false].map(|wanted| {
        let cores = design.cores().into_iter().filter(|core| is_proved(Group::of(core)) == wanted);
        cores.map(|core| core.module).collect()
    });
    modules.extend(networks.into_iter().filter(|_| demands.only_networks).map(|it| it.module));
    Ok(Report { modules, left_out, properties: found.into_iter().flatten().map(entry).collect() })
}

fn prove_word_cores(
    session: &Session,
    design: &Design,
    require_reference: bool,
) -> Result<Vec<Found>> {
    let Some(cores) = design.word_cores() else { return Ok(Vec::new()) };
    let sources = session.scratch.add_sources(design)?;
    let subjects = side_by_side(cores, |core| Subject::read(session, design, &sources, core));
    let subjects = subjects.into_iter().map(Stop::if_in_time).collect::<Result<Vec<_>>>()?;

    let mut properties = vec![Property::RoundTrip, Property::ExactFlags, Property::Handshake];
    if design.options().hw.scrub() {
        properties.push(Property::ErrorCount);
    }
    if require_reference || !design.manifest().reference.is_empty() {
        properties.push(Property::Reference);
    }
    let found = side_by_side(properties, |property| {
        let attempt = match (property, &subjects[..]) {
            (Property::Handshake, [Some(encoder), Some(decoder)]) => {
                handshake::prove([&encoder.core, &decoder.core])
            }
            (Property::Reference, [Some(encoder), Some(decoder)]) => {
                let cores = [&encoder.core, &decoder.core];
                reference::prove(&session.part(Duration::MAX)?, design, cores, require_reference)
            }
            (_, [Some(encoder), Some(decoder)]) => words::prove(property, encoder, decoder),
            _ => Err(Stop::OutOfTime),
        };
        Found::new(session, property, attempt, "raise --timeout, or prove a smaller word")
    });
    let mut found = found.into_iter().collect::<Result<Vec<_>>>()?;
    if let [round_trip, exact_flags, handshake, others @ ..] = &mut found[..] {
        let reason = "true of a word that passes alone; for any other it rests on the handshake";
        for found in [round_trip, exact_flags].into_iter().chain(others) {
            found.finding.rest_on(&handshake.finding, reason);
        }
    }
    Ok(found)
}
