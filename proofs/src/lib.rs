//! Formal proofs of the emitted Verilog. `docs/proofs.md` gives the argument.
//!
//! Yosys turns each core into gates. `words` proves the claims of the code's guarantee for a word that
//! passes alone, and `handshake` proves that every word gets that same result. `page` does both for pages.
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

use lmecc_hdl::Design;

use lmecc_flow::{Error, Result, tool};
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
    /// The same for the properties of pages, if the design has word cores.
    pub pages: bool,
}

/// The time for page cores, unless they are required and small.
const BRIEF_TRY_OF_PAGES: Duration = Duration::from_secs(60);

/// Proves every core of a design.
pub fn prove(design: &Design, demands: Demands) -> Result<Report> {
    for tool in [tool::YOSYS, tool::CADICAL] {
        tool.find()?;
    }
    let (session, mut properties) = (Session::new(demands.time_limit)?, Vec::new());
    let mut found = prove_word_cores(&session, design, demands.reference)?;
    if let Some(format) = design.memory() {
        let mut of_memory = memory::prove(&session.part(Duration::MAX)?, design, format)?;
        for basis in found
            .iter()
            .filter(|it| [Property::RoundTrip, Property::ExactFlags].contains(&it.property))
        {
            let reason =
                "true with stand-ins for the word cores; it rests on round_trip and exact_flags";
            let of_data = of_memory.iter_mut().filter(|it| it.property != Property::MemoryProtocol);
            of_data.for_each(|it| it.finding.rest_on(&basis.finding, reason));
        }
        found.extend(of_memory);
    }
    for found in found {
        let is_required = found.property != Property::Reference || demands.reference;
        properties.push(Entry::new(found, is_required));
    }
    // Pages come after the words, so that they take no time from a proof that must finish.
    if let Some(format) = design.page() {
        let is_required = demands.pages || design.word_cores().is_none();
        let is_brief = !is_required || !page::is_small(format);
        let part = session.part(if is_brief { BRIEF_TRY_OF_PAGES } else { Duration::MAX })?;
        let found = match page::prove(&part, design, format) {
            Err(Error::Input(cause)) if !is_required => page::unknown(&part, &cause.to_string()),
            other => other?,
        };
        properties.extend(found.into_iter().map(|found| Entry::new(found, is_required)));
    }
    Ok(Report { modules: design.cores().into_iter().map(|core| core.module).collect(), properties })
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
                let most = if require_reference { Duration::MAX } else { reference::BRIEF_TRY };
                reference::prove(&session.part(most)?, design, [&encoder.core, &decoder.core])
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
