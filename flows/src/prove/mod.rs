//! Formal proofs of the emitted Verilog. `docs/proofs.md` gives the argument.
//!
//! Yosys turns each word core into gates. `words` proves the claims of the code's guarantee for a
//! word that passes alone, and `handshake` proves that every word gets that same result.

mod aig;
mod binary;
mod circuit;
#[cfg(test)]
mod error_class;
mod gates;
mod handshake;
mod reference;
mod parity;
mod query;
mod report;
mod samples;
mod sat;
mod session;
mod word_core;
mod words;
mod yosys;

use std::time::Duration;

use lmecc_hdl::{Claims, Design};

use crate::{Result, tool};
use circuit::Circuit;
pub use report::Report;
use report::{Entry, Finding, Property};
use session::{Attempt, Session, Stop, side_by_side};
use word_core::WordCore;
use words::Subject;

/// Proves the encoder and the decoder. What is still open after `time_limit` is unknown.
///
/// Unless `require_reference`, that property gets a brief try, and may stay unknown in a run that passes.
pub fn prove(design: &Design, time_limit: Duration, require_reference: bool) -> Result<Report> {
    for tool in [tool::YOSYS, tool::CADICAL] {
        tool.find()?;
    }
    let session = Session::new(time_limit)?;
    let sources = session.scratch.add_sources(design)?;
    let subjects = side_by_side(design.word_cores().into_iter().flatten(), |core| {
        read(&session, design, &sources, core)
    });
    let subjects = subjects.into_iter().map(in_time).collect::<Result<Vec<_>>>()?;

    let mut properties = vec![Property::RoundTrip, Property::ExactFlags, Property::Handshake];
    if design.options().hw.scrub() {
        properties.push(Property::ErrorCount);
    }
    if require_reference || !design.manifest().reference.is_empty() {
        properties.push(Property::Reference);
    }
    let findings = side_by_side(properties, |property| {
        let attempt = match (property, &subjects[..]) {
            (Property::Handshake, [Some(encoder), Some(decoder)]) => {
                handshake::prove([&encoder.core, &decoder.core])
            }
            (Property::Reference, [Some(encoder), Some(decoder)]) => {
                let most = if require_reference { time_limit } else { reference::BRIEF_TRY };
                let time = session.time_left().unwrap_or_default().min(most);
                reference::prove(design, [&encoder.core, &decoder.core], time)
            }
            (_, [Some(encoder), Some(decoder)]) => words::prove(property, encoder, decoder),
            _ => Err(Stop::OutOfTime),
        };
        let finding = in_time(attempt)?.unwrap_or_else(|| {
            Finding::Unknown(format!(
                "no answer within {} s; raise --timeout, or prove a smaller word",
                time_limit.as_secs_f64()
            ))
        });
        Ok((property, finding, session.elapsed().as_secs_f64()))
    });
    let findings = findings.into_iter().collect::<Result<Vec<_>>>()?;

    let holds_in_traffic =
        findings.iter().any(|found| matches!(found, (Property::Handshake, Finding::Proved(_), _)));
    let entry = |(property, finding, seconds)| match finding {
        Finding::Proved(_) if !holds_in_traffic => {
            let reason =
                "true of a word that passes alone; for any other it rests on the handshake";
            Entry::new(property, Finding::Unknown(reason.into()), seconds)
        }
        finding => Entry::new(property, finding, seconds),
    };
    let modules = design.word_cores().into_iter().flatten().map(|core| core.core.module).collect();
    Ok(Report { modules, require_reference, properties: findings.into_iter().map(entry).collect() })
}

fn read<'a>(
    session: &'a Session,
    design: &'a Design,
    sources: &[String],
    core: lmecc_hdl::WordCore,
) -> Attempt<Subject<'a>> {
    let claims = Claims::of(design, &core);
    // In a run of its own, so that no macro or module of the design can change a claim.
    let file = session.file_name("v");
    session.scratch.write(&file, claims.module(design, &core, "claims"))?;
    let circuit = Circuit::read(session, sources, &core.module)?;
    let core = WordCore::new(session, design, core, circuit)?;
    Ok(Subject { core, claims, judge: Circuit::read(session, &[file], "claims")? })
}

fn in_time<T>(attempt: Attempt<T>) -> Result<Option<T>> {
    match attempt {
        Ok(answer) => Ok(Some(answer)),
        Err(Stop::OutOfTime) => Ok(None),
        Err(Stop::Broke(error)) => Err(error),
    }
}
