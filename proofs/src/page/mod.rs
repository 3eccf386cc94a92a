//! The properties of the page cores.

mod core;
mod ports;
mod round_trip;
mod samples;
mod stalls;
mod traffic;

use lmecc_hdl::Design;
use lmecc_model::page::PageFormat;

use self::core::PageCore;
use crate::report::{Finding, Found, Property};
use crate::session::{Session, Stop, side_by_side};
use lmecc_flow::Result;

const PROPERTIES: [Property; 4] =
    [Property::PageProtocol, Property::PageFraming, Property::PageStalls, Property::PageRoundTrip];

/// The protocol of a large page gets only a brief try, unless `is_patient`.
pub(crate) fn prove(
    session: &Session,
    design: &Design,
    format: &PageFormat,
    is_patient: bool,
) -> Result<Vec<Found>> {
    let sources = session.scratch.add_sources(design)?;
    let read = |core| PageCore::read(session, design, format, &sources, core);
    let cores = side_by_side(design.page_cores().into_iter().flatten(), read);
    let cores = cores.into_iter().map(Stop::if_in_time).collect::<Result<Vec<_>>>()?;

    let found = side_by_side(PROPERTIES, |property| {
        let attempt = match (property, &cores[..]) {
            (Property::PageRoundTrip, [Some(writer), Some(reader)]) => {
                round_trip::prove([writer, reader])
            }
            (_, [Some(writer), Some(reader)]) => {
                Finding::of_all(side_by_side([writer, reader], |core| match property {
                    Property::PageProtocol => ports::protocol(core, is_patient),
                    Property::PageFraming => ports::framing(core),
                    _ => stalls::prove(core),
                }))
            }
            _ => Err(Stop::OutOfTime),
        };
        Found::new(session, property, attempt, "raise --timeout, or prove a smaller page")
    });
    let mut found = found.into_iter().collect::<Result<Vec<_>>>()?;
    if let [.., stalls, round_trip] = &mut found[..] {
        let reason = "true of a page that passes alone; for any other it rests on page_stalls";
        round_trip.finding.rest_on(&stalls.finding, reason);
    }
    Ok(found)
}
